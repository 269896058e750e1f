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
    ws.devros("build").fails().says("no build of this workspace is known");
    assert_eq!(ws.read("build/a/thesis.tex"), "mine");
}

#[test]
fn a_slip_in_the_flags_names_the_way_out() {
    let ws = Workspace::new();
    ws.scripted("a", &[], "");
    ws.devros("build -DX=1").fails().says("after --cmake-args");
    ws.devros("build --cmake-args -DX=1 --symlink-instlal")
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

#[test]
fn a_missing_library_of_the_system_is_not_blamed_on_ros() {
    let ws = Workspace::new();
    for (body, name) in [
        ("find_package(optional_msgs)\nfind_package(Unheard REQUIRED)", "Unheard"),
        ("find_package(unheard-cpp REQUIRED)", "unheard-cpp"),
        (
            "include(FindPackageHandleStandardArgs)\nset(unheard_FIND_REQUIRED 1)\n\
             find_package_handle_standard_args(unheard REQUIRED_VARS NOWHERE)",
            "unheard",
        ),
        ("find_package(PkgConfig)\npkg_check_modules(U REQUIRED unheard-1.0>=2)", "unheard-1.0"),
    ] {
        let outcome = ws.cmake("a", &[], "NONE", body).devros("build").fails();
        outcome.says(&format!("help: install {name} on this system")).never_says("distribution");
    }
    ws.cmake("a", &[], "NONE", "find_package(unheard REQUIRED)");
    ws.devros("build").fails().says("install unheard on").says("If it is a package of ROS");
}

#[test]
fn cmakes_errors_name_their_files_in_full() {
    let ws = Workspace::new();
    ws.cmake("a", &[], "NONE", "include(cmake/more.cmake)")
        .write("src/a/cmake/more.cmake", "message(FATAL_ERROR \"see CMakeLists.txt:1\")");
    let folder = ws.path("src/a").display().to_string();
    ws.devros("build")
        .fails()
        .says(&format!("CMake Error at {folder}/cmake/more.cmake:1 (message)"))
        .says(&format!(" {folder}/CMakeLists.txt:3 (include)"))
        .says("see CMakeLists.txt:1");
}

#[test]
fn a_packages_name_among_cmakes_arguments_is_refused_with_the_command_that_was_meant() {
    let ws = Workspace::new();
    ws.scripted("core", &[], "").scripted("Ninja", &[], "").scripted("other", &[], "");
    let outcome = ws.devros("build -j1 --cmake-args '-DX=a b' core -G Ninja").fails().builds(&[]);
    let meant = "devros build core -j1 --cmake-args '-DX=a b' -G Ninja";
    outcome.says("\"core\" to CMake").says(&format!("`{meant}`"));
    ws.bash(meant).succeeds().builds(&["core"]);
    ws.devros("build --cmake-args --no-warn-unused-cli core other")
        .fails()
        .says("`devros build core other --cmake-args --no-warn-unused-cli`");
    ws.build("--dry-run --make-flags core").says("warning: --make-flags hands");
    ws.devros("test core --ctest-args -R core").never_says("hands");
    ws.devros("test core --pytest-args -x core").says("warning: --pytest-args hands");
}

#[test]
fn a_wrong_number_is_refused_in_plain_words() {
    let ws = Workspace::new();
    ws.devros("build -j0").fails().says("must be at least 1");
    ws.devros("test --test-timeout 1.5").fails().says("write a whole number");
    ws.devros("-C nowhere build").fails().says("No such file or directory\n");
}

#[test]
fn cmakes_warnings_name_their_files_in_full() {
    let ws = Workspace::new();
    ws.cmake("a", &[], "NONE", "message(WARNING careful)");
    ws.build("").says(&format!("CMake Warning at {}:3", ws.path("src/a/CMakeLists.txt").display()));
}

#[test]
fn the_command_for_a_missing_venv_makes_it() {
    let ws = Workspace::new();
    ws.cmake("a", &[], "NONE", "").write("devros.toml", "workspace.venv = \"my env's\"");
    let said = ws.build("").stderr;
    let command = said.split_once("create it with `").unwrap().1.split('`').next().unwrap();
    ws.bash(&format!("cd / && {command} --without-pip")).succeeds();
    ws.build("").never_says("missing");
}
