//! What a package's builds have used that is no input, and why. Only `--explain` reads it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::engine::packed::Paths;
use crate::system::Sealed;
use crate::trace::Dismissal;

/// Each build adds the temporary names of its own, so the oldest go beyond this many.
const MOST: usize = 100_000;

#[derive(Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Dismissed(BTreeMap<Dismissal, Paths>);

impl Sealed for Dismissed {
    const HEADER: &str = "devros dismissed 1\n";
}

impl Dismissed {
    /// By path or variable.
    pub fn all(&self) -> BTreeMap<PathBuf, Dismissal> {
        let mut all = BTreeMap::new();
        for (dismissal, paths) in &self.0 {
            paths.for_each(|path| _ = all.insert(path.to_owned(), dismissal.clone()));
        }
        all
    }

    #[must_use]
    pub fn with(&self, mut newer: BTreeMap<PathBuf, Dismissal>) -> Self {
        for (path, dismissal) in self.all().into_iter().take(MOST.saturating_sub(newer.len())) {
            newer.entry(path).or_insert(dismissal);
        }
        let mut groups = BTreeMap::<_, Vec<&Path>>::new();
        for (path, dismissal) in &newer {
            groups.entry(dismissal).or_default().push(path);
        }
        Self(
            groups.into_iter().map(|(why, paths)| (why.clone(), Paths::from_iter(paths))).collect(),
        )
    }
}
