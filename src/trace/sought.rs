//! The names that were searched for. Of a folder on a search path only these count, so installing
//! something unrelated there changes nothing.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Sought {
    pub modules: BTreeSet<String>,
    /// Whether the plugins of those modules were sought too.
    pub plugins: bool,
    /// Whether distributions were asked for by names that are not known.
    pub distributions: bool,
    /// In lower case.
    pub packages: BTreeSet<String>,
    pub libraries: BTreeSet<String>,
    /// For file names that a script computes or globs.
    pub patterns: BTreeSet<String>,
    /// Paths from a prefix, such as `include/zlib.h`.
    pub files: BTreeSet<String>,
}

impl Sought {
    pub fn extend(&mut self, other: Self) {
        self.modules.extend(other.modules);
        self.plugins |= other.plugins;
        self.distributions |= other.distributions;
        self.packages.extend(other.packages);
        self.libraries.extend(other.libraries);
        self.patterns.extend(other.patterns);
        self.files.extend(other.files);
    }
}
