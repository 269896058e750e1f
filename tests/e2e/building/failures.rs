//! What a build says when it cannot go on.

use crate::support::{Run, Workspace};

#[test]
fn a_failure_shows_the_compilers_error_and_the_log_with_either_generator() {
    for generator in ["'Unix Makefiles'", "Ninja"] {
        let ws = Workspace::new();
        let outcome =
            ws.c_tool("", "undeclared", "").devros(&format!("build --cmake-args -G {generator}"));
        outcome
            .fails()
            .says("main.c:3:")
            .says("error: ")
            .says("/tool/stdout_stderr.log")
            .says("1 failed (tool)");
        assert!(!ws.has("install/tool/share/colcon-core/packages/tool"));
    }
}

#[test]
fn a_warning_is_shown_once_under_its_package_with_either_generator() {
    for generator in ["'Unix Makefiles'", "Ninja"] {
        let ws = Workspace::new();
        ws.c_tool("#warning take care", "1", "add_executable(again main.c)");
        let outcome =
            ws.build(&format!("--cmake-args -G {generator}")).says("from package \"tool\"");
        assert_eq!(outcome.stderr.matches("warning: #warning take care").count(), 1, "{outcome}");
    }
}

#[test]
fn the_usual_causes_get_a_hint() {
    let ws = Workspace::new();
    ws.cmake("a", &[], "NONE", "find_package(rclcpp REQUIRED)");
    ws.devros("build a").fails().says("there is no underlay");

    let under = ws.sibling("under");
    under.scripted("base", &[], "").build("");
    ws.bash("source ../under/install/setup.bash && devros build a").fails().says("rosdep install");

    ws.scripted(
        "hungry",
        &[],
        "echo 'c++: fatal error: Killed signal terminated program cc1plus'; exit 1",
    );
    ws.devros("build hungry").fails().says("want of memory");
}

#[test]
fn a_failure_stops_the_build_unless_told_to_continue() {
    let ws = Workspace::new();
    ws.scripted("bad", &[], "exit 7").scripted("above", &["bad"], "").scripted("other", &[], "");
    assert_eq!(ws.devros("build -j1").builds(&["bad"]).code, Some(7));
    ws.devros("build --continue-on-error").fails().builds(&["bad", "other"]).says("1 not built");
    assert_eq!(ws.read("build/bad/colcon_build.rc"), "7\n");
}

#[test]
fn missing_tools_and_unknown_types_are_found_before_anything_is_built() {
    let ws = Workspace::new();
    ws.scripted("first", &[], "").c_tool("", "1", "");
    ws.build_command("").env("CC", "no-such-cc").run().fails().says("needs no-such-cc");
    ws.build_command("tool")
        .env("PATH", "/nowhere")
        .run()
        .fails()
        .says("needs cmake")
        .says("also missing: gcc, make")
        .says("apt install cmake");
    ws.manifest("typo", "ament_cmak", "");
    ws.devros("build").fails().says("src/typo/package.xml:9").says("did you mean \"ament_cmake\"");
    ws.devros("build frist").fails().says("did you mean \"first\"");
    assert!(!ws.has("build"));
}

#[test]
fn a_selection_without_its_unbuilt_dependencies_is_refused() {
    let ws = Workspace::new();
    ws.scripted("base", &[], "").scripted("top", &["base"], "");
    ws.devros("build --packages-select top").fails().says("not built: base");
}

#[test]
fn a_build_folder_that_no_build_made_is_not_emptied() {
    let ws = Workspace::new();
    ws.scripted("a", &[], "").write("build/a/thesis.tex", "mine");
    ws.devros("build").fails().says("no build made it");
    assert_eq!(ws.read("build/a/thesis.tex"), "mine");
}

#[test]
fn a_slip_in_the_flags_names_the_way_out() {
    let ws = Workspace::new();
    ws.scripted("a", &[], "");
    ws.devros("build -DX=1").fails().says("after --cmake-args");
    ws.devros("build --cmake-args -DX=1 --symlink-instal")
        .fails()
        .says("did you mean --symlink-install");
    ws.devros("build --build-base src/a").fails().says("holds the sources");
    ws.build("--cmake-args -DCMAKE_INSTALL_PREFIX=/x").says("use --install-base");
}

#[test]
fn a_module_that_does_not_compile_is_named() {
    let ws = Workspace::new();
    ws.ament_python("py", &[]).write("src/py/py/broken.py", "def (");
    ws.build("").says("broken.py\", line 1").says("SyntaxError");
}
