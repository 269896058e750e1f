//! Installed trees: reading their packages, hooks and underlays, and writing their layout.

mod chain;
pub mod dsv;
mod file;
pub mod hooks;
mod index;
mod journal;
mod problem;
pub mod python;
pub mod separators;
mod value;
mod write;

use std::path::{Path, PathBuf};

pub use chain::{
    Underlay, VERSION_LINE as UNDERLAY_RECORD_START, record as underlay_record, underlays_in,
};
pub use index::Installed;
pub use journal::{Evidence, Journal};
pub use problem::Problem;
pub use value::Value;
pub use write::{ExtraHook, PackageLayout};

use crate::package::PackageName;
use crate::report::{Error, Result};
pub use crate::workspace::LAYOUT_FILE;

pub const COLCON_INDEX: &str = "share/colcon-core/packages";
const AMENT_INDEX: &str = "share/ament_index/resource_index";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    /// colcon's default: a folder for each package.
    Isolated,
    /// colcon's `--merge-install`.
    Merged,
    /// Only an ament index, as in a binary distribution.
    Ament,
}

/// An installed tree: a workspace's `install/`, or a distribution.
#[derive(Debug, Clone)]
pub struct Prefix {
    root: PathBuf,
    layout: Layout,
    /// Every path that a plan of the tree depends on must pass through it.
    journal: Journal,
}

impl Prefix {
    pub fn new(root: impl Into<PathBuf>, layout: Layout) -> Self {
        Self { root: root.into(), layout, journal: Journal::default() }
    }

    /// The tree at `root`, or `None` if nothing is installed there.
    pub fn open(root: &Path) -> Result<Option<Self>> {
        let marker = root.join(LAYOUT_FILE);
        let layout = match file::read(&marker)?.as_deref().map(<[u8]>::trim_ascii) {
            Some(b"isolated") => Layout::Isolated,
            Some(b"merged") => Layout::Merged,
            Some(_) => {
                return Err(Error::at(&marker, 1, "unknown install layout")
                    .help("the file should say \"isolated\" or \"merged\""));
            }
            None if root.join(AMENT_INDEX).is_dir() => Layout::Ament,
            None if root.join(COLCON_INDEX).is_dir() => Layout::Merged,
            None => return Ok(None),
        };
        Ok(Some(Self::new(root, layout)))
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    pub fn layout(&self) -> Layout {
        self.layout
    }

    pub fn journal(&self) -> &Journal {
        &self.journal
    }

    /// What `read` makes of this tree, and the evidence for it unless a file is too fresh.
    pub fn with_evidence<T>(&self, read: impl FnOnce(&Self) -> T) -> (T, Option<Evidence>) {
        Journal::keep(&self.root, |journal| read(&Self { journal, ..self.clone() }))
    }

    /// Where the package's `bin/`, `lib/` and `share/` are.
    pub fn folder(&self, package: &PackageName) -> PathBuf {
        match self.layout {
            Layout::Isolated => self.root.join(package),
            Layout::Merged | Layout::Ament => self.root.clone(),
        }
    }
}
