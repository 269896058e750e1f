//! The oldest and the newest CMake, and CMake's own ways to choose a build type.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use crate::support::{Outcome, Run, Workspace, tools};

const UBUNTU_22_04: &[&str] = &["ubuntu-22.04"];
const NEWEST: &[&str] = &["latest", "conda"];

#[track_caller]
fn build_with(ws: &Workspace, programs: &[&str], flags: &str) -> Outcome {
    ws.build_command(flags).env("PATH", tools::path_with(programs)).run().succeeds()
}

/// Two packages, so that the second takes over what the first detected.
#[track_caller]
fn assert_builds_quietly(programs: &[&str], generator: &str) {
    let ws = Workspace::new();
    let body = "add_library(one STATIC one.c)\nadd_executable(tool main.c)\n\
                target_link_libraries(tool one)\ntarget_link_options(tool PRIVATE -Wl,-O1)\n\
                install(TARGETS tool)";
    ws.cmake("a", &[], "C", "").cmake("tool", &["a"], "C", body);
    ws.write("src/tool/one.c", "int one(void) { return 1; }\n").write(
        "src/tool/main.c",
        "#include <stdio.h>\nint one(void);\nint main(void) { printf(\"%d\", one()); }\n",
    );
    // CMake 4.4 itself calls the flag deprecated, in favour of this one.
    let strict = if programs == NEWEST { "-Werror=author" } else { "-Werror=dev" };
    let flags = format!(
        "--cmake-args {strict} -G'{generator}' -DCMAKE_TRY_COMPILE_TARGET_TYPE=STATIC_LIBRARY"
    );
    build_with(&ws, programs, &flags).never_says("arning");
    assert_eq!(ws.output_of("tool"), "1");

    build_with(&ws, programs, &flags).builds(&[]);
    ws.replace("src/tool/one.c", "1", "2");
    build_with(&ws, programs, &flags).builds(&["tool"]).never_says("arning");
    assert_eq!(ws.output_of("tool"), "2");
}

#[test]
fn the_cmake_of_ubuntu_22_04_builds_without_a_warning() {
    assert_builds_quietly(UBUNTU_22_04, "Unix Makefiles");
    assert_builds_quietly(UBUNTU_22_04, "Ninja");
}

#[test]
fn the_cmake_of_ubuntu_20_04_builds_without_a_warning() {
    assert_builds_quietly(&["ubuntu-20.04"], "Unix Makefiles");
}

#[test]
fn the_cmake_of_ubuntu_24_04_builds_without_a_warning() {
    assert_builds_quietly(&["ubuntu-24.04"], "Unix Makefiles");
}

#[test]
fn the_newest_cmake_builds_without_a_warning() {
    assert_builds_quietly(NEWEST, "Unix Makefiles");
    assert_builds_quietly(NEWEST, "Ninja");
}

#[test]
fn the_newest_cmake_installs_from_a_folder_whose_name_is_not_utf_8() {
    let ws = Workspace::named(OsStr::from_bytes(b"caf\xe9"));
    ws.cmake("a", &[], "NONE", "install(FILES data DESTINATION share/a)");
    for text in ["one", "two"] {
        build_with(ws.write("src/a/data", text), NEWEST, "").builds(&["a"]);
        assert_eq!(ws.read("install/a/share/a/data"), text);
    }
    build_with(&ws, NEWEST, "").builds(&[]);
}

#[test]
fn cmake_warns_of_the_users_unused_variable_and_of_none_of_devross() {
    for programs in [UBUNTU_22_04, NEWEST] {
        let ws = Workspace::new();
        ws.cmake("a", &[], "NONE", "").write("devros.toml", "build.launcher = 'ccache'");
        build_with(&ws, programs, "--cmake-args -DMISTYPED=1")
            .says("MISTYPED")
            .never_says("BUILD_T")
            .never_says("LAUNCHER");
    }
}

/// A workspace whose project, named unlike its package, writes down the build type that it sees.
fn telling_its_type(languages: &str) -> Workspace {
    let ws = Workspace::new();
    let body = "if(NOT CMAKE_BUILD_TYPE)\nset(CMAKE_BUILD_TYPE Own)\nendif()\n\
                file(WRITE ${CMAKE_BINARY_DIR}/type ${CMAKE_BUILD_TYPE})";
    ws.cmake("a", &[], languages, body).replace("src/a/CMakeLists.txt", "(a ", "(Other ");
    ws
}

#[test]
fn the_default_build_type_gives_way_to_each_of_cmakes_own_means() {
    let cached = "set(CMAKE_BUILD_TYPE Debug CACHE STRING \"\")";
    let preset = r#"{"version": 3, "configurePresets": [{"name": "mine", "binaryDir": "out",
                     "cacheVariables": {"CMAKE_BUILD_TYPE": "Debug"}}]}"#;
    for (languages, script, command, expected) in [
        ("NONE", "", "devros build", "RelWithDebInfo"),
        ("NONE", "", "devros build --cmake-args -DCMAKE_BUILD_TYPE=", "Own"),
        ("NONE", "", "devros build --cmake-args -D CMAKE_BUILD_TYPE:STRING=Debug", "Debug"),
        ("NONE", "", "CMAKE_BUILD_TYPE=Debug devros build", "Debug"),
        ("NONE", "", "CMAKE_BUILD_TYPE=Debug devros build --cmake-args -C $F", "Debug"),
        ("NONE", "", "devros build --cmake-args --preset mine", "Debug"),
        ("NONE", "", "devros build --cmake-args --toolchain $F", "RelWithDebInfo"),
        ("NONE", cached, "devros build --cmake-args -C $F", "Debug"),
        ("NONE", cached, "CMAKE_TOOLCHAIN_FILE=$F devros build", "Debug"),
        ("C", "set(CMAKE_BUILD_TYPE_INIT Debug)", "CMAKE_TOOLCHAIN_FILE=$F devros build", "Debug"),
    ] {
        let ws = telling_its_type(languages);
        ws.write("mine.cmake", script).write("src/a/CMakePresets.json", preset);
        ws.bash(&format!("F=$PWD/mine.cmake; {command}")).succeeds().never_says("arning");
        assert_eq!(ws.read("build/a/type"), expected, "{command} with {script}");
    }
}
