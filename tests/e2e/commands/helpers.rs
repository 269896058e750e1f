//! Compiling through real distccd servers.

use rustix::process::{Pid, Signal, kill_process_group};

use super::ALL;
use crate::store::servers::{Server, free_port};
use crate::support::{Outcome, Run, Workspace};

struct Helper(Server);

impl Helper {
    /// It runs `compiler`, a script, in place of any.
    fn start(ws: &Workspace, compiler: &str) -> Self {
        use std::os::unix::process::CommandExt;
        let port = free_port();
        let folder = tempfile::Builder::new().prefix("devros-helper-").tempdir().unwrap().keep();
        let programs = ["cc", "c++"].map(|name| folder.join(name).display().to_string());
        for program in &programs {
            ws.write_program(program, &format!("#!/bin/sh\n{compiler}\n"));
        }
        ws.write(folder.join("list"), programs.join("\n") + "\n");
        // It gives up root.
        ws.bash(&format!("chmod 777 {}", folder.display())).succeeds();
        let mut command = ws.command("distccd");
        command.args(["--no-detach", "--daemon", "--listen", "127.0.0.1", "--allow", "127.0.0.1"]);
        command.args(["--log-file", "/dev/null", "--jobs", "8", "--port", &port.to_string()]);
        command.env("DISTCC_CMDLIST", folder.join("list")).current_dir(&folder).process_group(0);
        Self(Server::start(&mut command, port))
    }

    fn plain(ws: &Workspace) -> Self {
        Self::start(ws, "exec /usr/bin/cc \"$@\"")
    }

    fn host(&self) -> String {
        format!("127.0.0.1:{}/3", self.0.port)
    }
}

impl Drop for Helper {
    fn drop(&mut self) {
        let folder = std::fs::read_link(format!("/proc/{}/cwd", self.0.process.id()));
        kill_process_group(Pid::from_child(&self.0.process), Signal::KILL).unwrap();
        if let Some(folder) = folder.ok().filter(|it| it.join("list").exists()) {
            std::fs::remove_dir_all(folder).unwrap();
        }
    }
}

fn distributed() -> Workspace {
    let ws = Workspace::new().with_store();
    ws.three_files().write("devros.toml", "build.launcher = 'distcc'\n");
    ws
}

fn with_hosts(ws: &Workspace, hosts: &[String], line: &str) -> Outcome {
    ws.command("bash").args(["-c", line]).env("DISTCC_HOSTS", hosts.join(" ")).run()
}

#[test]
fn compiles_spread_over_the_slots_and_the_store_is_asked_first() {
    let ws = distributed();
    let helpers = [Helper::plain(&ws), Helper::plain(&ws)];
    let hosts = helpers.each_ref().map(Helper::host);
    let built = with_hosts(&ws, &hosts, "taskset -c 0 devros build --timings").succeeds();
    built.says("3 compiles ran elsewhere").never_says("warning");
    assert!(ws.read("log/latest_build/timings.html").contains("with 7 jobs"));
    with_hosts(ws.remove_outputs(), &hosts, "devros build").succeeds().restores(&["p"]);
    ws.replace("src/p/one.c", "1", "5");
    let built = with_hosts(&ws, &hosts, "devros build").succeeds();
    built.says("2 of 4 commands spared; 1 compile ran elsewhere");
    assert_eq!(ws.output_of("p"), "7");
    with_hosts(&ws, &hosts, "devros doctor --all").prints("2 helpers with 6 slots");
}

#[test]
fn an_error_is_told_once_and_blames_no_helper() {
    let ws = distributed();
    let helper = Helper::plain(ws.replace("src/p/one.c", "1", "broken"));
    let failed =
        with_hosts(&ws, &[helper.host()], "devros build").fails().never_says("gets no compiles");
    assert_eq!(failed.stderr.matches("undeclared (first use").count(), 1, "{failed}");
}

#[test]
fn code_for_this_processor_is_compiled_here() {
    let ws = distributed();
    let helper = Helper::plain(&ws);
    let flag = if cfg!(target_arch = "aarch64") { "-mcpu=native" } else { "-march=native" };
    let line = format!("env DISTCC_HOSTS={} CFLAGS={flag} devros build", helper.host());
    ws.traced(&line).compiles(&ALL).outcome.never_says("elsewhere");
}

#[test]
fn a_helper_that_is_down_stalls_or_has_another_compiler_gets_one_warning() {
    let ws = distributed();
    let stalled = Helper::plain(&ws);
    kill_process_group(Pid::from_child(&stalled.0.process), Signal::STOP).unwrap();
    let stalls_later =
        "[ -e ${0%/*}/seen ] && exec sleep 600; touch ${0%/*}/seen; exec /usr/bin/cc \"$@\"";
    let others = [Helper::start(&ws, stalls_later), Helper::start(&ws, "exec clang \"$@\"")];
    let faults = [
        (format!("127.0.0.1:{}", free_port()), "refused"),
        (stalled.host(), "it does not answer"),
        (others[0].host(), "it does not answer"),
        (others[1].host(), "has version"),
    ];
    for (host, fault) in faults {
        let hosts = [host];
        let built = with_hosts(ws.remove_outputs(), &hosts, "timeout 100 devros build --no-store")
            .succeeds();
        assert_eq!(built.stderr.matches("warning").count(), 1, "{built}");
        built.says("gets no compiles").says(fault).never_says("elsewhere");
        assert_eq!(ws.output_of("p"), "3");
        with_hosts(&ws, &hosts, "devros doctor").prints(fault);
    }
}

#[test]
fn an_icecream_cluster_without_a_scheduler_gets_one_warning() {
    let ws = Workspace::new();
    ws.three_files().write("devros.toml", "build.launcher = 'icecc'");
    // It compiles here, as the real one does then.
    ws.write_program("../bin/icecc", "#!/bin/sh\nexec \"$@\"\n");
    let run = |verb| ws.bash(&format!("PATH=$PWD/../bin:$PATH devros {verb}")).succeeds();
    assert_eq!(run("build").stderr.matches("has no scheduler").count(), 1);
    run("doctor").prints("has no scheduler");
}
