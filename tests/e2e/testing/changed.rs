//! `devros test --changed`.

use crate::support::{Outcome, Run, Workspace, wait_for};

impl Workspace {
    /// A package that installs its `data/`, and whose one test is a script among its sources.
    pub(super) fn checked(&self, name: &str, tags: &str, script: &str) -> &Self {
        let lists = format!(
            "cmake_minimum_required(VERSION 3.16)\nproject({name} NONE)\nenable_testing()\n\
             install(DIRECTORY data/ DESTINATION share/{name}/data)\n\
             add_test(NAME check COMMAND sh check.sh WORKING_DIRECTORY ${{CMAKE_SOURCE_DIR}})\n"
        );
        self.manifest(name, "cmake", tags)
            .write(format!("src/{name}/CMakeLists.txt"), lists)
            .write(format!("src/{name}/data/value"), "good")
            .write(format!("src/{name}/check.sh"), script)
    }

    #[track_caller]
    fn retests(&self, flags: &str, names: &[&str]) -> Outcome {
        let outcome = self.devros(&format!("test --changed {flags}")).succeeds();
        assert_eq!(outcome.tested(), names, "{outcome}");
        outcome
    }
}

impl Outcome {
    pub(super) fn tested(&self) -> Vec<&str> {
        let lines = self.stderr.lines().filter_map(|it| it.trim_start().strip_prefix("Testing "));
        let mut names = Vec::from_iter(lines.filter_map(|it| it.split(' ').next()));
        names.sort_unstable();
        names
    }
}

/// `app` needs `base` only to run, and `tool` stands alone.
fn three() -> Workspace {
    let ws = Workspace::new();
    ws.checked("base", "", "true").checked("tool", "", "true");
    ws.checked(
        "app",
        "<exec_depend>base</exec_depend>",
        "cat ../../install/base/share/base/data/value",
    );
    ws
}

#[test]
fn only_what_an_edit_reaches_is_tested_and_all_results_stay() {
    let ws = three();
    assert_eq!(ws.devros("test").succeeds().tested(), ["app", "base", "tool"]);
    ws.retests("", &[]).says("3 passed; 3 unchanged");
    ws.write("src/base/data/value", "better")
        .retests("", &["app", "base"])
        .says("1 unchanged")
        .says("Testing app (install/base/share/base/data/value changed");
    ws.write("src/base/check.sh", ": edited").retests("", &["base"]);
    ws.write("src/base/data/unread", "").retests("", &["base"]);
    ws.write("src/tool/new_fixture", "").retests("", &["tool"]);
    assert!(ws.colcon("test-result").succeeds().stdout.contains("3 tests, 0 errors, 0 failures"));

    assert_eq!(ws.devros("test").succeeds().tested().len(), 3);
    ws.write("devros.toml", "test.changed = true");
    assert_eq!(ws.devros("test").succeeds().tested().len(), 0);
    assert_eq!(ws.devros("test --all").succeeds().tested().len(), 3);
    ws.write("devros.toml", "test.always = ['tool']").retests("", &["tool"]);
}

#[test]
fn it_works_without_a_store() {
    let ws = three();
    ws.write("devros.toml", "store.enabled = false").retests("", &["app", "base", "tool"]);
    ws.retests("", &[]);
    ws.remove("build/tool/Testing").retests("", &["tool"]);
}

#[test]
fn what_the_tests_use_outside_their_package_counts() {
    let ws = Workspace::new();
    ws.checked("a", "", "cat ../limits; echo $SPEED").write("src/limits", "1").retests("", &["a"]);
    ws.write("src/limits", "2").retests("", &["a"]);
    for (variables, tested) in [("BUILD_NUMBER=2", 0), ("SPEED=2", 1), ("RMW_IMPLEMENTATION=x", 1)]
    {
        let outcome = ws.bash(&format!("{variables} devros test --changed")).succeeds();
        assert_eq!(outcome.tested().len(), tested, "{variables}");
    }
}

#[test]
fn a_test_program_that_is_built_from_something_else_runs_again() {
    let ws = Workspace::new();
    let body = "enable_testing()\nadd_executable(check check.c)\nadd_test(NAME c COMMAND check)";
    ws.cmake("a", &[], "C", body).write("src/status.h", "#define STATUS 0");
    ws.write("src/a/check.c", "#include \"../status.h\"\nint main(void) { return STATUS; }");
    ws.retests("", &["a"]);
    ws.write("src/status.h", "#define STATUS 1").devros("test --changed").fails();
}

#[test]
fn a_failure_or_a_narrowed_run_is_never_taken_for_a_pass() {
    let ws = Workspace::new();
    // No watcher sees /proc.
    let script = "! grep -q unlucky /proc/$PPID/environ";
    ws.checked("a", "", script).retests("--ctest-args -R check", &["a"]);
    ws.retests("", &["a"]);
    ws.retests("", &[]);
    ws.bash("DAY=unlucky devros test").fails();
    ws.retests("--ctest-args -R nothing", &["a"]);
    ws.retests("", &["a"]);
    ws.retests("", &[]);
}

#[test]
fn a_filter_that_matches_nothing_is_no_failure() {
    let ws = Workspace::new().with_store();
    ws.checked("a", "", "true").retests("", &["a"]);
    ws.retests("--ctest-args -R nothing", &["a"]);
    ws.retests("", &[]);
}

#[test]
fn an_edit_while_the_tests_run_is_not_taken_as_tested() {
    let ws = Workspace::new();
    let script = "cat fixture; touch ~/started; until [ -e ~/edited ]; do sleep 0.05; done";
    ws.checked("a", "", script).write("src/a/fixture", "1");
    std::thread::scope(|scope| {
        let mut command = ws.command("devros");
        let run = scope.spawn(move || command.arg("test").run());
        wait_for(|| ws.home.join("started").exists());
        ws.write("src/a/fixture", "2").write(ws.home.join("edited"), "");
        run.join().unwrap().succeeds();
    });
    ws.retests("", &["a"]);
}

#[test]
fn a_fresh_checkout_neither_builds_nor_tests_what_a_change_does_not_reach() {
    let ws = three();
    ws.cmake("untested", &[], "NONE", "").ament_python("snake", &[]);
    ws.write("src/snake/test/test_it.py", "def test_it(tmp_path):\n    (tmp_path / 'a').touch()\n");
    let key = ws.devros("store keygen ../key").succeeds().stdout;
    let settings = format!(
        "store.portable = true\n[store.remote]\nurl = '../share'\npublic_keys = ['{}']",
        key.trim()
    );
    ws.write("devros.toml", &settings).write("../share/.keep", "");
    ws.devros("test").succeeds();
    ws.devros("store push --key ../key").succeeds().says("Pushed the pass of app");
    ws.devros("store gc --all").succeeds();

    let job = ws.sibling("another-job");
    ws.bash("cp -R src devros.toml ../another-job").succeeds();
    job.write("src/app/check.sh", ": edited");
    job.retests("", &["app"]).builds(&["app"]).says("4 passed; 4 unchanged");
    assert!(job.colcon("test-result").succeeds().stdout.contains("4 tests, 0 errors, 0 failures"));
    job.retests("", &[]).builds(&[]);
}

#[test]
fn a_long_run_holds_up_only_what_would_disturb_it() {
    let ws = three();
    ws.write("src/app/check.sh", "touch ~/started; until [ -e ~/go ]; do sleep 0.05; done");
    std::thread::scope(|scope| {
        let start = |arguments: &'static str| {
            let mut command = ws.command("bash");
            let line = format!("devros {arguments} 2>>~/said");
            scope.spawn(move || command.args(["-c", &line]).run())
        };
        let tests = start("test app");
        wait_for(|| ws.home.join("started").exists());
        ws.devros("test tool base").succeeds().builds(&["tool"]).never_says("Waiting");
        ws.write("src/base/data/value", "better");
        let build = start("build");
        wait_for(|| ws.read(ws.home.join("said")).contains("Waiting for `devros test app`"));
        assert_eq!(ws.read("install/base/share/base/data/value"), "good");
        ws.write(ws.home.join("go"), "");
        tests.join().unwrap().succeeds();
        build.join().unwrap().succeeds();
    });
    assert_eq!(ws.read("install/base/share/base/data/value"), "better");
}

#[test]
fn a_failure_withdraws_the_pass_in_the_store_too() {
    let ws = Workspace::new();
    ws.checked("p", "", "test ! -e ~/.ros/broken").retests("", &["p"]);
    ws.write(ws.home.join(".ros/broken"), "").devros("test").fails();
    ws.remove_outputs().devros("test --changed").fails();
}

#[test]
fn a_files_size_the_screen_and_the_locale_count() {
    let ws = Workspace::new();
    ws.write("data/map", "full").checked("p", "", "test -s ../../data/map").retests("", &["p"]);
    ws.retests("", &[]);
    for (name, value) in [("DISPLAY", ":9"), ("LC_NUMERIC", "C")] {
        let mut test = ws.command(ws.build_command("").get_program());
        let outcome = test.args(["test", "--changed"]).env(name, value).run().succeeds();
        assert_eq!(outcome.tested(), ["p"]);
    }
    ws.retests("", &[]).says("1 unchanged");
    ws.write("data/map", "").devros("test --changed").fails();
}

#[test]
fn a_test_is_not_passed_over_once_anything_that_it_used_has_changed() {
    let database = "python3 -c \"import sqlite3, sys; sqlite3.connect('../../db').executescript(sys.argv[1])\"";
    let plugin = "echo 'int main() { return dlopen(\"libnew.so\", 2) != 0; }' | cc -include dlfcn.h -xc - -o ~/seek";
    for (before, check, change) in [
        ("mkdir ~/.ros; echo 1 >~/.ros/camera", "grep -q 1 ~/.ros/camera", "echo 2 >~/.ros/camera"),
        ("mkdir ~/logs", "echo >~/logs/run", "rm -r ~/logs"),
        (plugin, "LD_LIBRARY_PATH=$HOME ~/seek", "echo 'int a;' | cc -shared -xc - -o ~/libnew.so"),
        (
            &format!("cd src/a; {database} 'create table runs(at)'"),
            &format!("{database} 'insert into runs values(1)'"),
            &format!("cd src/a; {database} 'drop table runs'"),
        ),
    ] {
        let ws = Workspace::new();
        ws.checked("a", "", check).bash(before).succeeds();
        ws.retests("", &["a"]);
        ws.bash(change).succeeds();
        ws.devros("test --changed").fails().says("Failed a");
    }
}

#[test]
fn a_recording_that_no_test_opens_is_not_read() {
    let ws = Workspace::new();
    ws.checked("a", "", "true").write("src/a/day.mcap", "1");
    ws.bash("strace -f -qq -e trace=open,openat -o ~/opened devros test").succeeds();
    let opened = ws.read("../home/opened");
    assert!(opened.contains("check.sh") && !opened.contains("day.mcap"));
    ws.write("src/a/day.mcap", "2").retests("", &[]);
}

#[test]
fn tests_with_a_gap_always_run() {
    let ws = Workspace::new();
    ws.checked("a", "", "~/static");
    ws.bash("echo 'int main() {}' | cc -static -xc - -o ~/static").succeeds();
    for _ in 0..2 {
        assert_eq!(ws.without_kernel("test --changed").run().succeeds().tested(), ["a"]);
    }
    ws.retests("", &["a"]);
    ws.retests("", &[]);
}
