//! How one package's last build ended, and enough to tell that nothing has changed since.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::Fingerprint;
use crate::engine::{Digest, FileSet, History, Roots, Shortcut, hash_of, raw_path};
use crate::trace::Places;

/// It exists only while the build folder matches it: a build withdraws it before its first action.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Record {
    /// If not, the tools still ended in order, so the build folder is fit to carry on from.
    pub is_installed: bool,
    pub fingerprint: Fingerprint,
    pub shortcut: Option<Shortcut>,
    /// The file by which the build folder is known to be the one that the history means.
    pub marker: FileSet,
    /// What devros wrote for people and other programs, and can write again.
    pub extras: FileSet,
    /// What the package's own hooks do to the environment.
    pub hooks: Digest,
    /// What could not be watched.
    pub gaps: Vec<String>,
    /// The flags that the build was given, to say so when leaving one out causes a rebuild.
    pub flags: Vec<String>,
    /// The source files that its builds have written.
    #[serde(with = "raw_path::each")]
    pub written: Vec<PathBuf>,
}

impl Record {
    /// The hash of all that the build was made from. No absolute path goes into it.
    pub fn key(&self, history: &History, places: &Places, roots: &Roots) -> blake3::Hash {
        hash_of([self.fingerprint.key(), history.key(places, roots)].map(|it| *it.as_bytes()))
    }
}
