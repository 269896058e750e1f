//! The side of a handover on which the program runs.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, Read, Write};
use std::os::unix::net::UnixStream;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::Path;
use std::process::{Command, ExitCode};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use rustix::process::{self, Pid, Signal};
use signal_hook::consts::{SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGUSR1, SIGUSR2};
use signal_hook::iterator::Signals;

use super::protocol::{at_socket, exit_code};
use crate::cli::exec::cannot_run;
use crate::report::{self, Error, Result};
use crate::system::signals::ignores_hangup;
use crate::system::{Sealed, locked};

/// A signal may come by the socket and directly too, and a second Ctrl-C would cut a node's shutdown
/// short. So one by the socket waits this long for its twin,
const WAIT_FOR_TWIN: Duration = Duration::from_millis(100);
/// and is dropped if that is no older than this.
const OLDEST_TWIN: Duration = Duration::from_secs(2);

pub struct Inner(UnixStream);

impl Inner {
    /// Goes to the meeting in `folder`, and returns the message with it.
    pub fn meet<T: Sealed>(folder: &Path) -> Result<(Self, T)> {
        let receive = || {
            let mut stream = at_socket(folder, |path| UnixStream::connect(path))?;
            let (mut length, mut message) = ([0; 4], Vec::new());
            stream.read_exact(&mut length)?;
            (&stream).take(u32::from_le_bytes(length).into()).read_to_end(&mut message)?;
            io::Result::Ok((stream, message))
        };
        let (stream, message) = receive().map_err(|error| {
            Error::in_file(folder, format_args!("cannot reach the devros that was typed: {error}"))
                .help("this one must run on the same kernel, as the same user or as root")
        })?;
        let message = T::unseal(&message).ok_or_else(|| {
            Error::new("the devros that was typed is of another version than this one")
                .help("install the same one in both places")
        })?;
        Ok((Self(stream), message))
    }

    pub fn run(mut self, mut command: Command) -> Result<ExitCode> {
        let hangup = (!ignores_hangup()).then_some(SIGHUP);
        let caught = hangup.into_iter().chain([SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2]);
        let mut direct = Signals::new(caught)?;
        let has_terminal = File::open("/dev/tty").is_ok();
        if !has_terminal {
            command.process_group(0);
        }
        let mut child = match command.spawn() {
            Ok(child) => child,
            Err(failure) => {
                let (error, code) = cannot_run(command.get_program(), &failure);
                report::error(error);
                return Ok(code.into());
            }
        };
        let pid = Pid::from_child(&child);
        let program = Arc::new(Program { pid, has_terminal, direct: Mutex::default() });
        let (same, stream) = (Arc::clone(&program), self.0.try_clone()?);
        thread::spawn(move || direct.forever().for_each(|signal| same.pass_on_direct(signal)));
        thread::spawn(move || program.pass_on_all(stream));

        let status = child.wait()?;
        // Nobody may be listening any more.
        let _ = self.0.write_all(&status.into_raw().to_le_bytes());
        Ok(exit_code(status))
    }
}

struct Program {
    pid: Pid,
    /// If so it shares this process's group, and if not it leads one.
    has_terminal: bool,
    /// When each signal last came directly.
    direct: Mutex<HashMap<i32, Instant>>,
}

impl Program {
    fn pass_on_direct(&self, signal: i32) {
        locked(&self.direct).insert(signal, Instant::now());
        // A terminal's keys reach the whole group.
        if !(self.has_terminal && matches!(signal, SIGINT | SIGQUIT)) {
            self.send(signal);
        }
    }

    /// The end of the stream is a hang-up: a robot's program must not outlive its command.
    fn pass_on_all(&self, stream: UnixStream) {
        for signal in io::BufReader::new(stream).bytes().map_while(Result::ok).map(i32::from) {
            if matches!(signal, SIGTSTP | SIGCONT) {
                if !self.has_terminal {
                    self.send(signal);
                }
                continue;
            }
            thread::sleep(WAIT_FOR_TWIN);
            let twin = locked(&self.direct).remove(&signal);
            if twin.is_none_or(|came| came.elapsed() > OLDEST_TWIN) {
                self.send(signal);
            }
        }
        self.send(SIGHUP);
        self.send(SIGCONT);
    }

    fn send(&self, number: i32) {
        let Some(signal) = Signal::from_named_raw(number) else { return };
        let is_terminals = matches!(number, SIGINT | SIGQUIT | SIGHUP | SIGTSTP | SIGCONT);
        // The program may just have ended.
        let _ = if is_terminals && !self.has_terminal {
            process::kill_process_group(self.pid, signal)
        } else {
            process::kill_process(self.pid, signal)
        };
    }
}
