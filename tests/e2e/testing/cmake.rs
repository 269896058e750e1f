//! Tests that CTest runs.

use crate::support::Workspace;

#[test]
fn failures_crashes_and_time_outs_are_named_and_go_with_their_tests() {
    let ws = Workspace::new();
    let tests = [
        ("fine", "true"),
        ("wrong", "echo expected $((2+2)); false"),
        ("crash", "kill -SEGV $$"),
        ("hang", "exec sleep 100"),
    ];
    ws.ctests("p", "", &tests);
    (ws.devros("test --test-timeout 2").fails())
        .says("p: wrong (failed)\n  expected 4")
        .says("p: crash (crashed: SEGFAULT)")
        .says("p: hang (timed out)")
        .says("1 passed, 3 failed");
    let summary = "Summary: 4 tests, 0 errors, 3 failures, 0 skipped";
    ws.devros("test-result --verbose").fails().prints("expected 4").prints(summary);
    assert_eq!(ws.devros("test-result").stdout, ws.colcon("test-result").fails().stdout);
    assert_eq!(ws.colcon("list -n --packages-select-test-failures").stdout, "p\n");

    ws.ctests("p", "", &tests[..1]);
    ws.devros("test --return-code-on-test-failure").succeeds().says("Building p");
    ws.colcon("test-result").succeeds().prints("Summary: 1 test,");
    assert_eq!(ws.read("build/p/colcon_test.rc"), "0\n");
}

#[test]
fn an_ament_test_counts_once_and_a_cut_off_result_is_an_error() {
    let ws = Workspace::new();
    let junit = "<testsuite tests='2' failures='1'>\n<testcase name='good'/>\n\
                 <testcase name='bad'><failure message='1 is not 2'/></testcase></testsuite>";
    let body = r#"find_package(ament_cmake_test REQUIRED)
        set(result "${AMENT_TEST_RESULTS_DIR}/p/unit.xml")
        ament_add_test(unit COMMAND cp "${CMAKE_SOURCE_DIR}/junit.xml" "${result}")
        configure_file(junit.xml data.xml COPYONLY)"#;
    ws.ament_cmake("p", &[], body).write("src/p/junit.xml", junit);
    ws.devros("test").fails().says("p: unit: bad").says("1 is not 2").says("1 passed, 1 failed");
    ws.devros("build").succeeds().says("0 built, 1 fresh");

    ws.devros("test --ctest-args -E unit").succeeds().says("the filter matches no test in p");
    assert!(!ws.has("build/p/test_results/p/unit.xml"));
    assert!(ws.has("build/p/data.xml"), "a file that the build made is not a result to remove");

    ws.remove("build/p/data.xml").write("build/p/test_results/p/unit.xml", &junit[..50]);
    ws.devros("test-result").fails().says("build/p/test_results/p/unit.xml:2: ");
}

#[test]
fn tests_are_built_with_the_options_of_the_last_build() {
    let ws = Workspace::new();
    ws.ctests("p", "", &[("t", "true")]);
    ws.devros("build --build-base out").succeeds();
    ws.devros("test -j1").succeeds().builds(&[]).restores(&[]).says("1 passed");
    ws.devros("test-result").succeeds().prints("Summary: 1 test,");

    ws.devros("build --build-base out --cmake-args -DBUILD_TESTING=OFF").succeeds();
    ws.write("src/p/CMakeLists.txt", ws.read("src/p/CMakeLists.txt") + "\n# An edit.\n");
    let outcome = ws.devros("test").succeeds().says("1 built");
    outcome.says("no tests in p, because the last build had BUILD_TESTING=OFF");
    ws.devros("test-result").succeeds().prints("Summary: 0 tests,");
}

#[test]
fn ctest_repeats_single_tests() {
    let ws = Workspace::new();
    ws.ctests("p", "", &[("steady", "true"), ("third", "echo >>runs; [ $(wc -l <runs) = 3 ]")]);
    ws.devros("test --retest-until-pass 2").succeeds().says("2 passed");
    ws.write("build/p/runs", "\n\n");
    ws.devros("test --retest-until-fail 1").fails().says("1 passed, 1 failed");
}

#[test]
fn catkin_tests_run_and_count_once() {
    let ws = Workspace::new();
    let lists = r#"cmake_minimum_required(VERSION 3.16)
        project(old)
        find_package(catkin REQUIRED)
        catkin_package()
        file(MAKE_DIRECTORY ${CATKIN_TEST_RESULTS_DIR}/old)
        catkin_run_tests_target(shell good good.xml
          COMMAND "cp ${CMAKE_SOURCE_DIR}/junit.xml ${CATKIN_TEST_RESULTS_DIR}/old/good.xml")
        catkin_run_tests_target(shell silent silent.xml COMMAND "echo wrote nothing")"#;
    (ws.manifest("old", "catkin", "<buildtool_depend>catkin</buildtool_depend>"))
        .write("src/old/CMakeLists.txt", lists)
        .write("src/old/junit.xml", "<testsuite tests='2' failures='0' errors='0'/>");
    ws.devros("test").fails().says("old_shell_silent").says("2 passed, 1 failed");
    ws.devros("build").succeeds().says("0 built, 1 fresh");
}
