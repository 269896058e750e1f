//! Telling which variables are new since entering. A container inherits none, so it is sent those.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;

use super::pointer::ENTERED;
use crate::system::Environment;

/// The value of [`ENTERED`] for a shell that has these variables.
pub fn digests(base: &Environment) -> OsString {
    Vec::from_iter(base.iter().map(|(name, value)| digest(name, value))).join(":").into()
}

/// The variables of `shell` that the user has set since entering, or typed before the command. `base`
/// is the same without its activation. `None` unless a workspace with a container is active.
pub fn set_since_entering<'a>(
    shell: &Environment,
    base: &'a Environment,
) -> Option<Vec<&'a OsStr>> {
    let known = foldhash::HashSet::from_iter(shell.get(ENTERED)?.to_str()?.split(':'));
    let is_new = |&(name, value): &(&OsStr, &OsStr)| {
        shell.get(name) == Some(value) && !known.contains(&*digest(name, value))
    };
    Some(base.iter().filter(is_new).map(|(name, _)| name).collect())
}

fn digest(name: &OsStr, value: &OsStr) -> String {
    format!("{:.10}", blake3::hash(&[name.as_bytes(), b"=", value.as_bytes()].concat()).to_hex())
}
