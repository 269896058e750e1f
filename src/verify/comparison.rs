//! A package's installed files at one moment, and how they differ from those of new builds.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::{self, Display};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use crate::build::Overlay;
use crate::engine::hash_of_file;
use crate::package::PackageName;

/// Where it links, and the mode and contents that it leads to.
type Description = (Option<PathBuf>, Option<u32>, Option<blake3::Hash>);

/// By their paths from the install base. Those that the install has left to the user are `None`.
#[derive(PartialEq, Eq)]
pub struct Snapshot(BTreeMap<PathBuf, Option<Description>>);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Finding {
    /// Two new builds agree with each other, and not with the tree.
    Stale,
    Missing,
    Surplus,
    /// Two new builds differ in it.
    Varies,
}

pub struct Difference {
    pub file: PathBuf,
    pub finding: Finding,
}

impl Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Stale => "differs from a clean build's",
            Self::Missing => "is missing, and a clean build installs it",
            Self::Surplus => "is there, and a clean build does not install it",
            Self::Varies => "differs from one clean build to the next",
        })
    }
}

impl Snapshot {
    /// Each file is read, so that no stamp or digest of the cache's is relied on.
    pub fn of(overlay: &Overlay, package: &PackageName) -> Self {
        let ledger = overlay.db.ledger(package).unwrap_or_default();
        let describe = |file: &Path| {
            let path = overlay.prefix.root().join(file);
            path.symlink_metadata().ok()?;
            let mode = path.metadata().map(|it| it.mode()).ok();
            let found = (path.read_link().ok(), mode, hash_of_file(&path).ok());
            Some((file.to_owned(), (!ledger.is_seeded(file)).then_some(found)))
        };
        let files =
            Vec::from_iter(ledger.files.paths().chain(ledger.seeded.iter().map(|it| &**it)));
        Self(files.into_par_iter().filter_map(describe).collect())
    }

    /// `second` is of another clean build than `first`, if there was one.
    pub fn differences(&self, first: &Self, second: Option<&Self>) -> Vec<Difference> {
        let compare = |file: &PathBuf| {
            let (there, clean) = (self.0.get(file), first.0.get(file));
            let again = second.map_or(clean, |it| it.0.get(file));
            let finding = match (there, clean) {
                _ if there == Some(&None) || (there == clean && there == again) => return None,
                _ if clean != again => Finding::Varies,
                (None, _) => Finding::Missing,
                (_, None) => Finding::Surplus,
                _ => Finding::Stale,
            };
            Some(Difference { file: file.clone(), finding })
        };
        BTreeSet::from_iter(self.0.keys().chain(first.0.keys()))
            .into_iter()
            .filter_map(compare)
            .collect()
    }
}
