//! A real interactive shell on a pseudo-terminal, with the hook in its start-up file.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::time::{Duration, Instant};

use regex_lite::Regex;
use rustix::event::{PollFd, PollFlags, Timespec};
use rustix::pty::{self, OpenptFlags};
use rustix::termios::Winsize;

use super::Workspace;

/// Printed when a command starts.
const RUNS: &str = "@runs@";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Shell {
    Bash,
    Zsh,
    Fish,
}

impl Shell {
    pub fn name(self) -> &'static str {
        self.choose("bash", "zsh", "fish")
    }

    pub fn choose<T>(self, bash: T, zsh: T, fish: T) -> T {
        match self {
            Self::Bash => bash,
            Self::Zsh => zsh,
            Self::Fish => fish,
        }
    }

    /// The line that evaluates what `command` prints.
    pub fn evaluate(self, command: &str) -> String {
        match self {
            Self::Fish => format!("{command} | source"),
            _ => format!("eval \"$({command})\""),
        }
    }

    pub fn hook_line(self) -> String {
        self.evaluate(&format!("devros hook {}", self.name()))
    }

    pub fn quote(self, path: impl AsRef<Path>) -> String {
        let text = path.as_ref().to_str().unwrap();
        match self {
            Self::Fish => format!("'{}'", text.replace('\\', "\\\\").replace('\'', "\\'")),
            _ => shell_words::quote(text).into_owned(),
        }
    }

    /// Writes the start-up file in `home`: a prompt that a [`Terminal`] recognises, then `lines`.
    pub fn write_startup_file(self, home: &Path, lines: &str) {
        let ready = Terminal::READY;
        let prompt = self.choose(
            format!("PS0={RUNS} PS1={ready}; unset HISTFILE"),
            format!(
                "unsetopt prompt_sp; PS1={ready}; runs() {{ print -n {RUNS}; }}\n\
                 preexec_functions=(runs)"
            ),
            format!(
                "set -g fish_greeting; set -g fish_autosuggestion_enabled 0\n\
                 function fish_prompt; printf {ready}; end\n\
                 function runs --on-event fish_preexec; printf {RUNS}; end"
            ),
        );
        if self == Self::Fish {
            // Without this folder, fish starts a Python that reads every manual page.
            for data in [".local/share", ".cache"] {
                fs::create_dir_all(home.join(format!("{data}/fish/generated_completions")))
                    .unwrap();
            }
            fs::create_dir_all(home.join(".config/fish")).unwrap();
        }
        let file = self.choose(".bashrc", ".zshrc", ".config/fish/config.fish");
        fs::write(home.join(file), format!("{prompt}\n{lines}\n")).unwrap();
    }
}

pub struct Terminal {
    pub shell: Shell,
    /// What it printed before its first prompt.
    pub greeting: String,
    child: Child,
    screen: File,
    unread: Vec<u8>,
    scratch: tempfile::TempDir,
}

impl Workspace {
    /// A shell in the home folder, with the hook and nothing else.
    pub fn terminal(&self, shell: Shell) -> Terminal {
        self.terminal_with(shell, &shell.hook_line())
    }

    pub fn terminal_with(&self, shell: Shell, startup_lines: &str) -> Terminal {
        shell.write_startup_file(&self.home, startup_lines);
        Terminal::start(shell, self.on_terminal().arg(shell.name()))
    }

    /// For [`Terminal::start`], once it has the program and its arguments.
    pub fn on_terminal(&self) -> Command {
        let mut command = self.command("setsid");
        command.arg("--ctty").current_dir(&self.home).env("TERM", "dumb");
        command
    }
}

impl Terminal {
    /// The prompt.
    pub const READY: &str = "@ready@";

    pub fn start(shell: Shell, command: &mut Command) -> Self {
        let flags = OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC;
        let screen = pty::openpt(flags).unwrap();
        pty::unlockpt(&screen).unwrap();
        let size = Winsize { ws_row: 50, ws_col: 400, ws_xpixel: 0, ws_ypixel: 0 };
        rustix::termios::tcsetwinsize(&screen, size).unwrap();
        let end = || pty::ioctl_tiocgptpeer(&screen, flags).unwrap();
        let child = command.stdin(end()).stdout(end()).stderr(end()).spawn().unwrap();
        let (greeting, unread, scratch) = (String::new(), Vec::new(), tempfile::tempdir().unwrap());
        let mut terminal = Self { shell, greeting, child, screen: screen.into(), unread, scratch };
        terminal.greeting = terminal.read_until(Self::READY);
        terminal
    }

    /// Types a line, and returns all that is printed from then to the next prompt.
    #[track_caller]
    pub fn run(&mut self, line: &str) -> String {
        self.begin(line);
        self.read_until(Self::READY)
    }

    /// Types a line, and waits only until it starts to run.
    #[track_caller]
    pub fn begin(&mut self, line: &str) {
        self.press(&format!("{line}\r"));
        self.read_until(RUNS);
    }

    pub fn press(&mut self, keys: &str) {
        self.screen.write_all(keys.as_bytes()).unwrap();
    }

    #[track_caller]
    pub fn cd(&mut self, folder: impl AsRef<Path>) -> String {
        self.run(&format!("cd {}", self.shell.quote(folder)))
    }

    /// Runs a command that does nothing, to get another prompt.
    #[track_caller]
    pub fn idle(&mut self) -> String {
        self.run("true")
    }

    /// What a program started from the shell inherits, less the shells' own bookkeeping.
    #[track_caller]
    pub fn variables(&mut self) -> BTreeMap<String, String> {
        let file: PathBuf = self.scratch.path().join("variables");
        assert_eq!(self.run(&format!("/usr/bin/env -0 > {}", file.display())), "");
        let all = fs::read_to_string(file).unwrap();
        let pairs = all.split('\0').filter_map(|record| record.split_once('='));
        let kept = pairs.filter(|(name, _)| !["_", "SHLVL", "PWD", "OLDPWD"].contains(name));
        kept.map(|(name, value)| (name.to_owned(), value.to_owned())).collect()
    }

    /// An exported variable, empty if there is none.
    #[track_caller]
    pub fn get(&mut self, name: &str) -> String {
        self.run(&format!("/usr/bin/printenv {name}"))
    }

    /// The text before `marker`, trimmed and without what only steers the cursor.
    #[track_caller]
    pub fn read_until(&mut self, marker: &str) -> String {
        let controls = Regex::new(r"\x1b(\[[0-9;?]*[a-zA-Z]|\(B)|[\r\x07]|[⏎¶] +\r(. \r)?");
        controls.unwrap().replace_all(&self.read_raw_until(marker), "").trim().to_owned()
    }

    #[track_caller]
    pub fn read_raw_until(&mut self, marker: &str) -> String {
        let deadline = Instant::now() + Duration::from_secs(60);
        let mut chunk = [0; 4096];
        loop {
            let mut windows = self.unread.windows(marker.len());
            if let Some(at) = windows.position(|window| window == marker.as_bytes()) {
                let read: Vec<u8> = self.unread.drain(..at + marker.len()).take(at).collect();
                return String::from_utf8_lossy(&read).into_owned();
            }
            let so_far = String::from_utf8_lossy(&self.unread);
            assert!(Instant::now() < deadline, "{:?} printed no {marker}: {so_far:?}", self.shell);
            let mut waiting = [PollFd::new(&self.screen, PollFlags::IN)];
            let pause = Timespec { tv_sec: 1, tv_nsec: 0 };
            if rustix::event::poll(&mut waiting, Some(&pause)).is_ok_and(|ready| ready > 0) {
                let Ok(length) = self.screen.read(&mut chunk) else { panic!("ended: {so_far:?}") };
                self.unread.extend(&chunk[..length]);
            }
        }
    }
}

impl Drop for Terminal {
    /// The shells that it started get a hang-up when the screen closes.
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
