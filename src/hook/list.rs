//! The value of a `:`-separated list as its entries, and back.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::{OsStrExt, OsStringExt};

pub type Entries<'a> = Vec<&'a [u8]>;

/// Keeps empty entries: in `MANPATH` they have a meaning.
pub fn entries(value: Option<&OsStr>) -> Entries<'_> {
    let value = value.filter(|value| !value.is_empty());
    value.map_or_else(Vec::new, |value| value.as_bytes().split(|&byte| byte == b':').collect())
}

pub fn join(entries: &[&[u8]]) -> OsString {
    OsString::from_vec(entries.join(&b':'))
}
