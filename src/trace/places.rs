//! One spelling for each path, and the part of the world that it lies in.

use std::collections::HashMap;
use std::ffi::OsString;
use std::os::unix::ffi::OsStrExt;
use std::path::{Component, Path, PathBuf};

use crate::system::paths;

/// Where the kernel makes files up as they are asked for.
const KERNELS: [&str; 3] = ["/dev", "/proc", "/sys"];

/// The folders of one package's build.
#[derive(Debug, Clone, Default)]
pub struct Places {
    pub source: PathBuf,
    pub build: PathBuf,
    pub install_base: PathBuf,
    /// devros's own files and folders.
    pub private: Vec<PathBuf>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Zone {
    /// devros's own files.
    Private,
    Kernel,
    Build,
    Install,
    Source,
    Outside,
}

impl Places {
    pub fn is_source(&self, path: &Path) -> bool {
        self.zone(path) == Zone::Source
    }

    pub fn zone(&self, path: &Path) -> Zone {
        let is_in = |folder: &Path| paths::is_within(path, folder);
        if self.private.iter().any(|it| is_in(it)) {
            Zone::Private
        } else if is_in(&self.build) {
            Zone::Build
        } else if is_in(&self.install_base) {
            Zone::Install
        } else if is_in(&self.source) {
            Zone::Source
        } else if KERNELS.iter().any(|it| is_in(it.as_ref())) && !is_in("/dev/shm".as_ref()) {
            Zone::Kernel
        } else {
            Zone::Outside
        }
    }
}

pub struct Resolver<'a> {
    places: &'a Places,
    /// The real path of each of those folders that is reached through a link.
    aliases: Vec<(PathBuf, &'a Path)>,
    folders: HashMap<OsString, (PathBuf, Option<PathBuf>), foldhash::fast::RandomState>,
}

impl<'a> Resolver<'a> {
    pub fn new(places: &'a Places) -> Self {
        let alias = |folder: &'a PathBuf| {
            folder.canonicalize().ok().filter(|real| real != folder).map(|real| (real, &**folder))
        };
        let aliases =
            [&places.build, &places.install_base, &places.source].into_iter().filter_map(alias);
        Self { places, aliases: aliases.collect(), folders: HashMap::default() }
    }

    /// Also returns the part of `raw` that was resolved through links, if one was.
    pub fn path(&mut self, raw: &Path) -> (PathBuf, Option<PathBuf>) {
        let text = raw.as_os_str().as_bytes();
        match (raw.parent(), raw.file_name()) {
            (Some(folder), Some(name)) if text.ends_with(name.as_bytes()) => {
                if !self.folders.contains_key(folder.as_os_str()) {
                    self.folders.insert(folder.into(), self.folder(folder));
                }
                let (resolved, route) = &self.folders[folder.as_os_str()];
                (self.familiar(resolved.join(name)), route.clone())
            }
            _ => self.folder(raw),
        }
    }

    /// What `..` means depends on links, and a link in the build folder may lead out of it. So
    /// there the disk is asked, as far as the folder still exists.
    fn folder(&self, raw: &Path) -> (PathBuf, Option<PathBuf>) {
        let by_name = self.familiar(paths::normalize(raw));
        let climbs = |it: &&Path| it.components().next_back() == Some(Component::ParentDir);
        let asked = if by_name.starts_with(&self.places.build) {
            Some(raw)
        } else {
            raw.ancestors().find(climbs)
        };
        let real = asked.and_then(|top| {
            Some(paths::normalize(&self.real(top)?.join(raw.strip_prefix(top).ok()?)))
        });
        match real.filter(|real| *real != by_name) {
            Some(real) => (real, asked.map(Path::to_owned)),
            None => (by_name, None),
        }
    }

    pub fn has_link(&self, path: &Path) -> bool {
        self.real(path).is_some_and(|real| real != self.familiar(paths::normalize(path)))
    }

    /// With every link followed.
    pub fn real(&self, path: &Path) -> Option<PathBuf> {
        path.canonicalize().ok().map(|real| self.familiar(real))
    }

    fn familiar(&self, path: PathBuf) -> PathBuf {
        let mut known = self.aliases.iter().filter_map(|(real, name)| {
            Some(paths::normalize(&name.join(path.strip_prefix(real).ok()?)))
        });
        known.next().unwrap_or(path)
    }
}
