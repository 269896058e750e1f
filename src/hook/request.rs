//! How a typed command asks something of the shell that ran it: by a file that the hook watches.

use std::ffi::OsString;
use std::fs::File;
use std::path::{Path, PathBuf};

use rustix::process::{self, Pid, Signal};
use rustix::termios;
use serde::{Deserialize, Serialize};

use super::activation::Activation;
use super::user_state::UserState;
use super::{owner, records, sweep};
use crate::report::Result;
use crate::system::read::{self, Limit};
use crate::system::write::{self, Mode};
use crate::system::{Environment, Sealed};
use crate::workspace::ProfileName;

/// The variable in which the hook exports its shell's process id.
const SHELL: &str = "DEVROS_SHELL";

/// A shell that runs the hook.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ShellId(pub u32);

impl ShellId {
    /// The nearest such shell above this process, if it is still there.
    pub fn of(environment: &Environment) -> Option<Self> {
        let process: i32 = environment.get(SHELL)?.to_str()?.parse().ok()?;
        owner::is_alive(process).then_some(Self(process.cast_unsigned()))
    }

    /// Has the shell run its hook before its next command, which may be on the same line.
    ///
    /// A function around devros could do that too, but would change what `devros run x &` leaves in
    /// `$!`, and in fish run it in the foreground. A shell without the hook ignores the signal.
    pub fn wake(self) {
        let Some(shell) = Pid::from_raw(self.0.cast_signed()) else { return };
        // Only a shell that waits for this process puts the signal off. Any other would be
        // interrupted, in a `wait` or at its prompt.
        let is_waiting = match File::open("/dev/tty") {
            Ok(terminal) => {
                termios::tcgetpgrp(terminal) == Ok(process::getpgrp())
                    && process::getsid(Some(shell)) == process::getsid(None)
            }
            Err(_) => process::getppid() == Some(shell),
        };
        if is_waiting {
            // Failing that, the next prompt catches up.
            let _ = process::kill_process(shell, Signal::URG);
        }
    }

    /// The file that holds its [`Requests`].
    pub fn mailbox(self, user_state: &UserState) -> PathBuf {
        user_state.requests().join(owner::mailbox_name(self.0))
    }
}

/// All that was asked since the hook last ran.
#[derive(Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Requests {
    pub pin: Option<Pin>,
    pub reload: bool,
    pub profile: Option<ProfileName>,
}

/// Version 1 of the file: the pin, and whether to reload.
#[derive(Serialize, Deserialize)]
struct FirstRequests(Option<Pin>, bool);

impl Sealed for FirstRequests {
    const HEADER: &str = "devros requests 1\n";
}

#[derive(Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Pin {
    To(OsString),
    Off,
}

impl Sealed for Requests {
    const HEADER: &str = "devros requests 2\n";
}

impl Requests {
    pub fn read(mailbox: &Path) -> Self {
        let bytes = read::bytes(mailbox, Limit(1)).ok().flatten();
        bytes.and_then(|bytes| Self::parse(&bytes)).unwrap_or_default()
    }

    fn parse(bytes: &[u8]) -> Option<Self> {
        let migrated = |FirstRequests(pin, reload)| Self { pin, reload, profile: None };
        Self::unseal(bytes).or_else(|| FirstRequests::unseal(bytes).map(migrated))
    }

    pub fn take(mailbox: &Path) -> Self {
        let requests = Self::read(mailbox);
        // Mostly there is none. One that stays is carried out again, which does no harm.
        records::discard(mailbox);
        requests
    }

    /// The root that is pinned once these are carried out in a shell that has `active`.
    pub fn pinned_root(&self, active: Option<&Activation>) -> Option<PathBuf> {
        match &self.pin {
            Some(Pin::To(root)) => Some(root.into()),
            Some(Pin::Off) => None,
            None => active.filter(|it| it.pinned).map(|it| it.root().to_owned()),
        }
    }

    pub fn add(mailbox: &Path, add: impl FnOnce(&mut Self)) -> Result<()> {
        let mut requests = Self::read(mailbox);
        add(&mut requests);
        mailbox.parent().into_iter().for_each(sweep::remove_orphaned_requests);
        Ok(write::replace(mailbox, requests.seal()?, Mode::Private)?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn requests_of_version_1_open() {
        let requests = Requests::parse(include_bytes!("../../tests/formats/requests-1"));
        let pin = Some(Pin::To("/home/user/ws".into()));
        assert_eq!(requests, Some(Requests { pin, reload: true, profile: None }));
    }

    #[test]
    fn requests_of_version_2_open() {
        let requests = Requests::parse(include_bytes!("../../tests/formats/requests-2"));
        let (pin, profile) = (Some(Pin::Off), "debug".parse().ok());
        assert_eq!(requests, Some(Requests { pin, reload: false, profile }));
    }
}
