//! What `sync` last brought a clone to. It is noted in the clone's `.git`, and so lasts as long.

use std::path::{Path, PathBuf};

use super::Entry;
use super::git::Git;
use crate::report::Result;
use crate::system::guard::{self, Proof};
use crate::system::read::{self, Limit};

const HEADER: &str = "devros clone 1\n";
/// Stands for the commit after `--locked`, where the lock decides which one is right.
const LOCKED: &str = "locked";

#[derive(Debug, PartialEq, Eq)]
pub struct Synced {
    /// As it was listed.
    pub version: String,
    /// What that meant.
    pub commit: String,
}

impl Synced {
    pub fn read(folder: &Path) -> Option<Self> {
        Self::parse(&read::lossy(&file(folder), Limit(1)))
    }

    fn parse(text: &str) -> Option<Self> {
        let (version, commit) = text.strip_prefix(HEADER)?.trim_end().split_once('\n')?;
        Some(Self { version: version.into(), commit: commit.into() })
    }

    /// A worktree has no folder `.git`, and does without.
    pub fn write(git: Git, entry: &Entry, commit: &str) -> Result<()> {
        if git.folder.join(".git").is_dir() {
            let commit = if entry.stands_for.is_some() { LOCKED } else { commit };
            let text = format!("{HEADER}{}\n{commit}\n", entry.listed_version());
            guard::update(&file(git.folder), text, Proof::OpensWith(&["devros clone "]))?;
        }
        Ok(())
    }
}

fn file(folder: &Path) -> PathBuf {
    folder.join(".git/devros-synced")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_form_is_read() {
        let synced = Synced::parse(include_str!("../../tests/formats/clone-1")).unwrap();
        assert_eq!((&*synced.version, synced.commit.len()), ("1.4.0", 40));
    }
}
