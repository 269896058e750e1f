//! `devros run --sudo`.
//!
//! sudo drops the environment, and the loader drops `LD_LIBRARY_PATH` even before sudo starts. What
//! is named on sudo's command line ends up in its log, so the variables go by a [`Meeting`].

use std::ffi::{OsStr, OsString};
use std::path::Path;
use std::process::ExitCode;

use serde::{Deserialize, Serialize};

use super::env::request::Request;
use super::handover::{Inner, Meeting};
use super::{Caller, exec};
use crate::report::{Error, Result};
use crate::system::Sealed;

/// Not among clap's verbs, since no user types it.
const VERB: &str = "as-root";

/// These stay as sudo has them, or root would leave files that the user cannot change, as in
/// `~/.ros/log`.
const OF_THE_ACCOUNT: [&str; 13] = [
    "COLCON_HOME",
    "DBUS_SESSION_BUS_ADDRESS",
    "DEVROS_SHELL",
    "HOME",
    "LOGNAME",
    "MAIL",
    "SHELL",
    "USER",
    "XDG_CACHE_HOME",
    "XDG_CONFIG_HOME",
    "XDG_DATA_HOME",
    "XDG_RUNTIME_DIR",
    "XDG_STATE_HOME",
];

#[derive(Serialize, Deserialize)]
struct Variables(Vec<(OsString, OsString)>);

impl Sealed for Variables {
    const HEADER: &str = "devros variables 1\n";
}

/// Runs `words` as root, in the environment of `request`.
pub fn run(request: Request, words: &[OsString], caller: &Caller) -> Result<ExitCode> {
    let sudo = caller.environment.find_program("sudo").ok_or_else(|| {
        Error::new("--sudo needs the program sudo, which is not on PATH")
            .help("install it, or leave the flag out if you are root")
    })?;
    let prepared = match exec::prepare(request, words)? {
        Ok(prepared) => prepared,
        Err(code) => return Ok(code),
    };
    let is_accounts = |name: &OsStr| {
        OF_THE_ACCOUNT.iter().any(|it| *it == name) || name.as_encoded_bytes().starts_with(b"SUDO_")
    };
    let passed = prepared.get_envs().filter(|(name, _)| !is_accounts(name));
    let variables = passed.filter_map(|(name, value)| Some((name.into(), value?.into())));

    let meeting = Meeting::inside(&std::env::temp_dir())?;
    let mut command = caller.environment.command(sudo);
    command.arg("--").arg(caller.program()?).arg(VERB).arg(meeting.folder()).args(words);
    let unmet = Error::new(format_args!("sudo did not run {}", words[0].display()))
        .help("sudo must let you run devros itself as root");
    meeting.hold(command, &Variables(variables.collect()), unmet)
}

/// The meeting's folder and the program's words, if the command line is the one that sudo runs.
pub fn line(words: &[OsString]) -> Option<(&Path, &[OsString])> {
    match words {
        [_, verb, meeting, command @ ..] if verb == VERB && !command.is_empty() => {
            Some((meeting.as_ref(), command))
        }
        _ => None,
    }
}

pub fn run_as_root(meeting: &Path, words: &[OsString], caller: Caller) -> Result<ExitCode> {
    let (inner, Variables(variables)) = Inner::meet(meeting)?;
    let mut command = caller.environment.command(&words[0]);
    // The user could not clean root's bytecode out of the install tree.
    command.args(&words[1..]).env("PYTHONDONTWRITEBYTECODE", "1").envs(variables);
    inner.run(command)
}
