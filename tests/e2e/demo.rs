//! `devros demo`.

use std::io::{BufRead, BufReader};
use std::os::unix::fs::symlink;
use std::process::{Command, Stdio};

use rustix::process::{Pid, Signal, kill_process};

use crate::environment::install;
use crate::support::{Run, Shell, Terminal, Workspace, tools};

const HELLO: &str = "[talker] Hello, world (on domain 42)";

/// The demo on a machine with bash and Debian's Python alone, with `tmp` for its folder.
fn demo(ws: &Workspace) -> Command {
    ws.write("tmp/kept", "").write("bin/kept", "");
    for program in ["bash", "sh", "python3"] {
        symlink(format!("/usr/bin/{program}"), ws.path("bin").join(program)).unwrap();
    }
    let mut command = ws.command(tools::DEVROS);
    command.arg("demo").env("TMPDIR", ws.path("tmp")).env("PATH", ws.path("bin"));
    command
}

fn entries(ws: &Workspace, folder: &str) -> usize {
    walkdir::WalkDir::new(ws.path(folder)).min_depth(1).into_iter().count()
}

#[test]
fn without_a_terminal_it_plays_through_and_leaves_no_trace() {
    let ws = Workspace::new();
    install(&ws, "sourced", "", "set;ROS_DOMAIN_ID;1\n");
    ws.write("../home/.config/devros/config.toml", "not even TOML")
        .write("../home/.colcon/defaults.yaml", "build: [")
        .write("../home/.bashrc", "exit 3");
    let before = entries(&ws, "../home");
    let mut command = demo(&ws);
    command.env("COLCON_PREFIX_PATH", ws.path("install")).env("DEVROS_PROFILE", "mine");
    let outcome = command.run().succeeds();
    let story = ["2 built", "activated demo_ws (2 packages)", HELLO, "1 built, 1 fresh"];
    let rest = story.iter().try_fold(&*outcome.stdout, |rest, it| Some(rest.split_once(it)?.1));
    assert!(rest.is_some_and(|rest| rest.ends_with("\nno demo_talker here\n")), "{outcome}");
    assert!(!outcome.stdout.contains("warning"), "{outcome}");
    assert_eq!((entries(&ws, "tmp"), entries(&ws, "../home")), (1, before));
}

#[test]
fn on_a_terminal_it_hands_the_shell_over_until_exit() {
    let ws = Workspace::new();
    ws.write("tmp/kept", "").write("devros.toml", "[env]\nMINE = 'yes'\n");
    ws.devros("allow").succeeds();
    let mut terminal = ws.terminal(Shell::Bash);
    terminal.cd(&ws.root);
    terminal.begin("TMPDIR=$PWD/tmp devros demo");
    for marker in ["2 built", HELLO, "1 fresh", "Your turn", "(demo) "] {
        terminal.read_until(marker);
    }
    terminal.press("cd demo_ws; echo \"<$MINE>\"; demo_talker\r");
    assert!(terminal.read_until(HELLO).ends_with("<>"));
    terminal.read_until("[demo_ws] ");
    terminal.press("false\rexit\r");
    assert!(terminal.read_until(Terminal::READY).contains("Removed"));
    assert_eq!(terminal.run("echo $? $MINE"), "0 yes");
    assert_eq!(entries(&ws, "tmp"), 1);
    assert!(!ws.has("../home/.bash_history"));
}

#[test]
fn a_demo_that_is_ended_during_its_build_still_removes_its_folder() {
    let ws = Workspace::new();
    let mut child = demo(&ws).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    assert!(lines.any(|line| line.contains("Building")));
    kill_process(Pid::from_child(&child), Signal::TERM).unwrap();
    assert!(!lines.any(|line| line == HELLO));
    assert_eq!(child.wait().unwrap().code(), Some(143));
    assert_eq!(entries(&ws, "tmp"), 1);
}

#[test]
fn without_setuptools_it_says_what_to_install() {
    let ws = Workspace::new();
    ws.bash("/usr/bin/python3 -m venv --without-pip bare").succeeds();
    let path = format!("{}:/usr/bin", ws.path("bare/bin").display());
    demo(&ws).env("PATH", path).run().fails().says("cannot import setuptools").says("apt install");
}

#[test]
fn colcon_builds_the_demos_workspace_too() {
    let ws = Workspace::new();
    let sources = concat!(env!("CARGO_MANIFEST_DIR"), "/src/demo/workspace/src");
    ws.command("cp").args(["-r", sources, "."]).run().succeeds();
    ws.colcon("build").succeeds().never_says("WARNING");
    ws.bash(". install/setup.bash; ROS_DOMAIN_ID=42 demo_talker").succeeds().prints(HELLO);
}
