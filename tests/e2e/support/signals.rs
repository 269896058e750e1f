//! Checks that a program beyond sudo or a container's command has the terminal and the signals.

use super::Terminal;

/// Reads a line, and prints it with each Ctrl-C. It ends at SIGTERM, with 40 and their number.
pub const PROGRAM: &str = r#"#!/usr/bin/python3
import os, signal, sys
signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, signal.SIGTERM})
print("terminal" if sys.stdin.isatty() and sys.stdout.isatty() else "no terminal", "asks", flush=True)
print("read", input().upper(), flush=True)
count = 0
while signal.sigwait({signal.SIGINT, signal.SIGTERM}) == signal.SIGINT:
    count += 1
    print("interrupted", flush=True)
    open("interrupted", "w").close()
sys.exit(40 + count)
"#;

/// `command` runs [`PROGRAM`], in the current folder of a bash.
#[track_caller]
pub fn assert_all_arrives(terminal: &mut Terminal, command: &str) {
    let stop = "until [ -e interrupted ]; do sleep 0.1; done; kill $(cat typed.pid)";
    terminal.run(&format!("rm -f interrupted; (sh -c '{stop}' &)"));
    terminal.begin(&format!("sh -c 'echo $$ >typed.pid; exec {command}'"));
    let printed = terminal.read_until("asks");
    assert!(printed.lines().last() == Some("terminal"), "{printed}");
    terminal.press("hello\r");
    terminal.read_until("read HELLO");
    terminal.press("\x03");
    terminal.read_until("interrupted");
    terminal.read_until(Terminal::READY);
    assert_eq!(terminal.run("echo $?"), "41");
}
