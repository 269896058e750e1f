//! `devros.lock.repos`: a `.repos` file in which every version is a commit.

use std::path::Path;

pub use super::listing::LOCK_FILE as FILE;
use super::version::Version;
use super::{Entry, Listing};
use crate::report::{Error, Result};
use crate::system::guard::{self, Proof};

const HEADER: &str = "# devros lock 1";

/// Refuses a lock that no longer has the repositories of `listed`.
pub fn read(root: &Path, listed: &Listing) -> Result<Listing> {
    const FREEZE: &str = "run `devros sync --freeze`, and commit the file";
    if !root.join(FILE).exists() {
        return Err(Error::new(format_args!("--locked needs {FILE}")).help(FREEZE));
    }
    let locked = Listing::read(root, &[root.join(FILE)], true)?;
    let lacks = |listing: &Listing, entry: &Entry| {
        let found = listing.entries.binary_search_by(|it| it.path.cmp(&entry.path));
        !found.is_ok_and(|at| listing.entries[at].is_at(&entry.url))
    };
    let is_loose = |it: &&Entry| it.is_git() && !matches!(it.wanted(), Version::Commit(_));
    let added = listed.entries.iter().find(|it| lacks(&locked, it));
    let dropped = locked.entries.iter().find(|it| !listed.files.is_empty() && lacks(listed, it));
    let fault = (added.zip(Some("is not in the lock with this URL")))
        .or(dropped.zip(Some("is no longer listed")))
        .or(locked.entries.iter().find(is_loose).zip(Some("is not locked to a commit")));
    match fault {
        Some((entry, fault)) => Err(Error::new(format_args!("{FILE} is out of date"))
            .note(entry.error(format_args!("{} {fault}", entry.path.display())))
            .help(FREEZE)),
        None => Ok(locked),
    }
}

pub fn write(root: &Path, entries: &[Entry]) -> Result<()> {
    if guard::update(&root.join(FILE), text(entries), Proof::OpensWith(&[HEADER]))? {
        return Ok(());
    }
    Err(Error::in_file(Path::new(FILE), "devros did not write this file, so it stays as it is")
        .help("move it away, and freeze again"))
}

pub(super) fn text(entries: &[Entry]) -> String {
    let mut text = format!(
        "{HEADER}\n# `devros sync --freeze` writes this, and `devros sync --locked` follows it.\n\
         repositories:\n"
    );
    for entry in entries {
        text += &format!("  {}:\n", string(&entry.path.to_string_lossy()));
        let values = [Some(&entry.kind), Some(&entry.url), entry.version.as_ref()];
        for (key, value) in ["type", "url", "version"].into_iter().zip(values) {
            text.extend(value.map(|value| format!("    {key}: {}\n", string(value))));
        }
    }
    text
}

/// Always in quotes, or vcstool would read a commit id without letters as a number.
fn string(text: &str) -> String {
    let escaped = text.chars().map(|c| match c {
        '"' | '\\' => format!("\\{c}"),
        _ if c.is_ascii() || c.is_alphanumeric() => c.into(),
        _ => format!("\\U{:08x}", u32::from(c)),
    });
    format!("\"{}\"", String::from_iter(escaped))
}
