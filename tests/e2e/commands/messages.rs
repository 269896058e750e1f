//! Message packages, with ROS's own generators as Debian has them.

use std::collections::BTreeMap;

use crate::support::Workspace;

const FLAGS: &str = "--cmake-args -DCMAKE_BUILD_TYPE=RelWithDebInfo -DBUILD_TESTING=OFF";

fn interfaces() -> Workspace {
    let ws = Workspace::new().with_store();
    let lists = "cmake_minimum_required(VERSION 3.16)\nproject(p)\nfind_package(ament_cmake REQUIRED)\n\
                 foreach(part cmake generator_c generator_cpp)\nfind_package(rosidl_${part} REQUIRED)\nendforeach()\n\
                 rosidl_generate_interfaces(p msg/Alpha.msg msg/Beta.msg msg/Gamma.msg srv/Ask.srv)\n\
                 # As ROS's own type supports for C++ are.\n\
                 set(support ${CMAKE_BINARY_DIR}/rosidl_typesupport_cpp/support.cpp)\n\
                 configure_file(support.cpp ${support} COPYONLY)\nadd_library(support SHARED ${support})\n\
                 target_include_directories(support PRIVATE include)\n\
                 target_link_libraries(support p__rosidl_generator_cpp)\nadd_dependencies(support p__cpp)\n\
                 install(TARGETS support)\nament_package()\n";
    ws.manifest("p", "ament_cmake", "<member_of_group>rosidl_interface_packages</member_of_group>")
        .write("src/p/CMakeLists.txt", lists)
        .write("src/p/include/unused.h", "")
        .write(
            "src/p/support.cpp",
            "#include \"p/msg/beta.hpp\"\nvoid *make() { return new p::msg::Beta; }\n",
        )
        .write("src/p/msg/Alpha.msg", "int32 a\n")
        .write("src/p/msg/Beta.msg", "string[] names # Größe\nAlpha alpha\n")
        .write("src/p/msg/Gamma.msg", "float64[3] g\n")
        .write("src/p/srv/Ask.srv", "Beta b\n---\nbool ok\n");
    ws
}

/// The installed headers and interfaces, and the machine code and data of the libraries.
fn products(ws: &Workspace) -> (BTreeMap<String, String>, String) {
    let mut files = ws.tree("install/p");
    files.retain(|path, _| path.starts_with("include") || path.ends_with(".idl"));
    let code =
        ws.bash("objdump -ds -j .text -j .rodata -j .data install/p/lib/*.so").succeeds().stdout;
    assert!(files.len() > 20 && code.contains("p__msg__Beta__init") && code.contains("make"));
    (files, code)
}

fn assert_like_colcon(ws: &Workspace) {
    let ours = products(ws);
    ws.bash("mkdir aside && mv build install .devros aside").succeeds();
    ws.colcon(&format!("build {FLAGS}")).succeeds();
    assert!(products(ws) == ours);
    ws.bash("rm -r build install && mv aside/* aside/.devros . && rmdir aside").succeeds();
}

#[test]
fn the_files_and_the_machine_code_are_colcons_also_after_edits() {
    let ws = interfaces();
    ws.traced(&format!("devros build {FLAGS}"));
    let calls = ws.read("../calls");
    assert!(calls.contains("generate.py") && calls.contains("c++-header"));
    ws.write("src/p/msg/Gamma.msg", "float64[3] g\nstring more\n");
    ws.traced(&format!("devros build {FLAGS}")).compiles(&["gamma__functions.c"]);
    ws.write("src/p/msg/Alpha.msg", "int64 a 5\n");
    let compiled = ["alpha__functions.c", "ask__functions.c", "beta__functions.c", "support.cpp"];
    ws.traced(&format!("devros build {FLAGS}")).compiles(&compiled);
    assert!(!ws.read("../calls").contains("c++-header"));
    assert_like_colcon(&ws);
    ws.assert_like_clean_build(ws.build_command(FLAGS), &[]);
}

/// Copies one of Debian's modules into the workspace's path, with a line that tells of each call.
fn spying(ws: &Workspace, module: &str, file: &str, function: &str) {
    ws.bash(&format!(
        "mkdir -p ../spies && cp -r /usr/lib/python3/dist-packages/{module} ../spies"
    ))
    .succeeds();
    let path = format!("../spies/{module}/{file}");
    let spy = format!(
        "\n_real = {function}\ndef {function}(*more, **named):\n    \
         import os; os.write(1, b'{function}\\n')\n    return _real(*more, **named)\n"
    );
    ws.write(&path, ws.read(&path) + &spy);
}

#[test]
fn an_interface_is_parsed_once_and_generated_again_only_when_something_has_changed() {
    let ws = interfaces();
    spying(&ws, "rosidl_parser", "parser.py", "parse_idl_string");
    spying(&ws, "rosidl_pycommon", "__init__.py", "expand_template");
    let calls = || {
        ws.bash(&format!("PYTHONPATH=$PWD/../spies devros build {FLAGS}")).succeeds();
        let log = ws.read("log/latest_build/p/stdout.log");
        ["parse_idl_string\n", "expand_template\n"].map(|it| log.matches(it).count())
    };
    let [parsed, expanded] = calls();
    assert_eq!(parsed, 4);
    ws.write("src/p/msg/Gamma.msg", "bool g\n");
    assert_eq!(calls(), [1, expanded / 4]);
    let common = "../spies/rosidl_pycommon/__init__.py";
    ws.replace(common, "content = output.getvalue()", "content = output.getvalue() + '// patched'");
    assert_eq!(calls(), [0, expanded]);
    assert!(ws.read("install/p/include/p/p/msg/alpha.h").ends_with("// patched"));
}

#[test]
fn the_list_of_python_sources_is_the_same_before_and_after_the_modules_are_generated() {
    let ws = Workspace::new();
    let body = "find_package(ament_cmake_python REQUIRED)\n\
                set(made ${CMAKE_BINARY_DIR}/rosidl_generator_py/p)\n\
                file(WRITE ${made}/__init__.py \"\")\n\
                ament_python_install_package(p PACKAGE_DIR ${made})\n\
                add_custom_command(OUTPUT ${made}/msg/__init__.py COMMAND mkdir -p ${made}/msg\n\
                COMMAND touch ${made}/msg/__init__.py)\n\
                add_custom_target(modules ALL DEPENDS ${made}/msg/__init__.py)\n\
                add_dependencies(modules ament_cmake_python_build_p_egg)\n#0";
    let listed = || ws.bash("cat $(find install -name SOURCES.txt)").succeeds().stdout;
    ws.ament_cmake("p", &[], body).colcon("build").succeeds();
    let colcons = listed();
    ws.remove_outputs().build("");
    ws.replace("src/p/CMakeLists.txt", "#0", "#1").build("").builds(&["p"]);
    assert_eq!(listed(), colcons);
}

#[test]
fn a_header_of_the_packages_that_hides_a_precompiled_one_is_heeded() {
    let ws = interfaces();
    ws.build(FLAGS);
    ws.write("src/p/include/bits/stl_vector.h", "#error hidden\n");
    ws.devros(&format!("build {FLAGS}")).fails().says("#error hidden");
}

#[test]
fn a_warning_that_a_converter_for_python_silences_stays_silent() {
    let converter = "#pragma GCC diagnostic push\n#pragma GCC diagnostic ignored \"-Wunused-function\"\n\
                     #include \"numpy/api.h\"\n#pragma GCC diagnostic pop\n#include \"rosidl_none.h\"\n";
    let guarded = |code: &str| format!("#ifndef API\n#define API\n{code}\n#endif\n");
    let import = "static int _import_array(void) { return 0; }";
    for (more, compiles) in [("", 1), ("static void other(void) {}", 2)] {
        let ws = interfaces();
        let library = "set(made ${CMAKE_BINARY_DIR}/rosidl_generator_py/convert.c)\n\
                       configure_file(convert.c ${made} COPYONLY)\nadd_library(convert ${made})\n\
                       target_include_directories(convert PRIVATE include)\n\
                       target_compile_options(convert PRIVATE -Wall -Werror)\nament_package()";
        ws.replace("src/p/CMakeLists.txt", "ament_package()", library)
            .write("src/p/convert.c", converter)
            .write("src/p/include/rosidl_none.h", "")
            .write("src/p/include/numpy/api.h", guarded(&format!("{import}\n{more}")))
            .traced(&format!("devros build {FLAGS}"));
        let calls = ws.read("../calls");
        let runs = calls.lines().filter(|it| it.contains("/cc1\"") && it.contains("/convert.c"));
        assert!(calls.contains("\"c-header"));
        assert_eq!(runs.count(), compiles);
    }
}

#[test]
fn one_setting_turns_all_that_off_and_clean_removes_the_headers() {
    let ws = interfaces();
    ws.build(FLAGS);
    assert!(ws.has(".devros/headers"));
    ws.devros("clean").succeeds();
    assert!(!ws.has(".devros/headers"));
    ws.write("devros.toml", "build.cmake_speedups = false\n")
        .traced(&format!("devros build {FLAGS}"));
    let calls = ws.read("../calls");
    assert!(!calls.contains("generate.py") && !calls.contains("-include"));
}
