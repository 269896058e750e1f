//! A command is stopped as Ctrl-C would stop it: each node gets one `SIGINT`, and time to shut down.

use std::process::Stdio;

use super::*;
use crate::support::tools;

/// Enters each event of its life into `events`. Its shutdown lasts until `hold` is gone, and long
/// enough for a launcher to pass a signal on.
const NODE: &str = r#"
import os, signal, time
def log(event):
    with open("events", "a") as events: events.write(event + " ")
heard = []
for number in signal.SIGINT, signal.SIGTERM:
    signal.signal(number, lambda it, _: (log(signal.Signals(it).name), heard.append(it)))
log("started")
while not heard: time.sleep(0.01)
time.sleep(0.5)
while os.path.exists("hold"): time.sleep(0.01)
log("parked")
"#;

/// As `ros2 launch` does, it passes `SIGINT` on unless its input is a terminal.
const LAUNCH: &str = r#"
import signal, subprocess, sys, time
signal.signal(signal.SIGINT, lambda *_: sys.stdin.isatty() or (time.sleep(0.1), node.send_signal(2)))
node = subprocess.Popen([sys.executable, "node.py"])
node.wait()
"#;

const ONE_LIFE: &str = "started SIGINT parked ";

fn robot() -> Workspace {
    let ws = workspace();
    ws.write("node.py", NODE).write("launch.py", LAUNCH).write("events", "");
    ws
}

fn wait_until(ws: &Workspace, event: &str, times: usize) {
    wait_for(|| ws.read("events").matches(event).count() >= times);
}

#[test]
fn a_restart_and_ctrl_c_interrupt_each_node_once_whatever_started_it() {
    for command in [
        "python3 launch.py",
        "sh -c 'python3 launch.py; exit'",
        "python3 -c 'import subprocess; subprocess.run([\"python3\", \"launch.py\"])'",
        // The first process is gone long before its node.
        "sh -c 'python3 node.py &'",
    ] {
        let ws = robot();
        let (mut terminal, _) = start(&ws, &format!("devros watch -- {command}"));
        wait_until(&ws, "started", 1);
        save(&ws, "src/a/data", "two\n");
        round(&mut terminal, &["Restarting"]);
        wait_until(&ws, "started", 2);
        end(terminal);
        assert_eq!(ws.read("events"), ONE_LIFE.repeat(2), "{command}");
    }
}

#[test]
fn without_a_terminal_any_end_of_devros_interrupts_each_node_once() {
    for signals in [&["INT", "INT"][..], &["TERM"], &["KILL"], &["INT", "KILL"]] {
        let ws = robot();
        let mut watch = ws.command("setsid");
        watch.args([tools::DEVROS, "watch", "--", "python3", "launch.py"]);
        let mut watch = watch.stdin(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        wait_until(ws.write("hold", ""), "started", 1);
        for signal in signals {
            ws.bash(&format!("kill -{signal} {}", watch.id())).succeeds();
            wait_until(&ws, "SIGINT", 1);
        }
        wait_until(ws.remove("hold"), "parked", 1);
        watch.wait().unwrap();
        assert_eq!(ws.read("events"), ONE_LIFE, "{signals:?}");
    }
}

#[test]
fn a_slow_shutdown_is_waited_for_and_ctrl_c_during_it_starts_nothing() {
    let ws = robot();
    let (mut terminal, _) = start(ws.write("hold", ""), "devros watch -- python3 launch.py");
    wait_until(&ws, "started", 1);
    save(&ws, "src/a/data", "two\n");
    terminal.read_until("Waiting up to 30s for python3, python3 to shut down");
    terminal.press("\x03");
    terminal.read_until("^C");
    std::thread::sleep(Duration::from_millis(300));
    ws.remove("hold");
    terminal.read_until(Terminal::READY);
    assert_eq!(ws.read("events"), ONE_LIFE);
}

#[test]
fn a_second_ctrl_c_is_passed_on() {
    let ws = robot();
    let (mut terminal, _) = start(ws.write("hold", ""), "devros watch -- python3 launch.py");
    wait_until(&ws, "started", 1);
    terminal.press("\x03");
    terminal.read_until("to shut down");
    terminal.press("\x03");
    wait_until(&ws, "SIGINT", 2);
    ws.remove("hold");
    terminal.read_until(Terminal::READY);
    assert_eq!(ws.read("events"), "started SIGINT SIGINT parked ");
}

#[test]
fn a_node_that_hangs_is_ended_after_the_stop_timeout() {
    let ws = robot();
    let line = "devros watch --stop-timeout 1 -- python3 node.py";
    let (terminal, _) = start(ws.write("hold", ""), line);
    wait_until(&ws, "started", 1);
    assert!(end(terminal).contains("python3 did not end within 1s of SIGINT"));
    assert_eq!(ws.read("events"), "started SIGINT SIGTERM ");
}

#[test]
fn the_commands_input_is_empty() {
    let ws = workspace();
    let (terminal, _) = start(&ws, "devros watch -- sh -c 'wc -c > counting; mv counting count'");
    wait_for(|| ws.has("count"));
    assert_eq!(ws.read("count"), "0\n");
    end(terminal);
}

#[test]
fn under_run_and_exec_ctrl_c_interrupts_each_node_once() {
    for line in ["devros run tool --prefix 'python3 launch.py'", "devros exec python3 launch.py"] {
        let ws = robot();
        package(&ws, "tool", &[], "install -D /bin/true \"$DEVROS_INSTALL_DIR/bin/tool\"");
        let mut terminal = ws.terminal_with(Shell::Bash, "");
        ws.build("a").succeeds();
        terminal.cd(&ws.root);
        terminal.begin(line);
        wait_until(&ws, "started", 1);
        terminal.press("\x03");
        terminal.read_until(Terminal::READY);
        assert_eq!(ws.read("events"), ONE_LIFE, "{line}");
    }
}
