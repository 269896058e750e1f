//! Whose each file of one build folder is. Paths are relative to that folder.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::ffi::{OsStr, OsString};
use std::io;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use walkdir::WalkDir;

use super::downloads;
use super::owner::{Facts, Owner, owner};
use super::past_builds::{PastBuilds, Timing};
use super::tool_files::{RepositoryFile, is_compiled, is_tools_own};
use crate::build::job::folder::{BuildFolder, ENV_SCRIPT, ENV_SCRIPT_PROOF, INVENTORY, PRIVATE};
use crate::cache::colcon_traces;
use crate::engine::{Content, FileSet, Inspector};
use crate::exec::Logs;
use crate::system::read::{self, Limit};
use crate::system::write::{self, Mode};
use crate::system::{Sealed, mark, projects};
use crate::workspace::Workspace;

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Inventory {
    owners: BTreeMap<OsString, Owner>,
    /// The folders that hold fetched sources. None lies in another.
    downloads: BTreeSet<OsString>,
    /// Their files as builds left them, but for what was compiled there.
    fetched: FileSet,
    /// Those of them that the user has deleted.
    deleted: BTreeSet<OsString>,
    /// Whether a job has begun and not ended, so that builds may have made more than it says.
    pub(super) is_open: bool,
    /// The fetched files that colcon has written since it was saved.
    #[serde(skip)]
    redone: HashSet<PathBuf>,
    /// The folders that hold a project of the user's.
    #[serde(skip)]
    projects: Vec<PathBuf>,
}

impl Sealed for Inventory {
    const HEADER: &str = "devros inventory 1\n";
}

impl Inventory {
    /// As it was last saved.
    pub(super) fn read(build: &Path) -> Option<Self> {
        Self::unseal(&read::bytes(&build.join(INVENTORY), Limit(256)).ok()??)
    }

    /// Whether the folder is known to hold no fetched sources.
    pub fn rules_out_downloads(build: &Path) -> bool {
        let is_all_known = |it: &Self| !it.is_open && colcon_traces(build).next().is_none();
        Self::read(build).is_some_and(|it| it.downloads.is_empty() && is_all_known(&it))
    }

    /// Of the folder as it is now. Also says whether the saved one accounted for all its builds.
    pub fn take(workspace: &Workspace, folder: &BuildFolder) -> (Self, bool) {
        let (build, file) = (folder.path(), folder.path().join(INVENTORY));
        let saved = Self::read(build);
        let past = PastBuilds::find(build, &Logs::base(workspace), saved.as_ref().map(|_| &*file));
        let was_complete = saved.as_ref().is_some_and(|it| !it.is_open) && past.are_none();
        let mut this = saved.unwrap_or_default();
        this.projects = folder.projects().map(Path::to_owned).collect();
        let has_crashed = this.is_open;
        let timing = |file: &Path| match past.timing_of(&build.join(file)) {
            Timing::BetweenBuilds if has_crashed => Timing::SinceACrash,
            timing => timing,
        };
        let deleted = this.deleted.clone();
        this.review(build, &timing, &[]);
        if !past.are_none() {
            // colcon may have fetched another version, with other files.
            this.deleted.retain(|file| deleted.contains(file));
            this.forget_missing();
        }
        (this, was_complete)
    }

    pub fn save(&self, build: &Path) -> io::Result<()> {
        write::replace(&build.join(INVENTORY), self.seal()?, Mode::Plain)
    }

    /// Looks at the folder again, in which no build has written but what has been entered.
    /// `unpacked` are folders that may be downloads.
    pub fn refresh(&mut self, build: &Path, unpacked: &[PathBuf]) {
        self.review(build, &|_| Timing::BetweenBuilds, unpacked);
    }

    fn review(&mut self, build: &Path, timing: &dyn Fn(&Path) -> Timing, unpacked: &[PathBuf]) {
        let (files, folders) = contents(build);
        self.find_downloads(&files, &folders, timing, unpacked);
        let inspector = Inspector::new();
        let known = self.fetched.paths().filter(|it| self.download_of(it).is_some());
        let now = self.fetched.observe(build, known.map(Path::to_owned).collect(), &inspector);

        let (mut owners, mut as_fetched) = (BTreeMap::new(), Vec::new());
        for file in files {
            let is_downloaded = self.download_of(&file).is_some();
            let facts = Facts {
                known: self.owner_of(&file),
                is_as_fetched: (now.contains(&file))
                    .then(|| now.content(&file) == self.fetched.content(&file)),
                in_repository: is_downloaded.then(|| RepositoryFile::of(&file)).flatten(),
                is_in_users_project: !is_downloaded && self.is_in_project(&file),
                has_tools_name: self.owner_of(&file) != Some(Owner::Build) && is_tools_own(&file),
            };
            let owner = owner(facts, || timing(&file));
            if is_downloaded && owner == Owner::Build {
                if facts.is_as_fetched == Some(false) {
                    self.redone.insert(file.clone());
                }
                let is_bookkeeping = facts.in_repository == Some(RepositoryFile::Bookkeeping);
                if now.contains(&file) || (!is_bookkeeping && is_source(build, &file)) {
                    as_fetched.push(file.clone());
                }
            }
            owners.insert(file.into_os_string(), owner);
        }
        self.fetched = self.fetched.union(&now.observe(build, as_fetched, &inspector));
        self.owners = owners;
        let is_deleted = |file: &&Path| {
            now.content(file) == Content::Missing && RepositoryFile::of(file).is_none()
        };
        self.deleted = now.paths().filter(is_deleted).map(Into::into).collect();
        self.forget_missing();
    }

    fn forget_missing(&mut self) {
        let Self { fetched, owners, deleted, .. } = self;
        fetched.retain(|it, _| {
            owners.contains_key(it.as_os_str()) || deleted.contains(it.as_os_str())
        });
    }

    /// A folder that only looks like a download, and in which no build wrote, is the user's.
    fn find_downloads(
        &mut self,
        files: &[PathBuf],
        folders: &HashSet<PathBuf>,
        timing: &dyn Fn(&Path) -> Timing,
        unpacked: &[PathBuf],
    ) {
        self.downloads.retain(|root| within(files, Path::new(root)).next().is_some());
        let is_repository =
            |it: &&PathBuf| it.file_name().is_some_and(projects::is_repository_sign);
        let mut repositories =
            Vec::from_iter(folders.iter().filter(is_repository).filter_map(|it| it.parent()));
        repositories.sort_unstable();
        let mut named = Vec::from_iter(downloads::by_name(folders));
        named.sort_unstable();
        for root in named.into_iter().chain(repositories).chain(unpacked.iter().map(|it| &**it)) {
            let overlaps = |it: &OsString| root.starts_with(it) || Path::new(it).starts_with(root);
            let is_built = |file: &PathBuf| match self.owner_of(file) {
                Some(owner) => owner != Owner::User && !is_tools_own(file),
                None => !self.is_in_project(file) && timing(file) != Timing::BetweenBuilds,
            };
            if root != ""
                && !self.downloads.iter().any(overlaps)
                && within(files, root).any(is_built)
            {
                self.downloads.insert(root.into());
            }
        }
    }

    /// Enters what a build has written or removed. An edit stays the user's whatever the build does
    /// to it, as when it applies a patch again, until the whole download is made anew.
    pub(super) fn enter(&mut self, written: &HashSet<&Path>) {
        let is_kept = |this: &Self, file: &Path| {
            this.owner_of(file) == Some(Owner::User)
                && this.download_of(file).is_some_and(|root| !written.contains(root))
        };
        let made =
            HashSet::<&Path>::from_iter(written.iter().copied().filter(|it| !is_kept(self, it)));
        self.owners.extend(made.iter().map(|&it| (it.into(), Owner::Build)));
        let remade =
            Vec::from_iter(self.downloads.iter().filter(|it| written.contains(Path::new(it))));
        self.fetched.retain(|file, _| {
            !made.contains(file) && !remade.iter().any(|it| file.starts_with(it))
        });
    }

    /// For files that devros has deleted.
    pub(super) fn forget(&mut self, files: &HashSet<&Path>) {
        self.owners.retain(|file, _| !files.contains(Path::new(file)));
        self.fetched.retain(|file, _| !files.contains(file));
    }

    pub(super) fn assign(&mut self, file: &Path, owner: Owner) {
        self.owners.insert(file.into(), owner);
    }

    pub(super) fn owner_of(&self, file: &Path) -> Option<Owner> {
        self.owners.get(file.as_os_str()).copied()
    }

    pub(super) fn files_of(&self, wanted: Owner) -> impl Iterator<Item = &Path> {
        self.owners.iter().filter(move |(_, owner)| **owner == wanted).map(|(it, _)| Path::new(it))
    }

    /// All the files that may be the user's.
    pub fn not_built(&self) -> impl Iterator<Item = &Path> {
        self.files_of(Owner::User).chain(self.files_of(Owner::Unproven))
    }

    pub fn downloads(&self) -> impl Iterator<Item = &Path> {
        self.downloads.iter().map(Path::new)
    }

    pub fn download_of<'a>(&self, file: &'a Path) -> Option<&'a Path> {
        let is_root = |it: &&Path| self.downloads.contains(it.as_os_str());
        (!self.downloads.is_empty()).then(|| file.ancestors().find(is_root))?
    }

    pub(super) fn is_in_project(&self, file: &Path) -> bool {
        self.projects.iter().any(|it| file.starts_with(it))
    }

    /// The downloads in which the user has changed or added a file, or made a commit.
    pub fn worked_on(&self) -> BTreeSet<&Path> {
        self.files_of(Owner::User).filter_map(|it| self.download_of(it)).collect()
    }

    /// A download that is not as it was fetched.
    pub fn edited(&self) -> Option<&Path> {
        let mut edits = self.files_of(Owner::User).chain(self.deleted.iter().map(Path::new));
        edits.find_map(|it| self.download_of(it))
    }

    /// Whether it is one of the sources in a download.
    pub fn may_be_edited(&self, file: &Path) -> bool {
        (self.fetched.contains(file) || self.is_edited(file)) && RepositoryFile::of(file).is_none()
    }

    /// Whether the user has changed, added or deleted this file of a download.
    pub fn is_edited(&self, file: &Path) -> bool {
        self.download_of(file).is_some()
            && (self.owner_of(file) == Some(Owner::User) || self.deleted.contains(file.as_os_str()))
    }

    /// Whether a change to this output is no reason to make it again: it is the user's edit of a
    /// download, the undoing of one, or git's own affair.
    pub fn is_left_to_the_user(&self, file: &Path) -> bool {
        self.download_of(file).is_some()
            && !self.redone.contains(file)
            && (self.fetched.contains(file)
                || self.owner_of(file) == Some(Owner::User)
                || self.is_in_a_repository(file))
    }

    fn is_in_a_repository(&self, file: &Path) -> bool {
        let own = file.ancestors().find(|it| it.file_name() == Some(OsStr::new(".git")));
        own.is_some_and(|it| self.owner_of(&it.join("HEAD")).is_some())
    }
}

/// Those of the sorted `files` that lie in `folder`.
fn within<'a>(files: &'a [PathBuf], folder: &'a Path) -> impl Iterator<Item = &'a PathBuf> {
    files[files.partition_point(|it| it < folder)..]
        .iter()
        .take_while(move |it| it.starts_with(folder))
}

fn is_source(build: &Path, inside: &Path) -> bool {
    let file = build.join(inside);
    !is_tools_own(inside) && !file.is_symlink() && !is_compiled(&file)
}

/// The files and links in order, and the folders, less devros's own.
fn contents(build: &Path) -> (Vec<PathBuf>, HashSet<PathBuf>) {
    let is_own = |entry: &walkdir::DirEntry| {
        let name = entry.file_name();
        entry.depth() == 1
            && (name == PRIVATE
                || name == mark::FILE
                || (name == ENV_SCRIPT && ENV_SCRIPT_PROOF.of(entry.path()).is_some()))
    };
    let (mut files, mut folders) = (Vec::new(), HashSet::new());
    let walk = WalkDir::new(build).min_depth(1).sort_by_file_name().into_iter();
    for entry in walk.filter_entry(|it| !is_own(it)).flatten() {
        let inside = entry.path().strip_prefix(build).unwrap_or(entry.path()).to_owned();
        if entry.file_type().is_dir() {
            folders.insert(inside);
        } else {
            files.push(inside);
        }
    }
    (files, folders)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_inventory_of_version_1_opens() {
        let sample = include_bytes!("../../../tests/formats/inventory-1");
        let inventory = Inventory::unseal(sample).unwrap();
        assert_eq!(
            Vec::from_iter(inventory.not_built()),
            ["_deps/d-src/a.c", "notes"].map(Path::new)
        );
        assert_eq!(inventory.edited(), Some(Path::new("_deps/d-src")));
        assert_eq!(inventory.seal().unwrap(), sample);
    }
}
