//! What is the same for every tool: order, environment, retests and stopping.

use crate::support::{Run, Workspace};

/// Packages `a` and `b`, which needs `a`, whose tests are these shell scripts.
fn pair(a: &str, b: &str) -> Workspace {
    let ws = Workspace::new();
    let settings = r#"[build.types.script]
        build = ["sh", "-c", 'mkdir -p "$DEVROS_INSTALL_DIR/bin"; cp /bin/true "$DEVROS_INSTALL_DIR/bin/tool_$DEVROS_PACKAGE"']
        test = ["sh", "-c", 'cd "$DEVROS_BUILD_DIR/.." && . "$DEVROS_SOURCE_DIR/test.sh"']"#;
    ws.write("devros.toml", settings).write("src/a/test.sh", a).write("src/b/test.sh", b);
    ws.manifest("a", "script", "").manifest("b", "script", "<depend>a</depend>");
    ws
}

#[test]
fn a_named_package_is_built_with_what_it_needs_and_tested_alone() {
    let ws = pair("false", "tool_a && tool_b");
    ws.devros("test b --no-build").fails().says("package \"b\" is not built");
    ws.devros("test b").succeeds().says("2 built").says("Passed b").never_says("Testing a");
    ws.devros("test -j1 --abort-on-error").fails().says("Passed b").says("failures in a");
    ws.devros("test --packages-select-test-failures").fails().never_says("Testing b");
}

#[test]
fn packages_run_side_by_side_each_in_a_local_domain_of_its_own() {
    let script = "echo $ROS_DOMAIN_ID $ROS_LOCALHOST_ONLY >$DEVROS_PACKAGE.seen\n\
                  until [ -e a.seen ] && [ -e b.seen ]; do sleep 0.05; done";
    let ws = pair(script, script);
    let seen = || ["a", "b"].map(|name| ws.read(format!("build/{name}.seen")));
    ws.devros("test -j2 --test-timeout 60").succeeds();
    let [a, b] = seen();
    assert!(a != b && a.ends_with(" 1\n") && b.ends_with(" 1\n"), "{a}{b}");
}

#[test]
fn one_job_means_one_package_at_a_time() {
    let script = "mkdir busy && sleep 0.3 && rmdir busy";
    pair(script, script).devros("test -j1").succeeds().says("2 passed");
}

#[test]
fn retests_stop_at_the_wanted_outcome_or_at_their_number() {
    let ws = pair("echo >>runs; [ $(wc -l <runs) = 3 ]", "");
    ws.devros("test a --retest-until-pass 1").fails().says("on run 2");
    ws.write("build/runs", "");
    ws.devros("test a --retest-until-pass 9").succeeds().says("on run 3");
    ws.write("build/runs", "\n\n");
    ws.devros("test a --retest-until-fail 9").fails().says("on run 2");
}

#[test]
fn only_abort_on_error_stops_at_a_broken_suite() {
    let ws = pair("kill -KILL $$", "");
    ws.devros("test -j1 --abort-on-error").fails().says("did not finish b");
    ws.devros("test -j1").fails().says("crashed with SIGKILL").says("Passed b");
}

#[test]
fn a_failed_build_runs_no_tests() {
    let ws = pair("", "");
    ws.write("devros.local.toml", "[build.types.script]\nbuild = 'false'");
    ws.devros("test").fails().never_says("Testing");
}

#[test]
fn an_interrupted_run_does_not_read_as_a_pass() {
    let ws = pair("kill -INT $PPID; sleep 100", "");
    assert_eq!(ws.devros("test a").says("Stopped").code, Some(130));
    assert_eq!(ws.read("build/a/colcon_test.rc"), "SIGINT\n");
    ws.devros("test-result --verbose").fails().prints("did not finish");
}

#[test]
fn what_a_test_leaves_running_ends_with_the_run() {
    let ws = pair("exec 9>held; flock 9; sleep 100 &", "");
    ws.devros("test a").succeeds();
    ws.command("flock").args(["-w", "20", "build/held", "true"]).run().succeeds();
}

#[test]
fn results_that_a_removed_test_wrote_anywhere_do_not_linger() {
    let ws = pair("echo \"<testsuite tests='5' failures='1'/>\" >a/own.xml", "");
    ws.devros("test a").fails().says("4 passed, 1 failed");
    ws.write("src/a/test.sh", "");
    ws.devros("test a --no-build").succeeds();
    ws.devros("test-result").succeeds().prints("Summary: 1 test,");
}
