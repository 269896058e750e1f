//! How a typed command asks something of the shell that ran it: by a file that the hook watches.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::sweep;
use super::user_state::UserState;
use crate::report::Result;
use crate::system::read::{self, Limit};
use crate::system::write::{self, Mode};
use crate::system::{Environment, Sealed};

/// The variable in which the hook exports its shell's process id.
const SHELL: &str = "DEVROS_SHELL";

/// A shell that runs the hook.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ShellId(pub u32);

impl ShellId {
    /// The nearest such shell above this process, if it is still there.
    pub fn of(environment: &Environment) -> Option<Self> {
        let process: i32 = environment.get(SHELL)?.to_str()?.parse().ok()?;
        sweep::is_alive(process).then_some(Self(process.cast_unsigned()))
    }

    pub fn mailbox(self, user_state: &UserState) -> PathBuf {
        user_state.requests().join(sweep::mailbox_name(self.0))
    }
}

/// All that was asked since the hook last ran.
#[derive(Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Requests {
    pub pin: Option<Pin>,
    pub reload: bool,
}

#[derive(Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Pin {
    To(OsString),
    Off,
}

impl Sealed for Requests {
    const HEADER: &str = "devros requests 1\n";
}

impl Requests {
    pub fn read(mailbox: &Path) -> Self {
        let bytes = read::bytes(mailbox, Limit(1)).ok().flatten();
        bytes.and_then(|bytes| Self::unseal(&bytes)).unwrap_or_default()
    }

    pub fn take(mailbox: &Path) -> Self {
        let requests = Self::read(mailbox);
        // Mostly there is none. One that stays is carried out again, which does no harm.
        sweep::discard(mailbox);
        requests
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
        let requests = Requests::unseal(include_bytes!("../../tests/formats/requests-1"));
        let pin = Some(Pin::To("/home/user/ws".into()));
        assert_eq!(requests, Some(Requests { pin, reload: true }));
    }
}
