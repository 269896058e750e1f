//! All the repositories that a workspace lists.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::Entry;
use super::entry::FOLDER;
use super::file::ReposFile;
use crate::exec::quoted;
use crate::report::{Error, Result, listed};
use crate::system::{guard, paths};
use crate::workspace::Workspace;

pub const LOCK_FILE: &str = "devros.lock.repos";

#[derive(Debug, Default)]
pub struct Listing {
    /// As they are shown to the user.
    pub files: Vec<PathBuf>,
    /// By path, so each comes before those inside it.
    pub entries: Vec<Entry>,
    pub warnings: Vec<Error>,
}

impl Listing {
    /// Those of the settings, or else those at the root and beside each included file.
    pub fn files_of(workspace: &Workspace) -> Vec<PathBuf> {
        let is_list = |file: &PathBuf| {
            let name = file.file_name().unwrap_or_default().to_string_lossy();
            name.ends_with(".repos")
                && (name == ".repos" || !name.starts_with('.'))
                && name != LOCK_FILE
                && !file.is_dir()
        };
        let found = || {
            let included = workspace.includes().files;
            let folders = BTreeSet::from_iter(
                included.iter().filter_map(|it| it.parent()).chain([&*workspace.root]),
            );
            folders.into_iter().flat_map(guard::entries).filter(is_list).collect()
        };
        workspace.settings.workspace.repos.clone().unwrap_or_else(found)
    }

    pub fn of(workspace: &Workspace) -> Result<Self> {
        let is_ordered = workspace.settings.workspace.repos.is_some();
        Self::read(&workspace.root, &Self::files_of(workspace), is_ordered)
    }

    /// A later file overrides an earlier one only if somebody has chosen their order.
    fn read(root: &Path, files: &[PathBuf], is_ordered: bool) -> Result<Self> {
        let lists = files.iter().map(|file| ReposFile::read(root, file));
        let lists = lists.collect::<Result<Vec<_>>>()?;
        let bases = BTreeSet::from_iter(lists.iter().flat_map(|list| list.bases.clone()));
        let (mut this, mut by_path) = (Self::default(), BTreeMap::<_, Entry>::new());
        for (file, list) in files.iter().zip(lists) {
            // It would conflict with the file that extends it in order to override it.
            if !is_ordered && file.canonicalize().is_ok_and(|real| bases.contains(&real)) {
                continue;
            }
            for (path, entry) in list.entries {
                if let Some(earlier) = by_path.get(&path).filter(|_| !is_ordered)
                    && !(earlier.is_at(&entry.url) && earlier.version == entry.version)
                {
                    return Err(conflict(earlier, &entry));
                }
                by_path.insert(path, entry);
            }
            this.files.push(paths::shown(file, root).into());
            this.warnings.extend(list.warnings);
        }
        for entry in by_path.values() {
            if !this.files.iter().any(|file| **file == *entry.file) {
                this.files.push(entry.file.to_path_buf());
            }
        }
        Ok(Self { entries: by_path.into_values().collect(), ..this })
    }

    /// Those that `sync` would work on. None if the files cannot be read, or if the root is
    /// a package or the folder of some, since `src/` is then no place for them.
    pub fn usable(workspace: &Workspace) -> Self {
        let root = &workspace.root;
        let is_package = |folder: &Path| folder.join("package.xml").exists();
        let is_checkout = is_package(root)
            || (workspace.base_paths() == [root.clone()]
                && guard::entries(root).any(|it| is_package(&it)));
        Self::of(workspace).ok().filter(|_| !is_checkout).unwrap_or_default()
    }

    /// Only those that are yet to be cloned.
    pub fn absent(workspace: &Workspace) -> Self {
        let mut this = Self::usable(workspace);
        this.entries.retain(|entry| entry.is_absent(&workspace.root));
        this.files.retain(|file| this.entries.iter().any(|entry| *entry.file == **file));
        this
    }

    /// `core is listed in deps.repos`, if a repository has the package's name.
    pub fn mention(&self, package: &str) -> Option<String> {
        let entry = self.entries.iter().find(|entry| entry.is_called(package))?;
        Some(format!("{package} is listed in {}", entry.file.display()))
    }

    /// `3 repositories of deps.repos`.
    pub fn summary(&self) -> String {
        let noun = if self.entries.len() == 1 { "repository" } else { "repositories" };
        let files = Vec::from_iter(self.files.iter().map(|file| file.display()));
        format!("{} {noun} of {}", self.entries.len(), listed(&files))
    }

    /// The next step, if these are the [absent](Self::absent) ones and there are any.
    pub fn advice(&self) -> Option<String> {
        (!self.entries.is_empty()).then(|| format!("run `devros sync` to clone {}", self.summary()))
    }

    /// The command with which vcstool fetches what is absent of the file that lists `entry`.
    pub fn vcs_command(entry: &Entry, root: &Path) -> String {
        let start = if entry.starts_at_root { root.to_owned() } else { root.join(FOLDER) };
        let (file, folder) = (quoted(root.join(&entry.file)), quoted(&start));
        let make = if start.exists() { String::new() } else { format!("mkdir {folder} && ") };
        format!("{make}vcs import --skip-existing --input {file} {folder}")
    }
}

fn conflict(earlier: &Entry, later: &Entry) -> Error {
    let describe = |entry: &Entry| {
        entry.error(format_args!("{} of {}", entry.shown_version(), entry.shown_url()))
    };
    Error::new(format_args!("{} is listed twice, and differently", later.folder().display()))
        .note(describe(earlier))
        .note(describe(later))
        .help(format_args!(
            "name the files that you want in devros.toml, as in [workspace] repos = [{:?}]; \
             a later one overrides an earlier one",
            later.file
        ))
}
