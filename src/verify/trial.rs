//! Folders to build in that stand at the paths of the real ones, since paths are compiled in.
//!
//! With a [`Namespace`] they are mounted there. Without one the real folders are moved aside, and
//! whichever command next takes the lock moves them back if this one was killed.
//!
//! | In the trial's folder | Is |
//! |---|---|
//! | `copies/N` | What is to stand at a path. This alone is ever deleted. |
//! | `real/N` | The real folder, while it is aside |
//! | `real/N.path` | A link to where that belongs |

use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::mounts::Namespace;
use crate::build::Overlay;
use crate::package::PackageName;
use crate::prefix::Layout;
use crate::report::{Error, Result};
use crate::system::guard::{self, Proof};
use crate::system::write;
use crate::workspace::{Workspace, real};

pub struct Trial {
    folder: PathBuf,
}

fn folder_of(workspace: &Workspace) -> PathBuf {
    workspace.state_of(workspace.tree(), "verify")
}

impl Trial {
    /// The trees are as they were, less all that builds of `packages` have made. It needs the lock.
    pub fn begin(
        overlay: &Overlay,
        packages: &[&PackageName],
        namespace: Option<Namespace>,
    ) -> Result<Self> {
        let (workspace, tree) = (&overlay.workspace, &overlay.prefix);
        let this = Self { folder: folder_of(workspace) };
        let records = workspace.state_dir().join("cache");
        let mut left_out = HashSet::new();
        for &name in packages {
            left_out.insert(records.join(name));
            left_out.extend((tree.layout() == Layout::Isolated).then(|| tree.folder(name)));
            let ledger = overlay.db.ledger(name).unwrap_or_default();
            left_out.extend(ledger.files.paths().map(|file| tree.root().join(file)));
        }
        let builds = packages.iter().map(|&name| workspace.build_base().join(name));
        let folders = Vec::from_iter([records, tree.root().to_owned()].into_iter().chain(builds));
        for (number, folder) in folders.iter().enumerate() {
            fs_err::create_dir_all(this.copy(number))?;
            if number < 2 {
                copy_tree(folder, &this.copy(number), &left_out)?;
            }
        }
        for (number, folder) in folders.iter().enumerate().filter(|(_, it)| it.exists()) {
            let outcome = match &namespace {
                Some(namespace) => namespace.cover(folder, &this.copy(number)),
                None => this.move_aside(&real(folder), number),
            };
            outcome.map_err(|error| {
                Error::in_file(folder, format_args!("no empty folder can take its place: {error}"))
                    .help("verify where devros may have a mount namespace, or keep the state folder on that disk")
            })?;
        }
        Ok(this)
    }

    fn copy(&self, number: usize) -> PathBuf {
        self.folder.join(format!("copies/{number}"))
    }

    /// For the trial's logs.
    pub fn log_base(&self) -> PathBuf {
        self.folder.join("copies/log")
    }

    fn move_aside(&self, folder: &Path, number: usize) -> io::Result<()> {
        let aside = self.folder.join(format!("real/{number}"));
        fs_err::create_dir_all(self.folder.join("real"))?;
        write::link(&aside.with_extension("path"), folder)?;
        fs_err::rename(folder, aside)?;
        fs_err::rename(self.copy(number), folder)
    }

    pub fn end(self) -> io::Result<()> {
        clear(&self.folder)
    }
}

impl Drop for Trial {
    fn drop(&mut self) {
        // What is left is for the next command to recover.
        let _ = clear(&self.folder);
    }
}

/// Puts back what a `verify` that was killed has left aside. It needs the lock.
pub fn recover(workspace: &Workspace) -> io::Result<()> {
    clear(&folder_of(workspace))
}

fn clear(trial: &Path) -> io::Result<()> {
    let copies = trial.join("copies");
    for link in guard::entries(&trial.join("real")).filter(|it| it.is_symlink()) {
        let (aside, place) = (link.with_extension(""), fs_err::read_link(&link)?);
        if aside.exists() {
            if place.exists() {
                fs_err::create_dir_all(&copies)?;
                fs_err::rename(&place, copies.join(link.file_name().unwrap_or_default()))?;
            }
            fs_err::rename(aside, place)?;
        }
        guard::remove(&link, Proof::StateIn(trial))?;
    }
    guard::remove(&copies, Proof::CopiesIn(trial))?;
    guard::remove_empty(&trial.join("real"));
    guard::remove_empty(trial);
    Ok(())
}

fn copy_tree(from: &Path, to: &Path, left_out: &HashSet<PathBuf>) -> io::Result<()> {
    for entry in
        WalkDir::new(from).min_depth(1).into_iter().filter_entry(|it| !left_out.contains(it.path()))
    {
        let entry = entry?;
        let copy = to.join(entry.path().strip_prefix(from).unwrap_or(entry.path()));
        if entry.file_type().is_dir() {
            fs_err::create_dir(&copy)?;
        } else if entry.path_is_symlink() {
            write::link(&copy, &fs_err::read_link(entry.path())?)?;
        } else if entry.file_type().is_file() {
            fs_err::copy(entry.path(), &copy)?;
        }
    }
    Ok(())
}
