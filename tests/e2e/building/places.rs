//! Building as an ordinary user, in unusual homes and paths.

use crate::support::{Outcome, Run, Workspace, tools};

/// Runs a script as a user whom permissions bind, with only the system's programs and devros.
fn unprivileged(ws: &Workspace, script: &str) -> Outcome {
    let mut command = ws.command("env");
    command.args(tools::without_root()).args(["bash", "-c", &format!("umask 0; {script}")]);
    command.env("PATH", format!("{}:/usr/bin:/bin", ws.sibling("bin").root.display())).run()
}

#[test]
fn an_ordinary_user_needs_no_writable_home_and_only_a_build_needs_a_writable_workspace() {
    let ws = Workspace::new();
    ws.cmake("a", &[], "NONE", "install(PROGRAMS hello DESTINATION bin)")
        .write("src/a/hello", "#!/bin/sh\necho hello\n");
    // The build's own folder may be closed to that user.
    ws.bash(&format!("mkdir ../bin; cp {} ../bin; ln -s ws ../link", tools::DEVROS)).succeeds();
    ws.bash("chmod -R a+rX ..; chmod a+w .; chmod a-w ~").succeeds();

    unprivileged(&ws, "unset HOME; cd ../link && devros build").succeeds().builds(&["a"]);
    unprivileged(&ws, "devros build").succeeds().builds(&[]).says("1 fresh");
    ws.replace("src/a/hello", "echo hello", "echo again");
    unprivileged(&ws, "devros build").succeeds().builds(&["a"]).never_says("warning");

    ws.bash("chmod -R a-w .").succeeds();
    assert_eq!(unprivileged(&ws, "devros exec hello").succeeds().prints("again").stderr, "");
    assert_eq!(unprivileged(&ws, "devros list").succeeds().prints("src/a").stderr, "");
    unprivileged(&ws, "devros build").fails().says("ws/.devros/lock").says("read-only");
    ws.bash("chmod -R u+w . ~").succeeds();
}

#[test]
fn no_unrelated_variable_of_the_caller_reaches_the_disk() {
    let ws = Workspace::new();
    let under = ws.sibling("under");
    let hook = "file(WRITE ${CMAKE_BINARY_DIR}/x.sh \"export X=1\")\nament_environment_hooks(${CMAKE_BINARY_DIR}/x.sh)";
    under.ament_cmake("base", &[], hook).build("");
    ws.ament_cmake("a", &[], "").ament_python("py", &[]).scripted("own", &["a"], "");
    // colcon writes them all into each build folder.
    let script = "export CI_TOKEN=made-up-token; source ../under/install/setup.bash; set -e
        colcon --log-base /dev/null build --packages-select a
        devros build --timings; devros test; devros export cmake; devros exec true; devros allow
        bash -ic 'eval \"$(devros hook bash)\"; eval \"$PROMPT_COMMAND\"'";
    ws.bash(script).succeeds();
    assert_eq!(ws.bash("grep -rl made-up-token ..").stdout, "");
    let script = "CI_TOKEN=later CC=other build/own/env.sh sh -c 'echo $CI_TOKEN $X ${CC-none}'";
    ws.bash(script).succeeds().prints("later 1 none");
}

#[test]
fn a_path_that_no_list_can_carry_is_refused_before_anything_is_written() {
    for (name, fault) in [("a\nb", "has a line break"), ("a:b", "has a colon")] {
        let ws = Workspace::named(name);
        ws.ament_python("py", &[]);
        for verb in ["build", "build --dry-run", "test", "run py", "watch", "bundle ../out"] {
            ws.devros(verb).fails().says(fault).says("rename that folder");
            assert_eq!(ws.bash("ls -A").stdout, "src\n", "{verb}");
        }
    }
}

#[test]
fn a_path_that_cmake_would_take_apart_is_refused_only_for_its_packages() {
    for name in ["a;b", "a\\b", "a\"b", "a${b}", "a[b"] {
        let ws = Workspace::named(name);
        ws.ament_python("py", &[]).cmake("c", &[], "NONE", "");
        ws.devros("build").fails().says("CMake cannot work in a path with").builds(&[]);
        ws.devros("run py").succeeds().prints("hello from py");
    }
}

#[test]
fn a_tree_that_was_moved_to_a_path_with_a_colon_is_not_activated_and_can_be_cleaned() {
    let ws = Workspace::new();
    ws.ament_python("py", &[]).build("");
    let moved = ws.sibling("a:b");
    std::fs::rename(&ws.root, &moved.root).unwrap();
    moved.devros("exec true").fails().says("has a colon");
    moved.devros("clean").succeeds();
    assert!(!moved.has("install/py"));
}
