//! `devros verify`.

use std::collections::BTreeMap;
use std::process::{Command, Stdio};

use crate::support::{Run, Workspace, tools, wait_for};

const INTO: &str = "mkdir -p $DEVROS_INSTALL_DIR; cd $DEVROS_INSTALL_DIR";

fn outputs(ws: &Workspace) -> [BTreeMap<String, String>; 4] {
    ["build", "install", "log", ".devros/cache"].map(|folder| ws.tree(folder))
}

/// With a mount namespace, and as in a container that allows none.
fn both_ways(ws: &Workspace) -> [Command; 2] {
    let mut plain = ws.command(tools::DEVROS);
    plain.arg("verify");
    let mut confined = ws.command("unshare");
    let script = "echo 0 >/proc/sys/user/max_mnt_namespaces && exec devros verify";
    confined.args(["--map-root-user", "sh", "-c", script]);
    [plain, confined]
}

#[test]
fn an_incremental_tree_passes_and_is_left_as_it_was() {
    let ws = Workspace::new().with_store();
    ws.core_and_app().ament_python("gen", &[]).build("");
    ws.replace("src/core/core.c", "10", "20").build("");
    let before = outputs(&ws);
    for mut verify in both_ways(&ws) {
        verify
            .run()
            .succeeds()
            .builds(&["app", "core", "gen"])
            .says("3 packages: all as a clean build");
        assert_eq!(outputs(&ws), before);
    }
    ws.devros("verify app").succeeds().builds(&["app"]);
    ws.build("").says("3 fresh");
}

/// The clock is one of the things that the cache cannot see.
#[test]
fn a_stale_file_is_named_and_its_entry_is_dropped() {
    let ws = Workspace::new().with_store();
    let era = "[ $(date +%s) -gt $(cat ~/turn) ] && echo late >era || echo early >era";
    let seconds = ws.bash("echo $(($(date +%s) + 5)) | tee ~/turn").stdout;
    ws.scripted("a", &[], &format!("{INTO}; {era}; touch same")).build("");
    assert_eq!(ws.read("install/a/era"), "early\n");
    wait_for(|| ws.bash(&format!("[ $(date +%s) -gt {} ]", seconds.trim())).code == Some(0));
    let verified = ws.devros("verify").says("a is stale");
    assert_eq!(
        (verified.code, &*verified.stdout),
        (Some(1), "install/a/era differs from a clean build's\n")
    );
    assert_eq!(ws.read("install/a/era"), "early\n");
    ws.remove_outputs().build("").builds(&["a"]);
}

#[test]
fn a_package_that_differs_from_run_to_run_is_told_from_a_stale_one() {
    let ws = Workspace::new().with_store();
    ws.scripted("a", &[], &format!("{INTO}; date +%N >when")).build("");
    let verified = ws.devros("verify").fails().says("a differs from run to run");
    verified.prints("install/a/when differs from one clean build to the next");
    ws.remove_outputs().build("").restores(&["a"]);
}

#[test]
fn ctrl_c_and_kill_leave_the_workspace_as_it_was() {
    let ws = Workspace::new();
    let pause = "touch ~/started; while [ -e ~/pause ]; do sleep 0.02; done";
    ws.scripted("a", &[], &format!("{INTO}; touch file; {pause}")).build("");
    let before = outputs(&ws);
    for signal in ["INT", "KILL"] {
        for mut verify in both_ways(&ws) {
            ws.remove("../home/started").write("../home/pause", "");
            let mut verify = verify.stderr(Stdio::null()).spawn().unwrap();
            wait_for(|| ws.has("../home/started"));
            ws.bash(&format!("kill -{signal} {}", verify.id())).succeeds();
            assert!(!verify.wait().unwrap().success());
            ws.remove("../home/pause");
            if signal == "KILL" {
                ws.build("").builds(&[]);
            }
            assert_eq!(outputs(&ws)[..3], before[..3], "{signal}");
        }
    }
}

#[test]
fn a_package_that_was_never_built_is_an_error() {
    let ws = Workspace::new();
    ws.scripted("a", &[], "true").devros("verify").fails().says("devros has not built a");
}
