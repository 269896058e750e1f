//! What a build has done to the install tree, and which files that makes the package's.
//!
//! Paths are relative to the install base.

use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use super::foreign::Foreign;
use crate::cache::Ledger;

/// The first phase that went by a file which an earlier build had installed, as a script does that
/// seeds a folder only if it is missing. What that phase then left out is still wanted.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Guard {
    None,
    Install,
    Configure,
}

pub struct Installed<'a> {
    pub foreign: Foreign<'a>,
    /// What the install phase was seen to make.
    pub files: Vec<PathBuf>,
    /// Whether a program that could not be watched may have written more.
    pub has_gap: bool,
    /// What it wrote outside the package's folders and the install tree. These are absolute.
    pub outside: Vec<PathBuf>,
    /// The foreign files that the build has come upon, and has not made anew.
    pub left_alone: BTreeSet<PathBuf>,
    /// Those of them that it has read and then replaced.
    rewritten: HashSet<PathBuf>,
    pub guard: Guard,
    /// The files in the tools' lists before this build. It is filled only if it will be needed.
    pub listed_before: HashSet<PathBuf>,
}

/// How a watched program has written a file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Writing {
    /// From nothing, as `cp` and `>` do.
    Anew,
    /// After reading it, as `sed -i` does.
    FromItself,
    /// Keeping what was in it, as `touch`, `>>` and a database do.
    InPlace,
}

impl<'a> Installed<'a> {
    pub fn new(foreign: Foreign<'a>) -> Self {
        let (files, has_gap, outside, left_alone, rewritten, listed_before) = Default::default();
        let guard = Guard::None;
        Self { foreign, files, has_gap, outside, left_alone, rewritten, guard, listed_before }
    }

    /// Whether somebody has changed one of the package's files. Then the install is to find the
    /// tree as colcon's would, since any file that devros removed could make it seed that one anew.
    pub fn is_careful(&self) -> bool {
        !self.foreign.changed.is_empty()
    }

    /// Returns those of the `written` files that are now the package's.
    pub fn claim(
        &mut self,
        written: &[(&Path, Writing)],
        base: &Path,
        ledger: &Ledger,
    ) -> Vec<PathBuf> {
        let foreign = self.foreign.among(written.iter().map(|it| it.0), ledger);
        let mut own = Vec::new();
        for &(file, writing) in written {
            let is_foreign = foreign.contains(file)
                || (writing == Writing::FromItself && !ledger.files.contains(file));
            let is_marker = || base.join(file).metadata().is_ok_and(|it| it.len() == 0);
            let is_own = match writing {
                _ if !is_foreign => true,
                Writing::Anew if !self.foreign.is_untouched(file) => true,
                Writing::InPlace if is_marker() => true,
                _ => self.foreign.is_reproducible(file, ledger),
            };
            if is_own {
                self.left_alone.remove(file);
                own.push(file.to_owned());
            } else {
                self.left_alone.insert(file.to_owned());
                if writing == Writing::FromItself {
                    self.rewritten.insert(file.to_owned());
                }
            }
            // A clean build would not have found its own old file to add to.
            if !is_foreign && writing == Writing::InPlace && ledger.files.contains(file) {
                self.guard = self.guard.max(Guard::Install);
            }
        }
        own
    }

    /// Whether a file that a tool lists as installed is the package's. A script may list a file that
    /// it seeds, and CMake reads a program before it replaces it.
    pub fn is_own_if_listed(&self, file: &Path, base: &Path) -> bool {
        let is_passed_over = self.guard != Guard::None
            && self.foreign.changed.contains(file)
            && self.foreign.is_untouched(file);
        let is_left_alone = self.left_alone.contains(file) && !self.rewritten.contains(file);
        !(is_passed_over || is_left_alone) || base.join(file).is_symlink()
    }
}
