//! The side of a handover on which the user typed the command.

use std::fs::Permissions;
use std::io::{Read, Write};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::net::{UnixListener, UnixStream};
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Command, ExitCode, ExitStatus};
use std::sync::{Arc, Mutex};
use std::thread;

use rustix::process::{self, Pid, Signal};
use signal_hook::consts::{SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGUSR1, SIGUSR2};
use signal_hook::iterator::Signals;
use tempfile::TempDir;

use super::protocol::{at_socket, exit_code};
use crate::cli::console::{self, Recipient, Relay};
use crate::report::{self, Error, Result};
use crate::system::{Sealed, locked};

/// A private folder with a socket. It goes as soon as the inner devros has come.
pub struct Meeting {
    folder: TempDir,
    listener: UnixListener,
}

enum State {
    /// For the inner devros, which this command is to start.
    Waiting {
        command: Option<Pid>,
        _folder: TempDir,
    },
    Met(UnixStream),
    /// A signal came first, or the command has ended.
    CalledOff,
}

#[derive(Clone)]
struct Shared(Arc<Mutex<State>>);

impl Meeting {
    pub fn inside(parent: &Path) -> Result<Self> {
        let open = || {
            let mut builder = tempfile::Builder::new();
            builder.prefix(".devros-").rand_bytes(12).permissions(Permissions::from_mode(0o700));
            let folder = builder.tempdir_in(parent)?;
            let listener = at_socket(folder.path(), |path| UnixListener::bind(path))?;
            std::io::Result::Ok(Self { folder, listener })
        };
        open().map_err(|error| {
            Error::in_file(parent, format_args!("cannot make a socket here: {error}"))
                .help("devros needs to write to this folder, on a local file system")
        })
    }

    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    /// Runs `command`, and ends as the program beyond it does. `unmet` is said if it never ran.
    pub fn hold(
        self,
        mut command: Command,
        message: &impl Sealed,
        unmet: Error,
    ) -> Result<ExitCode> {
        let (message, listener) = (message.seal()?, self.listener);
        let shared =
            Shared(Arc::new(State::Waiting { command: None, _folder: self.folder }.into()));
        let (_relay, mut others) =
            (Relay::to(shared.clone())?, Signals::new([SIGQUIT, SIGUSR1, SIGUSR2])?);
        let started = {
            let mut state = locked(&shared.0);
            let State::Waiting { command: pid, .. } = &mut *state else {
                return Ok(console::interruption().map_or(ExitCode::FAILURE, ExitCode::from));
            };
            command.spawn().inspect(|child| *pid = Some(Pid::from_child(child)))
        };
        let mut child = started?;
        let (for_signals, for_meeting) = (shared.clone(), shared.clone());
        thread::spawn(move || others.forever().for_each(|signal| for_signals.interrupt(signal)));
        let meeting = thread::spawn(move || for_meeting.meet(&listener, &message));

        let own = child.wait();
        // The command may end before the program, as Docker's client does at a Ctrl-C.
        if !shared.call_off_unless_met() {
            return Ok(end_as(meeting.join().ok().flatten().unwrap_or(own?)));
        }
        if let Some(code) = console::interruption() {
            return Ok(code.into());
        }
        report::error(unmet);
        Ok(Some(own?).filter(|status| !status.success()).map_or(ExitCode::FAILURE, exit_code))
    }
}

impl Shared {
    /// Returns how the program ended.
    fn meet(&self, listener: &UnixListener, message: &[u8]) -> Option<ExitStatus> {
        let (mut stream, _) = listener.accept().ok()?;
        {
            let mut state = locked(&self.0);
            if !matches!(*state, State::Waiting { .. }) {
                return None;
            }
            *state = State::Met(stream.try_clone().ok()?);
            stream.write_all(&u32::try_from(message.len()).ok()?.to_le_bytes()).ok()?;
            stream.write_all(message).ok()?;
        }
        let mut status = [0; 4];
        stream.read_exact(&mut status).ok()?;
        Some(ExitStatus::from_raw(i32::from_le_bytes(status)))
    }

    /// Says whether it did.
    fn call_off_unless_met(&self) -> bool {
        let mut state = locked(&self.0);
        let is_met = matches!(*state, State::Met(_));
        if !is_met {
            *state = State::CalledOff;
        }
        !is_met
    }

    fn send(&self, signal: i32) {
        if let (State::Met(stream), Ok(byte)) = (&mut *locked(&self.0), u8::try_from(signal)) {
            // The program may just have ended.
            let _ = stream.write_all(&[byte]);
        }
    }
}

impl Recipient for Shared {
    fn interrupt(&self, signal: i32) {
        let mut state = locked(&self.0);
        if let State::Waiting { command, .. } = *state {
            *state = State::CalledOff;
            if let Some(command) = command {
                let _ = process::kill_process(command, Signal::TERM);
            }
        }
        drop(state);
        self.send(signal);
    }

    fn pause_during(&self, wait: &dyn Fn()) {
        self.send(SIGTSTP);
        wait();
        self.send(SIGCONT);
    }
}

/// A shell leaves its loop at a Ctrl-C only if the program has died of it.
fn end_as(status: ExitStatus) -> ExitCode {
    if let Some(signal @ (SIGHUP | SIGINT | SIGTERM)) = status.signal() {
        let _ = signal_hook::low_level::emulate_default_handler(signal);
    }
    exit_code(status)
}
