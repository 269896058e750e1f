//! The folder that `devros cd` asks a shell to change into. It lies beside the shell's requests.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use rustix::process::{self, Signal};
use serde::{Deserialize, Serialize};

use super::records;
use super::request::{Requests, ShellId};
use super::user_state::UserState;
use crate::report::{Error, Result};
use crate::system::read::{self, Limit};
use crate::system::write::{self, Mode};
use crate::system::{Environment, Sealed, signals};

#[derive(Serialize, Deserialize)]
struct Destination(OsString);

impl Sealed for Destination {
    const HEADER: &str = "devros destination 1\n";
}

/// Fails unless the shell will move before its next command. In `(devros cd a && rm *)`, the
/// subshell would stay where it is.
pub fn send(shell: Option<ShellId>, folder: &Path, user_state: &UserState) -> Result<()> {
    let other_way = "use `cd \"$(devros cd --print NAME)\"`";
    let shell = shell.ok_or_else(|| {
        Error::new("this shell does not run the devros hook")
            .help(format_args!("add the line of `devros hook --help`, or {other_way}"))
    })?;
    let parent = shell.waiting().filter(|&shell| process::getppid() == Some(shell));
    if !parent.is_some_and(|shell| signals::is_caught(shell, Signal::URG)) {
        return Err(Error::new("devros cd cannot move a script, a subshell or a background job")
            .help(other_way));
    }
    let destination = Destination(folder.into()).seal()?;
    write::replace(&file(shell, user_state), destination, Mode::Private)?;
    // That file is the one which the shell watches.
    Requests::add(&shell.mailbox(user_state), |_| {})
}

pub fn take(environment: &Environment, user_state: &UserState) -> Option<OsString> {
    let file = file(ShellId::of(environment)?, user_state);
    let bytes = read::bytes(&file, Limit(1)).ok()??;
    records::discard(&file);
    // The step that follows the move would find it again, without end.
    Destination::unseal(&bytes).filter(|_| !file.exists()).map(|Destination(folder)| folder)
}

fn file(shell: ShellId, user_state: &UserState) -> PathBuf {
    let mut name = shell.mailbox(user_state).into_os_string();
    name.push("-cd");
    name.into()
}
