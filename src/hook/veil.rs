//! Keeping secrets out of an undo record, which is a file.
//!
//! Undoing only ever asks whether a value, or an entry of a list, is still the one that was set. So
//! a digest will do, and the shell itself has the text for as long as the answer is yes.

use std::ffi::{OsStr, OsString};

use super::list::{entries, join};
use crate::env::looks_like_list;

/// No value has this byte, so none equals a veiled one.
const MARK: u8 = 0;

fn veil(text: &[u8]) -> Vec<u8> {
    [&[MARK], &blake3::hash(text).to_hex().as_bytes()[..32]].concat()
}

pub fn is_veiled(text: &[u8]) -> bool {
    text.first() == Some(&MARK)
}

/// Each entry of a list by itself, so that the user's edits can still be told apart.
pub fn veiled(name: &OsStr, value: &OsStr) -> OsString {
    let whole = vec![value.as_encoded_bytes()];
    let parts = if looks_like_list(name, value) { entries(Some(value)) } else { whole };
    let parts = Vec::from_iter(
        parts.into_iter().map(|it| if is_veiled(it) { it.to_vec() } else { veil(it) }),
    );
    join(&Vec::from_iter(parts.iter().map(Vec::as_slice)))
}

/// With the text of each veiled part that `known` has.
pub fn unveiled(value: &OsStr, known: Option<&OsStr>) -> OsString {
    if !value.as_encoded_bytes().contains(&MARK) {
        return value.to_owned();
    }
    let texts = entries(known).into_iter().chain(known.map(OsStr::as_encoded_bytes));
    let texts = foldhash::HashMap::from_iter(texts.map(|text| (veil(text), text)));
    join(&Vec::from_iter(
        entries(Some(value)).into_iter().map(|it| texts.get(it).copied().unwrap_or(it)),
    ))
}
