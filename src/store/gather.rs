//! Listing what an entry must hold: the installed files, and what they need of the build folder.

use std::collections::{BTreeMap, HashSet};
use std::ffi::{OsStr, OsString};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use memchr::memmem;

use super::blob::damage;
use super::item::{Item, Kind, MOST_ITEMS, Place};
use crate::engine::{Digest, hash_of_file};
use crate::relocate::{Root, RootUse, Survey, paths_under};
use crate::system::{guard, modes, paths, read};
use crate::tools::python::is_bytecode;

pub struct Gathering<'a> {
    prefix: &'a Path,
    /// As it is named, and as it really is.
    build: [PathBuf; 2],
    root: &'a Root,
    /// The contents of the sources. A plain copy of one is the same in every checkout, so it does
    /// not bind the entry even if it is compressed.
    sources: &'a HashSet<Digest>,
    installed_names: HashSet<OsString>,
    items: BTreeMap<(Place, PathBuf), Kind>,
    /// Why the files serve only this root.
    pub binding: Option<String>,
    /// Whether a compiler has made any of them.
    pub has_compiled: bool,
    /// The inodes of the files that have several names.
    linked: HashSet<u64>,
    /// The lines that have a checksum, each with its file.
    checksums: Vec<(PathBuf, Vec<u8>)>,
}

impl<'a> Gathering<'a> {
    pub(super) fn new(
        prefix: &'a Path,
        build: &Path,
        root: &'a Root,
        sources: &'a HashSet<Digest>,
    ) -> Self {
        let build = [build.to_owned(), build.canonicalize().unwrap_or_else(|_| build.to_owned())];
        let (installed_names, items, binding, has_compiled) = Default::default();
        let (linked, checksums) = Default::default();
        Self {
            prefix,
            build,
            root,
            sources,
            installed_names,
            items,
            binding,
            has_compiled,
            linked,
            checksums,
        }
    }

    /// Adds these files of the prefix, with their bytecode and all that they lead to.
    pub fn add_installed(&mut self, files: &[PathBuf]) -> io::Result<()> {
        self.installed_names.extend(files.iter().filter_map(|it| it.file_name()).map(Into::into));
        let mut needed = Vec::new();
        for file in files {
            needed.extend(self.add(Place::Prefix, file)?);
        }
        let folders = files.iter().flat_map(|it| it.ancestors().skip(1)).filter(|it| *it != "");
        for folder in HashSet::<_>::from_iter(folders) {
            check_mode(&self.prefix.join(folder))?;
        }
        self.add_bytecode(files)?;
        while let Some(path) = needed.pop() {
            needed.extend(self.add_needed(&path)?);
        }
        Ok(())
    }

    /// Adds a file or a bare folder of either place, if it is there, and nothing that it names.
    pub fn add_alone(&mut self, path: &Path) -> io::Result<()> {
        let places = [(Place::Build, &*self.build[0]), (Place::Prefix, self.prefix)];
        let found = places.into_iter().find(|(_, folder)| guard::is_inside(folder, path));
        let Some((place, folder)) = found.filter(|_| path.exists()) else { return Ok(()) };
        let inside = paths::shown(path, folder).to_owned();
        self.add(place, &inside).map(drop)
    }

    /// Adds what a command has made in the build folder, or has printed into a file of the prefix.
    pub fn add_made(&mut self, path: &Path) -> io::Result<()> {
        let place = if path.starts_with(self.prefix) { Place::Prefix } else { Place::Build };
        if path.is_dir() && !path.is_symlink() {
            check_mode(path)?;
        }
        let inside = paths::shown(path, self.folder(place)).to_owned();
        self.add(place, &inside)?;
        // CMake's install step looks for the very text that it had linked in.
        if let Some(Kind::File { root_use: RootUse::RunPath, .. }) =
            self.items.get(&(place, inside))
        {
            self.binding.get_or_insert_with(|| "its RUNPATH names that folder".into());
        }
        Ok(())
    }

    pub fn has_installed(&self, name: &OsStr) -> bool {
        self.installed_names.contains(name)
    }

    /// Only what Python checks by its module's hash, since that cannot go stale.
    fn add_bytecode(&mut self, files: &[PathBuf]) -> io::Result<()> {
        const CHECKED_BY_HASH: [u8; 4] = [3, 0, 0, 0];
        let is_module = |it: &&PathBuf| it.extension().is_some_and(|it| it == "py");
        let modules = HashSet::<_>::from_iter(files.iter().filter(is_module));
        for folder in HashSet::<_>::from_iter(modules.iter().filter_map(|it| it.parent())) {
            for file in guard::entries(&self.prefix.join(folder).join("__pycache__")) {
                let module =
                    folder.join(file.file_prefix().unwrap_or_default()).with_extension("py");
                if modules.contains(&module) && read::head(&file, 8).ends_with(&CHECKED_BY_HASH) {
                    self.add(Place::Prefix, paths::shown(&file, self.prefix))?;
                }
            }
        }
        Ok(())
    }

    /// If the path is in the build folder, adds what is there. Returns what that needs in turn.
    fn add_needed(&mut self, path: &Path) -> io::Result<Vec<PathBuf>> {
        let Some(inside) = self.build.iter().find_map(|it| path.strip_prefix(it).ok()) else {
            return Ok(Vec::new());
        };
        if inside == "" {
            return Err(damage("what it installs names its build folder"));
        }
        let build = self.build[0].clone();
        let links = inside.ancestors().filter(|it| *it != "" && build.join(it).is_symlink());
        let inside = links.last().unwrap_or(inside);
        let (key, path) = ((Place::Build, inside.to_owned()), build.join(inside));
        match path.symlink_metadata() {
            _ if self.items.contains_key(&key) || is_bytecode(&path) => Ok(Vec::new()),
            Err(_) => Ok(Vec::new()),
            Ok(found) if found.is_dir() => {
                self.items.insert(key, Kind::Folder { is_whole: true });
                Ok(guard::entries(&path).collect())
            }
            Ok(_) => self.add(Place::Build, inside),
        }
    }

    /// Returns the paths that it leads to or names.
    fn add(&mut self, place: Place, inside: &Path) -> io::Result<Vec<PathBuf>> {
        if self.items.contains_key(&(place, inside.to_owned())) || self.items.len() > MOST_ITEMS {
            return Ok(Vec::new());
        }
        let path = self.folder(place).join(inside);
        let (found, mut needed) = (fs_err::symlink_metadata(&path)?, Vec::new());
        let mut climbs = false;
        let (kind, root_use) = if found.is_symlink() {
            let target = fs_err::read_link(&path)?;
            needed.push(paths::normalize(&path.with_file_name(&target)));
            climbs = self.leads_out(&path, &[target.as_os_str().as_bytes(), b"/"].concat());
            let can_move = self.root.replace(target.as_os_str().as_bytes(), b"").is_some();
            (Kind::Link(target), if can_move { RootUse::Free } else { RootUse::Bound })
        } else if found.is_dir() {
            if place == Place::Prefix {
                check_mode(&path)?;
            }
            (Kind::Folder { is_whole: false }, RootUse::Free)
        } else if found.is_file() {
            self.check_file(&path, &found)
                .map_err(|why| damage(format_args!("{} {why}", inside.display())))?;
            let survey = Survey::of(&path, self.root)?;
            if self.binding.is_none() {
                let lines = survey.text.split(|&it| it == b'\n').filter(|line| has_checksum(line));
                self.checksums.extend(lines.map(|line| (inside.to_owned(), line.to_vec())));
                let doubt = self.root.doubtful_mention(&survey.text);
                self.binding = doubt
                    .map(|it| format!("{} names {it}, which may be no path", inside.display()));
            }
            let named = self.build.iter().flat_map(|build| paths_under(build, &survey.text));
            needed.extend(named.flat_map(completed));
            let is_installed = |name: &OsStr| self.has_installed(name);
            needed
                .extend(survey.libraries().filter(|it| !it.file_name().is_some_and(is_installed)));
            let is_copy = || hash_of_file(&path).map(|it| self.sources.contains(&it.into()));
            let root_use = if survey.root_use == RootUse::Hidden && is_copy()? {
                RootUse::Free
            } else {
                survey.root_use
            };
            self.has_compiled |= survey.is_compiled;
            climbs = self.leads_out(&path, &survey.text) && !is_copy()?;
            (Kind::File { size: found.len(), mode: found.mode() & 0o7777, root_use }, root_use)
        } else {
            return Err(damage(format_args!("{} is no plain file", inside.display())));
        };
        let why = match root_use {
            RootUse::Hidden => Some("is compressed, so it may name that folder"),
            RootUse::Bound => Some("names that folder"),
            _ if climbs => Some("has a relative path that leads out of that folder"),
            _ => self.root.is_in(inside.as_os_str().as_bytes()).then_some("names that folder"),
        };
        self.binding = self.binding.take().or(why.map(|why| format!("{} {why}", inside.display())));
        self.items.insert((place, inside.to_owned()), kind);
        Ok(needed)
    }

    /// Fails with what a restore would not bring back.
    fn check_file(&mut self, path: &Path, found: &std::fs::Metadata) -> Result<(), &'static str> {
        let mut names = vec![0; 4096];
        let length = rustix::fs::llistxattr(path, &mut names[..]).unwrap_or(0);
        // A new file gets these from its folder, or from the file system.
        let inherited: [&[u8]; 5] =
            [b"security.selinux", b"security.SMACK", b"security.ima", b"security.evm", b"btrfs."];
        let is_inherited = |name: &[u8]| {
            let above = path.parent().unwrap_or(path);
            inherited.iter().any(|it| name.starts_with(it))
                || (name.starts_with(b"system.")
                    && rustix::fs::getxattr(above, name, &mut [0_u8; 0]).is_ok())
        };
        let folder = self.prefix.metadata().or_else(|_| self.build[0].metadata());
        let is_given_away = folder.is_ok_and(|it| {
            (found.uid() != it.uid() && found.uid() != rustix::process::geteuid().as_raw())
                || (found.gid() != it.gid() && found.gid() != rustix::process::getegid().as_raw())
        });
        if names[..length].split(|&it| it == 0).any(|name| !name.is_empty() && !is_inherited(name))
        {
            Err("has a capability or another extended attribute")
        } else if is_given_away {
            Err("has an owner or a group of its own")
        } else if found.nlink() > 1 && !self.linked.insert(found.ino()) {
            Err("is a hard link to another of its files")
        } else {
            Ok(())
        }
    }

    /// Why a restore elsewhere would make a list of checksums untrue, as pip's `RECORD` is one.
    pub(super) fn checksum(&self) -> Option<String> {
        let is_rewritten = |kind: &Kind| {
            matches!(kind, Kind::File { root_use: RootUse::Text | RootUse::RunPath, .. })
        };
        let rewritten = self.items.iter().filter(|(_, kind)| is_rewritten(kind));
        let names = HashSet::<_>::from_iter(
            rewritten.filter_map(|((_, path), _)| Some(path.file_name()?.as_bytes())),
        );
        self.checksums.iter().find_map(|(file, line)| {
            // As `a.yaml.sha256` does, the file's own name may say whose it is.
            let words = line.split(|it| it.is_ascii_whitespace() || b"\"'()*,/:=".contains(it));
            let name =
                words.chain(file.file_stem().map(OsStr::as_bytes)).find(|it| names.contains(it))?;
            Some(format!(
                "{} has a checksum of {}, which names that folder",
                file.display(),
                name.escape_ascii()
            ))
        })
    }

    /// Whether the text has a path that would climb from this file to above the root.
    fn leads_out(&self, file: &Path, text: &[u8]) -> bool {
        let depth = paths::shown(file, self.root.path()).components().count();
        memmem::find(text, &b"../".repeat(depth)).is_some()
    }

    fn folder(&self, place: Place) -> &Path {
        if place == Place::Prefix { self.prefix } else { &self.build[0] }
    }

    pub(super) fn locate(&self, item: &Item) -> PathBuf {
        self.folder(item.place).join(&item.path)
    }

    pub fn items(&self) -> Vec<Item> {
        let item = |((place, path), kind): (&(Place, PathBuf), &Kind)| Item {
            place: *place,
            path: path.clone(),
            kind: kind.clone(),
        };
        self.items.iter().map(item).collect()
    }
}

/// Whether it has a word as long as an MD5 in hexadecimal, or a SHA in base 64.
fn has_checksum(line: &[u8]) -> bool {
    let has_run =
        |is_in: fn(&u8) -> bool, length| line.split(|it| !is_in(it)).any(|run| run.len() >= length);
    has_run(u8::is_ascii_hexdigit, 32)
        || (memmem::find(line, b"sha").is_some()
            && has_run(|it| it.is_ascii_alphanumeric() || b"+-/_".contains(it), 43)
            && line.contains(&b'='))
}

/// A blank or a wildcard may have cut a name short. Then it stands for all that start with it.
fn completed(path: PathBuf) -> Vec<PathBuf> {
    let Some(folder) = path.parent().filter(|_| path.symlink_metadata().is_err()) else {
        return vec![path];
    };
    let start = path.as_os_str().as_bytes();
    guard::entries(folder).filter(|it| it.as_os_str().as_bytes().starts_with(start)).collect()
}

/// An entry holds no modes of folders.
fn check_mode(folder: &Path) -> io::Result<()> {
    let mode = fs_err::metadata(folder)?.mode();
    if modes::is_usual_for_a_folder(mode) {
        return Ok(());
    }
    Err(damage(format_args!("the folder {} has permissions of its own", folder.display())))
}
