//! What a task can depend on.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::system::paths;

/// What counts of the thing that an input names.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Aspect {
    /// A file that was read or run: its contents and mode.
    Contents,
    /// A shared library that was only linked against: its soname, needs and symbols.
    Interface,
    /// A path that was only looked at: whether anything is there, and of what kind.
    Kind,
    /// The same without following a link, and where a link leads.
    Link,
    /// A folder that was listed: the names in it.
    Names,
    /// A folder on Python's path: the names of the modules that were sought.
    Modules,
    /// A prefix that CMake searched: the packages and libraries that were sought.
    Packages,
    /// What a task has written, as it left it.
    Output,
    /// The value of a variable.
    Variable,
    /// Where `PATH` leads for a name.
    Program,
    /// Where `LD_LIBRARY_PATH` leads for a name.
    Library,
    /// Where a path really leads, if links are on the way and a program went on from there.
    Route,
    /// The prefixes that `PATH` adds to CMake's searches: what was sought in them.
    PathPackages,
}

impl Aspect {
    /// Whether it is about a path, and not a bare name.
    pub fn is_on_disk(self) -> bool {
        !matches!(self, Self::Variable | Self::Program | Self::Library | Self::PathPackages)
    }

    pub fn is_listing(self) -> bool {
        self == Self::Names || self.is_search()
    }

    /// Whether it counts only for the names that were sought.
    pub fn is_search(self) -> bool {
        matches!(self, Self::Modules | Self::Packages | Self::PathPackages)
    }

    /// Whether what is in the file matters.
    pub fn is_read(self) -> bool {
        matches!(self, Self::Contents | Self::Interface)
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Input {
    pub aspect: Aspect,
    /// Absolute and normalized, or a bare name.
    pub path: PathBuf,
}

impl Input {
    pub fn new(aspect: Aspect, path: impl Into<PathBuf>) -> Self {
        Self { aspect, path: path.into() }
    }

    /// Whether only what happens in the `build` folder can change it.
    pub fn is_made_in(&self, build: &Path) -> bool {
        self.aspect != Aspect::Route && paths::is_within(&self.path, build)
    }
}
