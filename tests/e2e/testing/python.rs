//! Tests that pytest and unittest run.

use crate::support::Workspace;

fn with_tests(code: &str) -> Workspace {
    let ws = Workspace::named("it's a ws");
    ws.ament_python("p", &[]).write("src/p/test/test_it.py", code);
    ws
}

#[test]
fn pytest_runs_though_nothing_declares_it_and_leaves_the_sources_alone() {
    let ws = with_tests(
        "import p.node\ndef test_good(): pass\ndef test_bad():\n    assert 1 + 1 == 3\n",
    );
    let sources = || ws.bash("find src -printf '%p %T@\\n' | sort").succeeds().stdout;
    let before = sources();
    ws.devros("test").fails().says("test_it.test_bad").says("assert (1 + 1) == 3");
    let ours = ws.devros("test-result --all").fails().prints("2 tests, 0 errors, 1 failure");
    assert_eq!(ours.stdout, ws.colcon("test-result --all").fails().stdout);
    ws.devros("test --pytest-args -k 'not bad' --no-build").succeeds().says("1 passed");
    assert_eq!(sources(), before);
    ws.devros("build").succeeds().says("0 built, 1 fresh");

    ws.write("src/p/colcon.pkg", "pytest-args: [-k, good]");
    ws.devros("test --no-build").succeeds().says("1 passed");
    ws.remove("src/p/test");
    ws.devros("test --no-build").succeeds().says("no tests in p");
    assert!(!ws.has("build/p/pytest.xml"));
}

#[test]
fn a_test_sees_no_arguments_as_under_colcon() {
    let ws = with_tests("import sys\ndef test_main(): assert sys.argv[1:] == []\n");
    ws.devros("test --pytest-args -k 'main or other'").succeeds().says("1 passed");
}

#[test]
fn a_pytest_that_dies_or_hangs_fails_for_ci_servers_too() {
    let ws = with_tests("");
    ws.devros("build").succeeds();
    for (body, flags, how) in [
        ("os.kill(os.getpid(), 9)", "", "crashed with SIGKILL"),
        ("os._exit(0)", "", "ended without writing its results"),
        ("signal.signal(2, signal.SIG_IGN); time.sleep(100)", "--test-timeout 5", "timed out"),
    ] {
        let code = format!("import os, signal, time\ndef test_doom(): {body}\n");
        ws.write("src/p/test/test_it.py", code);
        ws.devros(&format!("test --no-build {flags}")).fails().says(how).says("test_doom");
        assert!(ws.read("build/p/pytest.xml").contains(how));
    }
    ws.colcon("test-result").fails().prints("1 test, 1 error");
}

#[test]
fn a_hang_keeps_the_results_of_the_tests_before_it() {
    let ws = with_tests("import time\ndef test_good(): pass\ndef test_hang(): time.sleep(100)\n");
    ws.devros("test --test-timeout 5").fails().says("test_hang").says("1 passed, 1 failed");
}

#[test]
fn a_missing_pytest_is_named() {
    let ws = with_tests("");
    ws.devros("build").succeeds();
    ws.write_program("bin/python3", "#!/bin/sh\nexec /usr/bin/python3 -S \"$@\"\n");
    ws.bash("PATH=$PWD/bin:$PATH devros test --no-build").fails().says("has no pytest");
}

#[test]
fn unittest_can_be_chosen() {
    let ws = Workspace::new();
    let case =
        "import unittest\nclass T(unittest.TestCase):\n    def test_it(self): self.fail('no')\n";
    ws.ament_python("p", &[]).write("src/p/p/test_it.py", case);
    ws.devros("test --python-testing unittest").fails().says("p.unittest").says("FAIL: test_it");
}
