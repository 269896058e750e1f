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
use crate::workspace::{Profiles, ShellChoices};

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

    /// Whether it has started this process itself, with no script or subshell in between.
    pub fn is_the_caller(self) -> bool {
        std::os::unix::process::parent_id() == self.0
    }

    /// Has the shell run its hook before its next command, which may be on the same line.
    ///
    /// A function around devros could do that too, but would change what `devros run x &` leaves in
    /// `$!`, and in fish run it in the foreground. A shell without the hook ignores the signal.
    pub fn wake(self) {
        if let Some(shell) = self.waiting() {
            // Failing that, the next prompt catches up.
            let _ = process::kill_process(shell, Signal::URG);
        }
    }

    /// Its process, if it waits for this one. Only such a shell puts the signal off. Any other would
    /// be interrupted, in a `wait` or at its prompt.
    pub(super) fn waiting(self) -> Option<Pid> {
        let shell = Pid::from_raw(self.0.cast_signed())?;
        let is_waiting = match File::open("/dev/tty") {
            Ok(terminal) => {
                termios::tcgetpgrp(terminal) == Ok(process::getpgrp())
                    && process::getsid(Some(shell)) == process::getsid(None)
            }
            Err(_) => process::getppid() == Some(shell),
        };
        is_waiting.then_some(shell)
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
    /// Oldest first.
    pub uses: Vec<Use>,
}

/// One `devros use`, as [`ShellChoices::choose`] takes it.
#[derive(Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Use {
    pub root: Option<OsString>,
    pub profiles: Option<Profiles>,
}

#[derive(Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Pin {
    To(OsString),
    Off,
}

impl Sealed for Requests {
    const HEADER: &str = "devros requests 3\n";
}

impl Requests {
    pub fn read(mailbox: &Path) -> Self {
        let bytes = read::bytes(mailbox, Limit(1)).ok().flatten();
        bytes.and_then(|bytes| Self::unseal(&bytes)).unwrap_or_default()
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

    /// Makes the choices of profiles in a shell's variables.
    pub fn choose_profiles(&self, environment: &mut Environment) {
        if self.uses.is_empty() {
            return;
        }
        let mut choices = ShellChoices::of(environment);
        for Use { root, profiles } in &self.uses {
            choices.choose(root.as_ref().map(Path::new), profiles.clone());
        }
        choices.store(None, environment);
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
    fn requests_of_version_3_open() {
        let root = Some("/home/user/ws".into());
        let uses = vec![Use { root, profiles: "rover1,debug".parse().ok() }];
        let expected = Requests { pin: None, reload: false, uses };
        let requests = Requests::unseal(include_bytes!("../../tests/formats/requests-3"));
        assert_eq!(requests, Some(expected));
    }
}
