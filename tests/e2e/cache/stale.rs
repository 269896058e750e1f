//! Changes that must reach the install tree.

use super::generator_and_tool;
use crate::support::{Run, Workspace};

const MODES: [&str; 2] = ["", "--symlink-install --cmake-args -GNinja"];

#[test]
fn edits_arrive_though_their_timestamps_say_nothing() {
    for mode in MODES {
        let ws = Workspace::new();
        let edits = [
            ("src/app/main.c", "OWN 1", "OWN 2", "112"),
            ("src/core/core.c", "return 10", "return 20", "122"),
            ("src/core/include/core/core.h", "HEADER 100", "HEADER 200", "222"),
        ];
        ws.core_and_app();
        edits.iter().for_each(|edit| _ = ws.backdate(edit.0));
        ws.build(mode);
        for (file, old, new, expected) in edits {
            ws.replace(file, old, new).backdate(file).build(mode);
            assert_eq!(ws.output_of("app"), expected, "{file} {mode}");
        }
    }
}

#[test]
fn an_edit_during_the_build_is_taken_in_by_the_next_even_if_undone_meanwhile() {
    let ws = Workspace::new();
    let hooks = "add_custom_target(before COMMAND sh $ENV{HOME}/before)\nadd_dependencies(tool before)\n\
                 add_custom_target(after ALL COMMAND sh $ENV{HOME}/after DEPENDS tool)";
    let edit = |from, to| format!("sed -i s/{from}/{to}/ {}", ws.path("src/tool/main.c").display());
    let once = |script: String| format!("[ -e \"$0.done\" ] || {{ {script}; touch \"$0.done\"; }}");
    ws.c_tool("", "41", hooks)
        .write("../home/before", once(edit(41, 42)))
        .write("../home/after", once(edit(42, 41)));
    ws.build("").says("src/tool/main.c");
    assert_eq!(ws.output_of("tool"), "42");
    ws.build("");
    assert_eq!(ws.output_of("tool"), "41");
}

#[test]
fn headers_libraries_and_data_count_though_ignored_by_git_or_outside_the_workspace() {
    for generator in ["'Unix Makefiles'", "Ninja"] {
        let ws = Workspace::new();
        let more = "target_include_directories(tool PRIVATE $ENV{HOME})\n\
                    target_link_directories(tool PRIVATE $ENV{HOME})\ntarget_link_libraries(tool far)\n\
                    file(STRINGS $ENV{HOME}/number NUMBER)\nadd_compile_definitions(READ=${NUMBER})\n\
                    install(DIRECTORY models DESTINATION share)";
        ws.c_tool(
            "#include \"local.h\"\n#include <far.h>\nint far(void);",
            "LOCAL + FAR + far() + READ",
            more,
        );
        ws.write("src/tool/.gitignore", "local.h\n*.bin\n");
        let put = |file: &str, text: &str| _ = ws.write(file, text).backdate(file);
        let library = |value: u32| {
            put("../home/far.c", &format!("int far(void) {{ return {value}; }}"));
            ws.bash("cd && cc -c far.c && ar rc libfar.a far.o && touch -d 2001-01-01 libfar.a")
                .succeeds();
        };
        let result = || {
            ws.build(&format!("--cmake-args -G {generator}"));
            ws.output_of("tool")
        };
        put("src/tool/local.h", "#define LOCAL 1");
        put("src/tool/models/a.bin", "old");
        put("../home/far.h", "#define FAR 10");
        put("../home/number", "1000");
        library(100);
        assert_eq!(result(), "1111");
        put("src/tool/local.h", "#define LOCAL 2");
        assert_eq!(result(), "1112");
        put("../home/far.h", "#define FAR 20");
        assert_eq!(result(), "1122");
        library(200);
        assert_eq!(result(), "1222");
        put("../home/number", "2000");
        assert_eq!(result(), "2222");
        put("src/tool/models/a.bin", "new");
        result();
        assert_eq!(ws.read("install/tool/share/models/a.bin"), "new");
    }
}

#[test]
fn a_changed_underlay_rebuilds_what_uses_it() {
    let under = Workspace::named("under");
    let ws = under.sibling("ws");
    under.core_and_app().rename("src/app", "../ws/src/app").build("");
    ws.write("devros.toml", "workspace.underlays = ['../under/install']").build("");
    under.build("");
    ws.build("").builds(&[]);

    under.replace("src/core/include/core/core.h", "100", "200").build("");
    ws.build("");
    assert_eq!(ws.output_of("app"), "211");
    under.scripted("optional", &[], "").build("");
    ws.build("").builds(&[]);
    under.ament_cmake("another", &[], "").build("");
    ws.build("").says("app (AMENT_PREFIX_PATH changed)");
}

#[test]
fn the_compiler_and_the_variables_that_a_build_reads_count() {
    let ws = Workspace::new();
    ws.c_tool(
        "#ifndef FLAG\n#define FLAG 0\n#endif",
        "WRAPPER + FLAG + OWN",
        "add_compile_definitions(OWN=0$ENV{MY_OWN})",
    );
    let result = |variables: &str| {
        let outcome = ws.bash(&format!("CC=$PWD/cc {variables} devros build")).succeeds();
        (ws.output_of("tool"), outcome)
    };
    ws.write_program("cc", "#!/bin/sh\nexec gcc -DWRAPPER=100 \"$@\"\n").backdate("cc");
    assert_eq!(result("").0, "100");
    ws.replace("cc", "100", "200").backdate("cc");
    assert_eq!(result("").0, "200");
    assert_eq!(result("CFLAGS=-DFLAG=10").0, "210");
    assert_eq!(result("CFLAGS=-DFLAG=10 MY_OWN=1").0, "211");
    result("CFLAGS=-DFLAG=10 MY_OWN=1 PKG_CONFIG_PATH=/x").1.builds(&[]);
    result("CFLAGS=-DFLAG=10 MY_OWN=2").1.says("tool (MY_OWN changed)");
}

#[test]
fn another_interpreter_rebuilds_python_packages() {
    let ws = Workspace::new();
    ws.ament_python("py", &[]).build("");
    ws.build_command("").env("PATH", "/usr/bin:/bin").run().succeeds().says("py (python3 changed)");
    assert!(ws.read("install/py/lib/py/node").starts_with("#!/usr/bin/python3\n"));
}

#[test]
fn nothing_lingers_in_cmakes_cache() {
    let ws = Workspace::new();
    ws.c_tool(
        "",
        "LEVEL",
        "set(LEVEL 1 CACHE STRING \"\")\nadd_compile_definitions(LEVEL=${LEVEL})",
    );
    for (flags, expected) in
        [("--cmake-args -DLEVEL=2", "2"), ("--cmake-args -DLEVEL=3", "3"), ("", "1")]
    {
        ws.build(flags);
        assert_eq!(ws.output_of("tool"), expected);
    }
    ws.replace("src/tool/CMakeLists.txt", "LEVEL 1", "LEVEL 4").build("");
    assert_eq!(ws.output_of("tool"), "4");
}

#[test]
fn a_new_file_is_picked_up_by_a_glob_and_may_hide_a_header() {
    let ws = Workspace::new();
    let more = "file(GLOB more more/*.c)\ntarget_sources(tool PRIVATE ${more})\n\
                target_include_directories(tool PRIVATE first second)";
    ws.c_tool("#include <value.h>\nint more __attribute__((weak));", "VALUE + more", more);
    ws.write("src/tool/second/value.h", "#define VALUE 1").build("");
    ws.write("src/tool/more/more.c", "int more = 10;")
        .write("src/tool/first/value.h", "#define VALUE 2")
        .build("");
    assert_eq!(ws.output_of("tool"), "12");
}

#[test]
fn a_generator_reaches_the_packages_that_run_it() {
    for mode in MODES {
        let ws = Workspace::new();
        generator_and_tool(&ws);
        ws.build(mode);
        ws.replace("src/gen/gen/emit.py", "1", "2").build(mode).says("tool (gen changed lib/");
        assert_eq!(ws.output_of("tool"), "2");
    }
}

#[test]
fn a_script_that_a_rule_runs_but_does_not_declare_counts() {
    let ws = Workspace::new();
    let rule = "add_custom_command(OUTPUT ${CMAKE_BINARY_DIR}/out COMMAND sh make.sh > ${CMAKE_BINARY_DIR}/out\n\
                WORKING_DIRECTORY ${CMAKE_SOURCE_DIR})\nadd_custom_target(it ALL DEPENDS ${CMAKE_BINARY_DIR}/out)\n\
                install(FILES ${CMAKE_BINARY_DIR}/out DESTINATION share)";
    ws.cmake("a", &[], "NONE", rule)
        .write("src/a/make.sh", "cat data")
        .write("src/a/data", "old")
        .build("");
    ws.write("src/a/data", "new").build("");
    assert_eq!(ws.read("install/a/share/out"), "new");
}

#[test]
fn the_install_mode_and_the_generator_can_be_switched() {
    let ws = Workspace::new();
    let body = "install(FILES data DESTINATION share/a)\nfind_package(ament_cmake_python)\nament_python_install_package(a)";
    ws.write("src/a/a/__init__.py", "")
        .ament_cmake("a", &[], body)
        .write("src/a/data", "")
        .ament_python("py", &[]);
    let files = ["install/a/share/a/data", "install/py/share/py/package.xml"];
    for (flags, are_links) in
        [("--cmake-args -GNinja", false), ("--symlink-install", true), ("", false)]
    {
        ws.build(flags);
        assert_eq!(files.map(|file| ws.path(file).is_symlink()), [are_links; 2], "{flags}");
    }
    ws.colcon("build").succeeds();
    ws.build("--symlink-install");
    ws.assert_like_clean_build(ws.build_command("--symlink-install --cmake-args -GNinja"), &[]);
    assert!(ws.has("build/a/build.ninja"), "without -G the folder keeps its generator");
    ws.build("--explain --cmake-args -G 'Unix Makefiles'").says("the generator was \"Ninja\"");
    assert!(ws.has("build/a/Makefile") && !ws.has("build/a/build.ninja"));
}

#[test]
fn a_failed_build_forgets_no_change() {
    let ws = Workspace::new();
    ws.c_tool(
        "#include \"value.h\"",
        "VALUE",
        "add_executable(other other.c)\nadd_dependencies(other tool)",
    );
    ws.write("src/tool/value.h", "#define VALUE 1")
        .write("src/tool/other.c", "int main(void) {}")
        .build("");
    ws.write("src/tool/value.h", "#define VALUE 2")
        .write("src/tool/other.c", "broken")
        .devros("build")
        .fails();
    ws.write("src/tool/value.h", "#define VALUE 1").write("src/tool/other.c", "int main(void) {}");
    ws.backdate("src/tool/value.h").build("-v").never_says("Configuring");
    assert_eq!(ws.output_of("tool"), "1");
}

#[test]
fn a_configured_file_goes_with_its_command_even_if_that_build_fails() {
    let (ws, lists) = (Workspace::new(), "src/a/CMakeLists.txt");
    let body = "configure_file(package.xml out/kept)\nconfigure_file(package.xml out/gone)\n\
                install(DIRECTORY ${CMAKE_BINARY_DIR}/out DESTINATION share/a)";
    ws.cmake("a", &[], "NONE", body).build("");
    ws.replace(lists, "configure_file(package.xml out/gone)", "file(READ $ENV{HOME}/needed text)");
    ws.devros("build").fails().says("Failed 1 of 1 package");
    ws.write("../home/needed", "").build("");
    assert!(ws.has("install/a/share/a/out/kept") && !ws.has("install/a/share/a/out/gone"));
}

#[test]
fn a_variable_that_leaves_a_librarys_read_only_data_relinks_its_users() {
    let ws = Workspace::new();
    let core =
        |kind, body| format!("{kind} int gain = 10;\nint core(void) {{ {body}; return gain; }}");
    ws.core_and_app().replace("src/app/main.c", "OWN 1", "OWN (gain > 0)\nextern int gain;");
    ws.write("src/core/core.c", core("const", "")).build("");
    ws.write("src/core/core.c", core("", "gain = 20")).build("").builds(&["app", "core"]);
    assert_eq!(ws.output_of("app"), "121");
}

#[test]
fn a_folders_permissions_go_when_the_package_no_longer_asks_for_them() {
    let ws = Workspace::new();
    let install = "install(FILES package.xml DESTINATION keys)";
    let restrict =
        "install(CODE \"execute_process(COMMAND chmod 700 ${CMAKE_INSTALL_PREFIX}/keys)\")";
    let mode = || ws.bash("stat -c %a install/a/keys").stdout;
    ws.cmake("a", &[], "NONE", install).build("");
    let usual = mode();
    ws.cmake("a", &[], "NONE", &format!("{install}\n{restrict}")).build("");
    assert_eq!(mode(), "700\n");
    ws.cmake("a", &[], "NONE", install).build("");
    assert_eq!(mode(), usual);
}

#[test]
fn a_link_to_an_sdk_that_is_switched_during_a_build_counts_as_changed() {
    let ws = Workspace::new();
    ws.write("../home/one/data", "1")
        .write("../home/two/data", "2")
        .bash("ln -s one ~/sdk")
        .succeeds();
    let script = "mkdir -p $DEVROS_INSTALL_DIR; cp ~/sdk/data $DEVROS_INSTALL_DIR; touch ~/copied
                  until [ -e ~/go ]; do sleep 0.02; done";
    let mut build = ws
        .scripted("a", &[], script)
        .build_command("")
        .stderr(std::process::Stdio::null())
        .spawn()
        .unwrap();
    crate::support::wait_for(|| ws.has("../home/copied"));
    ws.bash("ln -sfn two ~/sdk; touch ~/go").succeeds();
    assert!(build.wait().unwrap().success());
    ws.build("");
    assert_eq!(ws.read("install/a/data"), "2");
}
