//! The files that go into a bundle: where each comes from, and whose it is.

use std::collections::BTreeSet;
use std::collections::{BTreeMap, HashMap};
use std::ffi::OsStr;
use std::fmt::{self, Display};
use std::io;
use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use super::access::{Private, Survey};
use super::ledger::{self, Item, MOST_FILES, is_empty};
use super::places::{Place, Places, way};
use super::staging::Staging;
use crate::cache::Ledger;
use crate::engine::Content;
use crate::package::PackageName;
use crate::prefix::Prefix;
use crate::report::{Error, Result, count, listed, printable};
use crate::system::{paths, read};

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Owner {
    Package(PackageName),
    /// A dotted key of the settings.
    Setting(String),
    /// One of the files that every bundle has.
    Bundle,
}

impl Display for Owner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Package(name) => write!(f, "package \"{name}\""),
            Self::Setting(key) => write!(f, "the setting {key}"),
            Self::Bundle => write!(f, "the bundle itself"),
        }
    }
}

struct Entry {
    source: PathBuf,
    owner: Owner,
    /// What the owner installed. In a merged tree, a later package may have replaced it.
    installed: Option<Content>,
}

pub struct Contents<'a> {
    places: &'a Places,
    /// Never a part of itself.
    destination: &'a Path,
    /// By their paths in the bundle.
    entries: BTreeMap<PathBuf, Entry>,
    /// Those that are empty where they come from.
    folders: BTreeMap<PathBuf, Entry>,
    clashes: Vec<String>,
}

impl<'a> Contents<'a> {
    pub fn new(places: &'a Places, destination: &'a Path) -> Self {
        let (entries, folders, clashes) = Default::default();
        Self { places, destination, entries, folders, clashes }
    }

    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.entries.keys().map(PathBuf::as_path)
    }

    pub fn add_package(
        &mut self,
        tree: &Prefix,
        name: &PackageName,
        ledger: &Ledger,
    ) -> Result<()> {
        let (owner, mut live) = (Owner::Package(name.clone()), None);
        let marker = tree.folder(name).join(".catkin");
        let files = ledger.files.iter().map(|(file, it)| (tree.root().join(file), Some(it)));
        for (source, installed) in files.chain(marker.exists().then_some((marker, None))) {
            let Some((Place::Tree, path)) = self.places.locate(&source) else { continue };
            if path.ends_with(format!("{name}.live")) && source.is_symlink() {
                live = Some((source.join("modules"), path.with_file_name("site-packages")));
            } else if source.is_dir() {
                self.add_all(&source, path, &owner)?;
            } else if !is_live_hook(path) && !is_bytecode(path) {
                self.add(path.into(), Entry { source, owner: owner.clone(), installed })?;
            }
        }
        // A module that is new since the build is live, and so the build sees no need to install it.
        let Some((modules, library)) = live else { return Ok(()) };
        for source in self.walk(&modules).flatten().map(DirEntry::into_path) {
            let path = library.join(source.strip_prefix(&modules).unwrap_or(&source));
            if path.extension() == Some("py".as_ref()) && !self.entries.contains_key(&path) {
                self.add(path, Entry { source, owner: owner.clone(), installed: None })?;
            }
        }
        Ok(())
    }

    /// No ledger lists a folder. In a merged tree, one that is not in another package's own
    /// folders may be anybody's, and goes along.
    pub fn add_empty_folders(&mut self, tree: &Prefix, names: &[&PackageName]) -> Result<()> {
        let installed = tree.packages()?;
        let others = installed.keys().filter(|name| !names.contains(name));
        let foreign = BTreeSet::from_iter(others.flat_map(|name| {
            ["include", "lib", "share"].map(|top| tree.folder(name).join(top).join(name))
        }));
        let tops = BTreeMap::from_iter(names.iter().map(|&name| (tree.folder(name), name)));
        for (top, name) in tops {
            let walk = WalkDir::new(top).min_depth(1).into_iter().filter_entry(|it| {
                it.file_type().is_dir()
                    && is_wanted(it, self.destination)
                    && !foreign.contains(it.path())
            });
            for source in walk.flatten().map(DirEntry::into_path).filter(|it| is_empty(it)) {
                let Some((Place::Tree, path)) = self.places.locate(&source) else { continue };
                let (path, owner) = (path.to_owned(), Owner::Package(name.clone()));
                self.folders.insert(path, Entry { source, owner, installed: None });
            }
        }
        Ok(())
    }

    /// Adds a file, or all that is in a folder, at `path` in the bundle.
    pub fn add_all(&mut self, top: &Path, path: &Path, owner: &Owner) -> Result<()> {
        for found in self.walk(top) {
            let source = match found {
                Ok(found) if found.file_type().is_dir() && !is_empty(found.path()) => continue,
                Ok(found) => found.into_path(),
                Err(error) => match error.path().filter(|it| it.is_symlink() && !it.exists()) {
                    Some(dangling) => dangling.to_owned(),
                    None => {
                        return Err(Error::new(error)
                            .note(format_args!("{owner} puts it into the bundle"))
                            .help("mend or remove it"));
                    }
                },
            };
            let path = path.iter().chain(source.strip_prefix(top).unwrap_or(&source)).collect();
            let entry = Entry { source, owner: owner.clone(), installed: None };
            if entry.source.is_dir() {
                self.folders.insert(path, entry);
            } else {
                self.add(path, entry)?;
            }
        }
        Ok(())
    }

    /// For files with secrets, which may lie in a folder that a setting names.
    pub fn leave_out_unless_installed(&mut self, files: &BTreeSet<PathBuf>) {
        let files = BTreeSet::from_iter(files.iter().filter_map(|file| file.canonicalize().ok()));
        self.entries.retain(|_, entry| {
            !matches!(entry.owner, Owner::Setting(_))
                || !entry.source.canonicalize().is_ok_and(|it| files.contains(&it))
        });
    }

    fn walk(&self, top: &Path) -> impl Iterator<Item = Result<DirEntry, walkdir::Error>> + use<'a> {
        let destination = self.destination;
        let walk = WalkDir::new(top).follow_links(true).sort_by_file_name();
        walk.into_iter().filter_entry(move |it| is_wanted(it, destination))
    }

    fn add(&mut self, path: PathBuf, new: Entry) -> Result<()> {
        if self.entries.len() >= MOST_FILES {
            let message = format!("the bundle would pass the limit of {MOST_FILES} files");
            return Err(
                Error::in_file(&new.source, message).help("look for a link to a large folder")
            );
        }
        // Each run would pack the last one, and so double the size.
        if path.ends_with(ledger::FILE) {
            let message = format!("{} would put an earlier bundle into this one", new.owner);
            return Err(Error::in_file(&new.source, message)
                .help("keep bundles outside the folders that are installed or named in [env]"));
        }
        match self.entries.get(&path) {
            None => drop(self.entries.insert(path, new)),
            Some(old) if old.owner == new.owner || old.is_like(&new)? => {}
            Some(old) => self.clashes.push(clash(&path, &old.owner, &new.owner)),
        }
        Ok(())
    }

    /// Headers, static libraries and separate debug information.
    pub fn leave_out_what_only_builds_need(&mut self) {
        self.folders.retain(|path, _| !path.starts_with("include"));
        self.entries.retain(|path, entry| {
            let is_for_builds = match path.extension().and_then(OsStr::to_str) {
                _ if path.starts_with("include") => true,
                Some("h" | "hh" | "hpp" | "hxx") => path.iter().any(|it| it == "include"),
                Some("a") => read::head(&entry.source, 7) == b"!<arch>",
                Some("debug" | "dwo" | "dwp") => read::head(&entry.source, 4) == b"\x7fELF",
                _ => false,
            };
            !is_for_builds || !matches!(entry.owner, Owner::Package(_))
        });
    }

    /// Refuses clashes, and drops the links that could lead nowhere on the target.
    pub fn check(&mut self, warnings: &mut Vec<Error>) -> Result<()> {
        // A folder's files follow its path directly.
        for ((path, file), (next, inner)) in self.entries.iter().zip(self.entries.iter().skip(1)) {
            if next.starts_with(path) {
                self.clashes.push(clash(path, &file.owner, &inner.owner));
            }
        }
        for (path, folder) in &self.folders {
            if let Some(file) = path.ancestors().find_map(|it| self.entries.get(it)) {
                self.clashes.push(clash(path, &file.owner, &folder.owner));
            }
        }
        if !self.clashes.is_empty() {
            return Err(clash_error(&self.clashes));
        }
        let is_lost = |_: &PathBuf, Entry { source, .. }: &mut Entry| {
            let target = source.read_link().map(|it| paths::normalize(&source.with_file_name(it)));
            !source.is_file() && target.ok().is_none_or(|it| self.places.stays_behind(&it))
        };
        let lost = Vec::from_iter(self.entries.extract_if(.., is_lost).map(|it| printable(it.0)));
        warnings.extend((!lost.is_empty()).then(|| {
            Error::new(format_args!("these lead to no file, and are left out: {}", listed(&lost)))
                .help("mend or remove them")
        }));
        Ok(())
    }

    /// Fails if something is at a path that `owner` needs.
    pub fn refuse(&self, path: &Path, owner: Owner) -> Result<()> {
        match self.entries.iter().chain(&self.folders).find(|(taken, _)| taken.starts_with(path)) {
            Some((_, entry)) => Err(clash_error(&[clash(path, &entry.owner, &owner)])),
            None => Ok(()),
        }
    }

    pub fn private(&self, tree: &Path, root: &Path) -> Private {
        let mut survey = Survey::new(tree, root);
        for (path, entry) in self.entries.iter().chain(&self.folders) {
            survey.add(&entry.source, path);
        }
        survey.private
    }

    /// Returns each regular file that it made, with its source.
    ///
    /// A link to another file of the bundle stays a link, or `libfoo.so` and `libfoo.so.1` would be
    /// loaded as two libraries. So does one that only the target can follow.
    pub fn copy_to(&self, staging: &Staging) -> Result<Vec<(&PathBuf, &Path)>> {
        self.folders.keys().try_for_each(|path| fs_err::create_dir_all(staging.path(path)))?;
        let real = Vec::from_iter(self.entries.values().map(|it| it.source.canonicalize().ok()));
        let entries = || self.entries.iter().zip(real.iter().map(Option::as_deref));
        let (mut originals, mut namesakes) = (HashMap::new(), HashMap::new());
        for ((path, Entry { source, .. }), real) in entries() {
            if !source.is_symlink() {
                originals.entry(real).or_insert(path);
            } else if real.is_some_and(|it| it.file_name() == path.file_name()) {
                namesakes.insert((real, path.parent()), path);
            }
        }
        let mut copies = Vec::new();
        for ((path, Entry { source, .. }), real) in entries() {
            let original = originals.get(&real).or_else(|| namesakes.get(&(real, path.parent())));
            match original.filter(|it| **it != path && source.is_symlink()) {
                _ if !source.is_file() => staging.link(path, &fs_err::read_link(source)?)?,
                Some(original) => {
                    staging.link(path, &way(path.parent().unwrap_or(path), original))?;
                }
                None => {
                    staging.copy(source, path)?;
                    copies.push((path, source.as_path()));
                }
            }
        }
        Ok(copies)
    }
}

impl Entry {
    fn is_like(&self, other: &Self) -> io::Result<bool> {
        if self.source == other.source {
            return Ok(self.installed.zip(other.installed).is_none_or(|(one, other)| one == other));
        }
        let item = |it: &Path| Item::at(&it.canonicalize().unwrap_or_else(|_| it.to_owned()));
        Ok(item(&self.source)? == item(&other.source)?)
    }
}

fn is_wanted(found: &DirEntry, destination: &Path) -> bool {
    found.file_name() != ".git" && found.file_name() != "__pycache__" && found.path() != destination
}

/// The hook by which a `--symlink-install` tree reaches the sources of Python modules.
pub fn is_live_hook(path: &Path) -> bool {
    let top = path.parent().and_then(Path::parent).and_then(Path::parent);
    path.with_extension("").ends_with("hook/pythonpath_live") && top == Some("share".as_ref())
}

pub fn is_bytecode(path: &Path) -> bool {
    path.parent().is_some_and(|folder| folder.ends_with("__pycache__"))
}

fn clash(path: &Path, one: &Owner, other: &Owner) -> String {
    format!("{}: {one} and {other}", printable(path))
}

fn clash_error(clashes: &[String]) -> Error {
    const SHOWN: usize = 12;
    let message =
        format!("different files would share {} in the bundle", count(clashes.len(), "path"));
    (clashes.iter().take(SHOWN).fold(Error::new(message), Error::note))
        .help("install them under different names, or bundle the packages separately")
}
