//! Running some of the tests, and reading some of the results.

use crate::support::Workspace;

#[test]
fn a_filter_that_matches_no_test_says_so() {
    let ws = Workspace::new();
    ws.ctests("c", "", &[("unit", "true")]).ctests("empty", "", &[]);
    ws.ament_python("p", &[]).write("src/p/test/test_it.py", "def test_good(): pass\n");
    ws.devros("build --cmake-args -DBUILD_TESTING=ON").succeeds();
    ws.devros("test --ctest-args -R typo --pytest-args -k typo")
        .succeeds()
        .says("warning: the filter matches no test in c, p\n")
        .says("no tests in empty\n");
    ws.devros("test --ctest-args -R unit --pytest-args -k typo")
        .succeeds()
        .says("note: the filter matches no test in p\n");
}

#[test]
fn test_result_takes_package_names() {
    let ws = Workspace::new();
    ws.ctests("good", "", &[("one", "true"), ("two", "true")]).ctests("empty", "", &[]);
    ws.ctests("bad", "", &[("one", "false")]);
    ws.devros("build --cmake-args -DBUILD_TESTING=ON").succeeds();
    ws.devros("test").fails();
    ws.devros("test-result good good").succeeds().prints("2 tests, 0 errors, 0 failures");
    ws.devros("test-result bad good").fails().prints("3 tests, 0 errors, 1 failure");
    ws.devros("test-result empty").succeeds().prints("0 tests");
    ws.devros("test-result god").fails().says("did you mean \"good\"");
}
