//! A variable's value as the entries of a list.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

/// Whether the variable is a list, as far as its name and text tell.
pub fn looks_like_list(name: &OsStr, value: &OsStr) -> bool {
    let value = value.as_bytes();
    [&b"PATH"[..], b"_DIRS"].iter().any(|ending| name.as_bytes().ends_with(ending))
        || (value.starts_with(b"/") && value.windows(2).any(|pair| pair == b":/"))
}

/// Splits at each `:`, and keeps empty entries.
pub fn entries(value: &OsStr) -> impl Iterator<Item = &OsStr> {
    value.as_bytes().split(|&byte| byte == b':').map(OsStr::from_bytes)
}
