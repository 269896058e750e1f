//! `devros log`.

use crate::support::Workspace;

fn saying(ws: &Workspace, name: &str, message: &str) {
    let test = "enable_testing()\nadd_test(NAME t COMMAND sh ${CMAKE_SOURCE_DIR}/test.sh)";
    ws.cmake(name, &[], "NONE", &format!("message({message})\n{test}"));
    ws.write(format!("src/{name}/test.sh"), "echo test output");
}

#[test]
fn a_fresh_package_keeps_the_output_of_its_last_build() {
    let ws = Workspace::new();
    saying(&ws, "first", "WARNING \"mind the gap\"");
    saying(&ws, "second", "hello");
    ws.devros("log first").fails().says("no log of package \"first\"");
    ws.devros("log frist").fails().says("did you mean \"first\"");
    ws.build("").succeeds();
    saying(&ws, "second", "again");
    ws.build("").builds(&["second"]);
    ws.devros("log first").succeeds().prints("mind the gap");
    ws.devros("-C src/first log --this").succeeds().prints("mind the gap");
    assert!(!ws.devros("log second").prints("again").stdout.contains("hello"));
    ws.devros("log second -n 2").prints("again").prints("hello");
    ws.devros("log first --release").fails().says("no log");

    ws.devros("test first").succeeds();
    ws.devros("log first").says("of the tests of first").prints("test output");
    ws.devros("log first --build").prints("mind the gap");
    ws.devros("log second --test").fails().says("`devros test second`");
}

#[test]
fn without_a_name_it_shows_the_failure_that_has_not_been_mended() {
    let ws = Workspace::new();
    saying(&ws, "bad", "FATAL_ERROR \"out of luck\"");
    saying(&ws, "good", "hello");
    ws.devros("build bad").fails();
    ws.build("good").succeeds();
    ws.devros("log").succeeds().says("of the build of bad").prints("out of luck");

    ws.write("src/good/test.sh", "echo wrong answer; false").devros("test good").fails();
    ws.devros("log").succeeds().says("bad failed too").prints("wrong answer");

    saying(&ws, "bad", "mended");
    saying(&ws, "good", "hello");
    ws.devros("test").succeeds();
    assert_eq!(ws.devros("log").succeeds().says("no failure is on record").stdout, "");
}

#[test]
fn it_reads_colcons_logs_too() {
    let ws = Workspace::new();
    saying(&ws, "bad", "FATAL_ERROR \"out of luck\"");
    ws.colcon("build").fails();
    ws.devros("log").succeeds().prints("out of luck");
}

#[test]
fn a_restored_package_says_why_it_has_no_output_and_how_to_get_some() {
    let ws = Workspace::new().with_store();
    saying(&ws, "first", "WARNING \"mind the gap\"");
    ws.build("").succeeds();
    ws.remove_outputs().build("").restores(&["first"]);
    let outcome = ws.devros("log first").succeeds().says("first was restored from the store");
    ws.bash(outcome.stderr.split('`').nth(1).unwrap()).succeeds();
    ws.devros("log first").prints("mind the gap").never_says("restored");
}
