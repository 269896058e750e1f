//! The job budget, isolation, and stopping.

use std::process::Stdio;

use rustix::process::{Pid, Signal, kill_process, test_kill_process};

use crate::support::{Run, Workspace, tools, wait_for};

/// Logs how many jobs are running. It stays until `$WANTED` have run at once, and a moment more,
/// so that a job too many would be seen. Giving up keeps a job too few from hanging the test.
const JOB: &str = r#"#!/bin/sh
cd "$HOME" && mkdir -p running && touch running/$$
for _ in $(seq 400); do
    count=$(ls running | wc -l)
    echo "$count" >>counts
    [ "$count" -lt "$WANTED" ] || touch reached
    [ -e reached ] && break
    sleep 0.05
done
sleep 0.2
ls running | wc -l >>counts
rm running/$$
"#;

/// Two packages of four jobs each.
fn busy_workspace() -> Workspace {
    let ws = Workspace::new();
    let job = ws.write_program("job", JOB).path("job");
    let body = format!(
        "foreach(n 1 2 3 4)\nadd_custom_target(job${{n}} ALL COMMAND {})\nendforeach()",
        job.display()
    );
    ws.cmake("a", &[], "NONE", &body).cmake("b", &[], "NONE", &body);
    ws
}

#[track_caller]
fn assert_most_at_once(ws: &Workspace, wanted: usize, script: &str) -> crate::support::Outcome {
    let outcome = ws.bash(&format!("export WANTED={wanted}; {script}")).succeeds();
    let counts = ws.read("../home/counts");
    assert_eq!(counts.lines().map(|count| count.parse().unwrap()).max(), Some(wanted), "{outcome}");
    outcome
}

#[test]
fn the_budget_is_used_and_never_passed_with_each_build_tool() {
    let current = tools::bin("conda");
    let (make, ninja) = (current.join("make"), current.join("ninja"));
    for arguments in [
        "-DCMAKE_MAKE_PROGRAM=/usr/bin/make".to_owned(),
        format!("-DCMAKE_MAKE_PROGRAM={}", make.display()),
        format!("-GNinja -DCMAKE_MAKE_PROGRAM={}", ninja.display()),
    ] {
        let script =
            format!("CMAKE_BUILD_PARALLEL_LEVEL=9 devros build -j3 --cmake-args {arguments}");
        assert_most_at_once(&busy_workspace(), 3, &script).never_says("warning");
    }
}

#[test]
fn a_ninja_too_old_for_the_pool_gets_its_share() {
    let script = "devros build a -j3 --cmake-args -GNinja -DCMAKE_MAKE_PROGRAM=/usr/bin/ninja";
    assert_most_at_once(&busy_workspace(), 3, script);
}

#[test]
fn an_old_make_that_a_script_starts_under_ninja_joins_the_pool() {
    let ws = Workspace::new();
    let job = ws.write_program("job", JOB).path("job");
    let [make, ninja] =
        [tools::bin("ubuntu-22.04").join("make"), tools::bin("conda").join("ninja")];
    let rules = format!("all:\n\t$(MAKE) 1 2 3 4\n1 2 3 4:\n\t{}\n", job.display());
    let body = "add_custom_target(hidden ALL sh run.sh WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})";
    ws.cmake("a", &[], "NONE", body)
        .write("src/a/run.sh", format!("{} >&2", make.display()))
        .write("src/a/Makefile", rules);
    let script =
        format!("devros build -j3 --cmake-args -GNinja -DCMAKE_MAKE_PROGRAM={}", ninja.display());
    assert_most_at_once(&ws, 3, &script).never_says("warning");
}

#[test]
fn makeflags_set_the_budget_when_no_flag_does() {
    assert_most_at_once(&busy_workspace(), 1, "MAKEFLAGS=-j1 devros build a");
    assert_most_at_once(&busy_workspace(), 3, "MAKEFLAGS=-j1 devros build a --jobs 3");
}

#[test]
fn a_sequential_executor_runs_one_package_at_a_time() {
    let ws = Workspace::new();
    ws.scripted("a", &[], JOB).scripted("b", &[], JOB);
    assert_most_at_once(&ws, 1, "devros build -j4 --executor sequential");
}

#[test]
fn with_a_distributing_launcher_local_steps_stay_within_the_cores() {
    let ws = Workspace::new();
    ws.scripted("a", &[], JOB)
        .scripted("b", &[], JOB)
        .write("devros.local.toml", "build.launcher = 'distcc'");
    let first_core = "$(taskset -cp $$ | grep -oE '[0-9]+' | sed -n 2p)";
    assert_most_at_once(&ws, 1, &format!("taskset -c {first_core} devros build -j8"));
}

#[test]
fn when_memory_is_low_no_job_starts_beside_another() {
    let ws = busy_workspace();
    ws.write("meminfo", "MemTotal: 16000000 kB\nMemAvailable: 204800 kB\n");
    let script = "unshare --map-root-user --mount sh -c 'mount --bind meminfo /proc/meminfo && devros build -j4'";
    assert_most_at_once(&ws, 1, script).says("memory is low (200 MiB available)");
}

#[test]
fn the_longest_chain_starts_first() {
    let ws = Workspace::new();
    let log = "echo $DEVROS_PACKAGE >>../../order";
    ws.scripted("alone", &[], log).scripted("x", &[], log).scripted("y", &["x"], log).scripted(
        "z",
        &["y"],
        log,
    );
    ws.build("-j1");
    assert!(ws.read("order").starts_with("x\ny\n"), "{}", ws.read("order"));
}

#[test]
fn an_undeclared_dependency_fails_even_from_an_activated_shell() {
    let ws = Workspace::new();
    ws.ament_cmake("base", &[], "").build("");
    ws.ament_cmake("top", &[], "find_package(base REQUIRED)");
    let outcome = ws.bash("source install/setup.bash && devros build").fails();
    outcome.says("add <depend>base</depend> to src/top/package.xml");
}

#[test]
fn ctrl_c_stops_every_child_and_exits_130() {
    let ws = Workspace::new();
    let stubborn = "(trap '' INT TERM; exec sleep 600) &\necho $! >../../child.new\nmv ../../child.new ../../child\nwait";
    ws.scripted("a", &[], stubborn).scripted("b", &["a"], "");
    let build = ws.build_command("").stderr(Stdio::piped()).spawn().unwrap();
    wait_for(|| ws.has("child"));

    kill_process(Pid::from_child(&build), Signal::INT).unwrap();
    let output = build.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(130));
    assert!(String::from_utf8_lossy(&output.stderr).contains("2 not built"));
    let child = Pid::from_raw(ws.read("child").trim().parse().unwrap()).unwrap();
    let is_zombie = || {
        ws.command("ps")
            .args(["-o", "stat=", "-p"])
            .arg(child.as_raw_nonzero().to_string())
            .run()
            .stdout
            .starts_with('Z')
    };
    wait_for(|| test_kill_process(child).is_err() || is_zombie());
}

#[test]
fn in_a_merged_tree_a_package_gets_the_hooks_of_its_dependencies_at_every_depth() {
    let ws = Workspace::new();
    let install = |name: &str, depends: &[&str], hook: &str| {
        let script = format!(
            "cd \"$DEVROS_INSTALL_DIR\"; mkdir -p bin; touch bin/{name}\n\
             echo '{hook}' > {name}.dsv; echo \"$LIST\" > {name}.saw"
        );
        ws.scripted(name, depends, &script)
            .write(format!("src/{name}/colcon.pkg"), format!("hooks: [{name}.dsv]"));
    };
    install("a", &[], "prepend-non-duplicate;LIST;/one");
    install("b", &["a"], "prepend-non-duplicate;LIST;/two");
    install("c", &["b"], "prepend-non-duplicate;LIST;/one");
    install("d", &["a"], "set;LIST;/anew");
    install("e", &["d"], "prepend-non-duplicate;LIST;/one");
    install("after_c", &["c"], "");
    install("after_e", &["e"], "");
    ws.build("--merge-install");
    assert_eq!(ws.read("install/after_c.saw"), "/two:/one\n");
    assert_eq!(ws.read("install/after_e.saw"), "/one:/anew\n");
}
