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
    /// A folder on an interpreter's path: the modules and plugins that were sought.
    Modules,
    /// A prefix that was searched: the packages and libraries that were sought.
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
    /// A variable that lists folders to search: what was sought in them.
    SearchPath,
    /// A file of a program that may go through the whole environment: which of the variables that
    /// are set it names. Their values are inputs of their own.
    Mentions,
    /// A fact about the machine, such as its processor. It may be named by a file of the kernel's.
    Machine,
    /// A question that is quicker to ask again than to track: its answer.
    Answer,
}

impl Aspect {
    /// Whether its state is that of its path alone.
    pub fn is_on_disk(self) -> bool {
        use Aspect::{Answer, Library, Machine, Mentions, Program, SearchPath, Variable};
        !matches!(self, Variable | Program | Library | SearchPath | Mentions | Machine | Answer)
    }

    pub fn is_listing(self) -> bool {
        self == Self::Names || self.is_search()
    }

    /// Whether it counts only for the names that were sought.
    pub fn is_search(self) -> bool {
        matches!(self, Self::Modules | Self::Packages | Self::SearchPath)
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
