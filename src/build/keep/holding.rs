//! Holding files while a job runs, and giving them back.

use std::collections::BTreeSet;
use std::io;
use std::path::{Path, PathBuf};

use super::aside::{self, Aside, files_in};
use super::fate::{Fate, Found};
use super::tool_files::RepositoryFile;
use crate::build::staged::is_in_place;
use crate::system::guard;
use crate::system::mark::is_same;

/// What a held file is named from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Tree {
    Build,
    Install,
    /// The install base too, for files that may as well be the package's.
    Unproven,
}

impl Tree {
    fn name(self) -> &'static str {
        match self {
            Self::Build => "build",
            Self::Install => "install",
            Self::Unproven => "unproven",
        }
    }
}

pub struct Holding {
    build: PathBuf,
    install_base: PathBuf,
    aside: Aside,
}

/// What has been set aside, by where it was, and the folder that it is in now.
pub struct SetAside {
    pub paths: BTreeSet<PathBuf>,
    pub place: PathBuf,
}

impl Holding {
    pub fn new(build: &Path, install_base: &Path) -> Self {
        Self { build: build.into(), install_base: install_base.into(), aside: Aside::of(build) }
    }

    pub fn is_empty(&self) -> bool {
        !self.aside.held().exists()
    }

    fn top(&self, tree: Tree) -> &Path {
        if tree == Tree::Build { &self.build } else { &self.install_base }
    }

    fn held(&self, tree: Tree, file: &Path) -> PathBuf {
        self.aside.held().join(tree.name()).join(file)
    }

    pub fn has(&self, tree: Tree, file: &Path) -> bool {
        self.held(tree, file).symlink_metadata().is_ok()
    }

    /// Saves the file from deletion.
    pub fn link(&self, tree: Tree, file: &Path) -> io::Result<()> {
        self.hold(tree, file, aside::link)
    }

    /// Saves it from being written over too.
    pub fn copy(&self, tree: Tree, file: &Path) -> io::Result<()> {
        if is_in_place(&self.top(tree).join(file), &self.held(tree, file)) {
            return Ok(());
        }
        self.aside.release(&self.held(tree, file))?;
        self.hold(tree, file, aside::copy)
    }

    /// Another user's private file cannot be held, and is no reason not to build.
    fn hold(
        &self,
        tree: Tree,
        file: &Path,
        by: fn(&Path, &Path) -> io::Result<()>,
    ) -> io::Result<()> {
        match by(&self.top(tree).join(file), &self.held(tree, file)) {
            Err(error) if error.kind() == io::ErrorKind::PermissionDenied => Ok(()),
            outcome => outcome,
        }
    }

    /// Moves folders of the build folder away for good.
    pub fn set_aside(&self, folders: &[PathBuf]) -> io::Result<SetAside> {
        let place = self.aside.new_folder();
        for folder in folders {
            aside::move_folder(
                &self.build.join(folder),
                &place.join(Tree::Build.name()).join(folder),
            )?;
        }
        Ok(SetAside { paths: folders.iter().map(|it| self.build.join(it)).collect(), place })
    }

    /// Ends the holding. `fate_of` is asked about each file, but for those of a repository, which is
    /// set aside whole or not at all. Also returns the files put back in the build folder.
    pub fn give_back(
        &self,
        fate_of: impl Fn(Tree, &Path, Found) -> Fate,
    ) -> io::Result<(SetAside, Vec<PathBuf>)> {
        let (place, mut lost, mut back) = (self.aside.new_folder(), BTreeSet::new(), Vec::new());
        for tree in [Tree::Build, Tree::Install, Tree::Unproven] {
            let (top, files) = (self.top(tree), files_in(&self.held(tree, "".as_ref())));
            let lost_repositories = lost_repositories(&files, top);
            for file in &files {
                let (held, own) = (self.held(tree, file), top.join(file));
                let fate = match git_folder_of(file) {
                    Some(folder) if lost_repositories.contains(folder) => Fate::SetAside,
                    Some(_) => Fate::Release,
                    None => fate_of(tree, file, compare(&held, &own)),
                };
                let is_back = fate == Fate::PutBack
                    && guard::is_inside(top, &own)
                    && aside::link(&held, &own).is_ok();
                if is_back && tree == Tree::Build {
                    back.push(file.clone());
                } else if !is_back && fate != Fate::Release {
                    aside::link(&held, &place.join(tree.name()).join(file))?;
                    lost.insert(top.join(git_folder_of(file).unwrap_or(file)));
                }
                self.aside.release(&held)?;
            }
            for folder in lost_repositories {
                // git needs this folder, even if it is empty.
                fs_err::create_dir_all(place.join(tree.name()).join(folder).join("refs"))?;
            }
        }
        self.aside.tidy();
        Ok((SetAside { paths: lost, place }, back))
    }
}

fn compare(held: &Path, own: &Path) -> Found {
    if own.symlink_metadata().is_err() {
        Found::Nothing
    } else if is_same(held, own) || is_in_place(held, own) {
        Found::Same
    } else {
        Found::Other
    }
}

pub fn git_folder_of(file: &Path) -> Option<&Path> {
    file.ancestors().skip(1).filter(|it| it.ends_with(".git")).last()
}

/// The repositories among the `held` files that now lack one of their objects or branches in `top`.
fn lost_repositories<'f>(held: &'f [PathBuf], top: &Path) -> BTreeSet<&'f Path> {
    let is_work = |file: &Path| {
        file.iter().any(|part| part == "objects")
            || RepositoryFile::of(file) != Some(RepositoryFile::Bookkeeping)
    };
    let lost = held.iter().filter(|it| is_work(it) && top.join(it).symlink_metadata().is_err());
    lost.filter_map(|it| git_folder_of(it)).collect()
}
