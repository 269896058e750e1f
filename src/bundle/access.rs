//! Who may read what in a bundle.
//!
//! Modes are 644 and 755, whatever the umask, less what the installed file or folder withholds from
//! its group or from others. So a key is as private in the bundle as it was in the tree.

use std::collections::{BTreeMap, HashMap};
use std::ffi::OsString;
use std::fs::Metadata;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::workspace::real;

const OWNER_RUNS: u32 = 0o100;
const GROUP: u32 = 0o070;
const OTHERS: u32 = 0o007;

/// The private files and folders of a bundle, each with the bits of its mode that are withheld.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Private(BTreeMap<OsString, u32>);

impl Private {
    pub fn withheld(&self, path: &Path) -> u32 {
        self.0.get(path.as_os_str()).copied().unwrap_or(0)
    }

    pub fn withhold(&mut self, path: &Path, bits: u32) {
        if bits != 0 {
            *self.0.entry(path.into()).or_default() |= bits;
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (&Path, u32)> {
        self.0.iter().map(|(path, bits)| (path.as_ref(), *bits))
    }

    pub fn outermost(&self) -> Vec<PathBuf> {
        let is_outermost = |path: &&Path| path.ancestors().skip(1).all(|it| self.withheld(it) == 0);
        self.iter().map(|(path, _)| path).filter(is_outermost).map(Path::to_owned).collect()
    }

    /// The mode in the bundle of what has `mode` in the staging folder.
    pub fn mode(&self, path: &Path, mode: u32) -> u32 {
        (if mode & OWNER_RUNS == 0 { 0o644 } else { 0o755 }) & !self.withheld(path)
    }

    /// What is withheld of a file that tells of them all, as an archive or a list of digests does.
    pub fn of_whole(&self) -> u32 {
        if self.0.is_empty() { 0 } else { GROUP | OTHERS }
    }
}

/// The bits of the group, or of others, if they cannot read this file or folder.
pub fn withheld(found: &Metadata) -> u32 {
    let needed = if found.is_dir() { 0o555 } else { 0o444 };
    [GROUP, OTHERS]
        .into_iter()
        .filter(|class| found.mode() & class & needed != class & needed)
        .sum()
}

/// Finds out what is private among the sources of a bundle's files.
pub struct Survey<'a> {
    tree: &'a Path,
    real_tree: PathBuf,
    root: &'a Path,
    folders: Folders,
    pub private: Private,
}

/// What each folder withholds, once it has been asked.
#[derive(Default)]
struct Folders(HashMap<PathBuf, u32>);

impl<'a> Survey<'a> {
    /// `tree` is the install tree, and `root` the workspace's.
    pub fn new(tree: &'a Path, root: &'a Path) -> Self {
        let (folders, private) = Default::default();
        Self { tree, real_tree: real(tree), root, folders, private }
    }

    /// Notes the file that goes from `source` to `path`, and the folders above it.
    pub fn add(&mut self, source: &Path, path: &Path) {
        let mut package = source;
        for (source, path) in source.ancestors().zip(path.ancestors()).skip(1) {
            package = source;
            if path.file_name().is_none_or(|name| source.file_name() != Some(name)) {
                break;
            }
            self.private.withhold(path, self.folders.withheld(source));
        }
        let Ok(file) = source.canonicalize() else { return };
        let mut bits = file.metadata().map_or(0, |it| withheld_of_copy(&it));
        // A folder that has no counterpart in the bundle can guard the file only through its mode.
        if source.strip_prefix(self.tree).is_ok_and(|inside| file == self.real_tree.join(inside)) {
            // The package's own folder does not count if it only follows the umask, as the tree does.
            bits |= self.folders.withheld(package) & !self.folders.withheld(self.tree);
        } else {
            let is_below = |it: &&Path| !self.root.starts_with(it) && **it != self.real_tree;
            for folder in file.ancestors().skip(1).take_while(is_below) {
                bits |= self.folders.withheld(folder);
            }
        }
        self.private.withhold(path, bits);
    }
}

impl Folders {
    fn withheld(&mut self, folder: &Path) -> u32 {
        let look = || folder.metadata().map_or(0, |it| withheld_of_copy(&it));
        *self.0.entry(folder.to_owned()).or_insert_with(look)
    }
}

/// A copy belongs to the user's own group, which must not gain what only another group had.
fn withheld_of_copy(found: &Metadata) -> u32 {
    match withheld(found) {
        OTHERS if found.gid() != rustix::process::getegid().as_raw() => GROUP | OTHERS,
        bits => bits,
    }
}
