//! Looking after the user's files from the start of one job to its end. Its callers give absolute
//! paths.

use std::collections::{BTreeSet, HashSet};
use std::io;
use std::path::{Path, PathBuf};

use super::aside::files_in;
use super::fate::{Found, Held, fate};
use super::holding::{Holding, SetAside, Tree, git_folder_of};
use super::inventory::Inventory;
use super::owner::Owner;
use super::tool_files::{RepositoryFile, is_compiled, is_tools_own};
use crate::build::job::folder::BuildFolder;
use crate::report::{Diagnostic, Error, listed};
use crate::system::{guard, projects};
use crate::trace::Trace;
use crate::workspace::Workspace;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Emptying {
    /// By `--force`. Only a repository with work in it is kept.
    Asked,
    Chosen,
    /// As [`Self::Chosen`], and the build is not to see the user's files.
    Restart,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    /// Every task has run to its end in sight, so what none has made is the user's.
    Proven,
    InOrder,
    /// A tool may have written what nobody noted.
    Crash,
}

pub struct Keeper<'a> {
    workspace: &'a Workspace,
    build: PathBuf,
    holding: Holding,
    pub inventory: Inventory,
    /// Whether no build has run in the folder unseen.
    was_complete: bool,
    /// What the job has written or removed. `None` if that may be anything.
    reached: Option<HashSet<PathBuf>>,
    /// The files that were unproven as the job began.
    unproven: HashSet<PathBuf>,
    /// Those that were the user's then.
    users: HashSet<PathBuf>,
    /// The downloads then.
    downloads: Vec<PathBuf>,
    /// The user's files outside downloads that the build has used.
    pub used: HashSet<PathBuf>,
    pub warnings: Vec<Diagnostic>,
}

impl<'a> Keeper<'a> {
    /// Gives back what a job that was killed has left held.
    pub fn recover(workspace: &'a Workspace, build: &Path) -> io::Result<Vec<Diagnostic>> {
        if Holding::new(build, workspace.install_base()).is_empty() {
            return Ok(Vec::new());
        }
        let mut this = Self::new(workspace, build, Inventory::read(build).unwrap_or_default());
        this.reached = None;
        this.give_back().map(|_| this.warnings)
    }

    /// For a folder that has been claimed.
    pub fn open(workspace: &'a Workspace, folder: &BuildFolder) -> io::Result<Self> {
        let warnings = Self::recover(workspace, folder.path())?;
        let (mut inventory, was_complete) = Inventory::take(workspace, folder);
        inventory.is_open = true;
        inventory.save(folder.path())?;
        Ok(Self { warnings, was_complete, ..Self::new(workspace, folder.path(), inventory) })
    }

    fn new(workspace: &'a Workspace, build: &Path, inventory: Inventory) -> Self {
        Self {
            workspace,
            build: build.to_owned(),
            holding: Holding::new(build, workspace.install_base()),
            unproven: inventory.files_of(Owner::Unproven).map(Path::to_owned).collect(),
            users: inventory.files_of(Owner::User).map(Path::to_owned).collect(),
            downloads: inventory.downloads().map(Path::to_owned).collect(),
            inventory,
            was_complete: false,
            reached: Some(HashSet::new()),
            used: HashSet::new(),
            warnings: Vec::new(),
        }
    }

    /// Holds all in the build folder that may be the user's.
    pub fn hold(&mut self) -> io::Result<()> {
        let mut repositories = BTreeSet::new();
        for file in self.inventory.not_built() {
            match git_folder_of(file) {
                Some(folder) => drop(repositories.insert(folder)),
                // A download may be unpacked over an edit, so a link would not do.
                None if self.inventory.is_edited(file) => self.holding.copy(Tree::Build, file)?,
                None => self.holding.link(Tree::Build, file)?,
            }
        }
        for folder in repositories {
            for file in files_in(&self.build.join(folder)) {
                self.holding.link(Tree::Build, &folder.join(file))?;
            }
        }
        Ok(())
    }

    /// Holds copies of installed files, which are named from the install base.
    pub fn hold_installed<'f>(&self, mut files: impl Iterator<Item = &'f Path>) -> io::Result<()> {
        files.try_for_each(|file| self.holding.copy(Tree::Install, file))
    }

    /// Holds installed files that may be the user's, so that an install can remove them. Returns
    /// those that it could hold.
    pub fn hold_unproven_installed(&self, mut files: Vec<PathBuf>) -> io::Result<Vec<PathBuf>> {
        files.iter().try_for_each(|file| self.holding.link(Tree::Unproven, file))?;
        files.retain(|file| self.holding.has(Tree::Unproven, file));
        Ok(files)
    }

    /// Takes away, until the job ends, the unproven files that no task is known to have `made`.
    pub fn hide_unproven<'f>(&mut self, made: impl Iterator<Item = &'f Path>) -> io::Result<()> {
        if self.unproven.is_empty() {
            return Ok(());
        }
        let made = HashSet::<_>::from_iter(made);
        let files = self.unproven.iter().filter(|it| self.holding.has(Tree::Build, it));
        let files = files.map(|it| self.build.join(it));
        let files = Vec::from_iter(files.filter(|it| !made.contains(&**it)));
        files.iter().try_for_each(|it| guard::remove_built(it))?;
        self.note_removed(&files);
        Ok(())
    }

    /// Empties the folder, and holds what is to be kept of it.
    pub fn empty(&mut self, mut folder: BuildFolder, why: Emptying) -> io::Result<()> {
        let mut worked_on =
            Vec::from_iter(self.inventory.worked_on().into_iter().map(Path::to_owned));
        worked_on
            .retain(|it| why != Emptying::Asked || projects::is_repository(&self.build.join(it)));
        if !worked_on.is_empty() {
            self.warn(&self.holding.set_aside(&worked_on)?);
            self.inventory.refresh(&self.build, &[]);
        }
        if why == Emptying::Asked {
            let loose = self.inventory.not_built().filter(|it| !self.inventory.is_in_project(it));
            let loose = Vec::from_iter(loose.map(Path::to_owned));
            loose.iter().for_each(|file| self.inventory.assign(file, Owner::Build));
        }
        self.hold()?;
        // What passes for the user's may be the work of a build that nobody saw.
        let hidden = Vec::from_iter(self.inventory.not_built().filter_map(|file| {
            let stays =
                why == Emptying::Chosen && self.was_complete && !self.unproven.contains(file);
            if stays || self.inventory.is_in_project(file) || !self.holding.has(Tree::Build, file) {
                folder.spare(file);
                return None;
            }
            Some(self.build.join(file))
        }));
        self.warnings.extend(folder.empty(self.workspace)?);
        self.reached.iter_mut().for_each(|reached| reached.extend(hidden.iter().cloned()));
        // Until it is saved again, the inventory on the disk still says whose the hidden files are.
        self.inventory.refresh(&self.build, &[]);
        Ok(())
    }

    /// Enters what a run has written. `unseen` are the files among those that it is only assumed
    /// to have, or `None` if all its programs were watched. `unpacked` may be new downloads.
    pub fn note_run(
        &mut self,
        trace: &Trace,
        unseen: Option<&[PathBuf]>,
        unpacked: &[PathBuf],
    ) -> io::Result<()> {
        let build = self.build.clone();
        // A database that an install has only added to has lost nothing.
        let counts = |it: &&PathBuf| it.starts_with(&build) || !trace.updated.contains(*it);
        self.note_written(trace.written.iter().filter(counts).map(PathBuf::as_path));
        for file in unseen.into_iter().flatten() {
            let inside = file.strip_prefix(&self.build).unwrap_or(file);
            let is_proven = self.unproven.contains(inside)
                || is_tools_own(inside)
                || RepositoryFile::of(inside).is_some()
                || is_compiled(file);
            if !is_proven {
                self.inventory.assign(inside, Owner::Unproven);
            }
        }
        self.reached.take_if(|_| unseen.is_some());
        self.inventory.refresh(&self.build, unpacked);
        // The user may have begun an edit meanwhile.
        let is_own_edit = |file: &&Path| {
            self.inventory.is_edited(file)
                && git_folder_of(file).is_none()
                && !self.has_reached(&self.build.join(file))
        };
        self.inventory
            .files_of(Owner::User)
            .filter(is_own_edit)
            .try_for_each(|it| self.holding.copy(Tree::Build, it))
    }

    /// For files that builds or devros have written.
    pub fn note_written<'f>(&mut self, written: impl Iterator<Item = &'f Path> + Clone) {
        self.inventory
            .enter(&written.clone().filter_map(|it| it.strip_prefix(&self.build).ok()).collect());
        if let Some(reached) = &mut self.reached {
            reached.extend(written.map(Path::to_owned));
        }
    }

    /// For files that devros has deleted.
    pub fn note_removed(&mut self, files: &[PathBuf]) {
        if !files.is_empty() {
            self.inventory
                .forget(&files.iter().filter_map(|it| it.strip_prefix(&self.build).ok()).collect());
            self.reached.iter_mut().for_each(|reached| reached.extend(files.iter().cloned()));
        }
    }

    /// For a job that changes the folder in ways that nobody notes, as a restore does.
    pub fn lose_sight(&mut self) {
        self.reached = None;
    }

    fn has_reached(&self, path: &Path) -> bool {
        self.reached.as_ref().is_none_or(|reached| {
            reached.contains(path)
                || (path.symlink_metadata().is_err()
                    && path.ancestors().skip(1).any(|it| reached.contains(it) || !it.exists()))
        })
    }

    /// Not a file that has turned up outside the downloads since the job began: a tool may have
    /// written that unseen.
    pub fn is_users(&self, path: &Path) -> bool {
        path.strip_prefix(&self.build).is_ok_and(|it| {
            self.inventory.owner_of(it) == Some(Owner::User)
                && (self.users.contains(it) || self.inventory.is_edited(it))
        })
    }

    pub fn is_in_download(&self, path: &Path) -> bool {
        path.strip_prefix(&self.build).is_ok_and(|it| self.inventory.download_of(it).is_some())
    }

    /// Whether it is the user's, and a build could be kept from seeing it.
    pub fn can_hide(&self, path: &Path) -> bool {
        let is_in_project =
            path.strip_prefix(&self.build).is_ok_and(|it| self.inventory.is_in_project(it));
        self.is_users(path) && !self.is_in_download(path) && !is_in_project
    }

    /// Gives back what is held, and saves the inventory.
    pub fn close(&mut self, ending: Ending) -> io::Result<()> {
        self.downloads.extend(self.inventory.downloads().map(Path::to_owned));
        for file in self.give_back()? {
            let is_unproven = self.unproven.contains(&file) && ending != Ending::Proven;
            self.inventory.assign(&file, if is_unproven { Owner::Unproven } else { Owner::User });
        }
        self.inventory.is_open = ending == Ending::Crash;
        self.inventory.save(&self.build)
    }

    /// Returns the files that have been put back in the build folder.
    fn give_back(&mut self) -> io::Result<Vec<PathBuf>> {
        let (set_aside, back) =
            self.holding.give_back(|tree, file, found| fate(self.held(tree, file, found)))?;
        if !set_aside.paths.is_empty() {
            self.warn(&set_aside);
        }
        Ok(back)
    }

    fn held(&self, tree: Tree, file: &Path, found: Found) -> Held {
        let top = if tree == Tree::Build { &self.build } else { self.workspace.install_base() };
        let own = &top.join(file);
        let is_unproven =
            tree == Tree::Unproven || (tree == Tree::Build && self.unproven.contains(file));
        let download = self.downloads.iter().find(|it| own.starts_with(self.build.join(it)));
        // The build may have failed before it came to fetch again.
        let is_unfetched =
            |root: &&PathBuf| is_unproven && self.inventory.download_of(root).is_none();
        Held {
            found,
            was_reached: tree == Tree::Unproven || self.has_reached(own),
            is_unproven,
            is_in_download: download.is_some_and(|root| !is_unfetched(&root)),
            was_used: self.used.contains(own),
        }
    }

    fn warn(&mut self, SetAside { paths, place }: &SetAside) {
        let paths = Vec::from_iter(paths.iter().map(|it| self.workspace.shown(it).to_string()));
        let message = format!(
            "these may hold work of yours, and are set aside in {}: {}",
            self.workspace.shown(place),
            listed(&paths)
        );
        let warning = Error::new(message)
            .note("the package is built without that work")
            .help("copy back what you need, and delete that folder");
        self.warnings.push(Diagnostic::Warning(warning));
    }
}
