//! The watched files as they were last seen.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{File, Metadata};
use std::ops::Bound;
use std::os::fd::AsFd;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::package;
use crate::report::{Error, Result};
use crate::system::guard;
use crate::workspace::real;

const MOST_PATHS: usize = 1_000_000;

/// What to watch.
#[derive(Default)]
pub struct Interest {
    /// Folders of sources, to any depth.
    pub trees: Vec<PathBuf>,
    /// Files, which need not exist, and folders whose names count.
    pub singles: Vec<PathBuf>,
    /// What devros writes, which is never watched.
    pub outputs: Vec<PathBuf>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Stamp {
    is_folder: bool,
    file: (u64, u64),
    mode: u32,
    size: u64,
    modified: (i64, i64),
    /// Since the epoch.
    pub changed: Duration,
}

impl Stamp {
    fn of(metadata: &Metadata) -> Self {
        let whole = |part: i64| u64::try_from(part).unwrap_or(0);
        Self {
            is_folder: metadata.is_dir(),
            file: (metadata.dev(), metadata.ino()),
            mode: metadata.mode(),
            size: metadata.size(),
            modified: (metadata.mtime(), metadata.mtime_nsec()),
            changed: Duration::from_secs(whole(metadata.ctime()))
                + Duration::from_nanos(whole(metadata.ctime_nsec())),
        }
    }

    /// Without what a hard link or an idle `chmod` moves.
    pub fn of_contents(self) -> Self {
        Self { changed: Duration::ZERO, ..self }
    }
}

/// What one look has found, and what it asks of the notifications.
pub trait Observer {
    /// Comes before the folder is read, so that nothing can slip in between.
    fn enters(&mut self, folder: &Path);
    fn leaves(&mut self, folder: &Path);
    fn differs(&mut self, path: &Path, before: Option<Stamp>, now: Option<Stamp>);
}

/// Links are not followed. What one leads to is watched under its own name.
#[derive(Default)]
pub struct Snapshot {
    trees: BTreeSet<PathBuf>,
    sources: BTreeMap<PathBuf, Stamp>,
    singles: BTreeMap<PathBuf, Option<Stamp>>,
    outputs: Vec<PathBuf>,
}

impl Snapshot {
    /// Looks at what is new of it.
    pub fn widen(&mut self, interest: Interest, observer: &mut dyn Observer) -> Result<()> {
        let real = interest.outputs.iter().filter_map(|it| it.canonicalize().ok());
        for output in real.chain(interest.outputs.iter().cloned()) {
            if !self.outputs.contains(&output) {
                self.outputs.push(output);
            }
        }
        for tree in interest.trees {
            self.add_tree(tree.canonicalize().unwrap_or(tree), observer)?;
        }
        for single in interest.singles {
            if !self.singles.contains_key(&single) && !self.sources.contains_key(&single) {
                let real = single.canonicalize().ok();
                real.into_iter().chain([single]).for_each(|it| self.add_single(it, observer));
            }
        }
        Ok(())
    }

    fn add_tree(&mut self, tree: PathBuf, observer: &mut dyn Observer) -> Result<()> {
        if self.is_output(&tree) || self.is_source(&tree) {
            return Ok(());
        }
        self.trees.insert(tree.clone());
        self.look_at_tree(&tree, observer)
    }

    fn add_single(&mut self, path: PathBuf, observer: &mut dyn Observer) {
        if !self.singles.contains_key(&path) && !self.is_output(&path) && !self.is_source(&path) {
            self.look_at_single(&path, observer);
        }
    }

    pub fn look_everywhere(&mut self, observer: &mut dyn Observer) -> Result<()> {
        self.look_at(Path::new("/"), observer)
    }

    /// Looks again at all that is watched of `path` and below it.
    pub fn look_at(&mut self, path: &Path, observer: &mut dyn Observer) -> Result<()> {
        let trees = self.trees.range::<Path, _>(from(path)).take_while(|it| it.starts_with(path));
        for tree in Vec::from_iter(trees.cloned()) {
            self.look_at_tree(&tree, observer)?;
        }
        if !self.trees.contains(path) && self.is_source(path) {
            self.look_at_sources(path, observer)?;
        }
        let listed = path.parent().filter(|it| self.singles.contains_key(*it)).map(Path::to_owned);
        for single in below(&self.singles, path).into_iter().chain(listed) {
            self.look_at_single(&single, observer);
        }
        Ok(())
    }

    fn look_at_tree(&mut self, tree: &Path, observer: &mut dyn Observer) -> Result<()> {
        enter_above(tree, observer);
        self.look_at_sources(tree, observer)
    }

    fn look_at_sources(&mut self, top: &Path, observer: &mut dyn Observer) -> Result<()> {
        let (mut gone, mut links) = (BTreeSet::from_iter(below(&self.sources, top)), Vec::new());
        let (own, mut pending) = (own_streams(), vec![top.to_owned()]);
        while let Some(path) = pending.pop() {
            let Ok(metadata) = path.symlink_metadata() else { continue };
            let mut stamp = Stamp::of(&metadata);
            if own.contains(&stamp.file) {
                continue;
            }
            if stamp.is_folder {
                // Its times move with every file of an editor's.
                stamp = Stamp { is_folder: true, mode: stamp.mode, ..Stamp::default() };
                observer.enters(&path);
                pending.extend(guard::entries(&path).filter(|it| counts(it, &self.outputs)));
            }
            gone.remove(&path);
            let before = self.sources.insert(path.clone(), stamp);
            if before != Some(stamp) {
                observer.differs(&path, before, Some(stamp));
                links.extend(metadata.is_symlink().then_some(path));
            }
            if self.sources.len() > MOST_PATHS {
                let message = format!("the sources have more than {MOST_PATHS} files to watch");
                return Err(Error::in_file(top, message).help("narrow them with --base-paths"));
            }
        }
        for path in gone {
            let before = self.sources.remove(&path);
            if before.is_some_and(|it| it.is_folder) {
                observer.leaves(&path);
            }
            observer.differs(&path, before, None);
        }
        links.iter().try_for_each(|link| self.follow(link, observer))
    }

    fn follow(&mut self, link: &Path, observer: &mut dyn Observer) -> Result<()> {
        match link.canonicalize() {
            Ok(target) if !target.is_dir() => self.add_single(target, observer),
            Ok(target) if !link.starts_with(&target) => self.add_tree(target, observer)?,
            Ok(_) => {}
            // It may yet come, as a file or as a folder.
            Err(_) => {
                let Ok(target) = link.read_link() else { return Ok(()) };
                self.add_tree(real(&link.with_file_name(target)), observer)?;
            }
        }
        Ok(())
    }

    fn look_at_single(&mut self, path: &Path, observer: &mut dyn Observer) {
        enter_above(path, observer);
        let now = path.metadata().ok().map(|it| Stamp::of(&it));
        if now.is_some_and(|it| it.is_folder) {
            observer.enters(path);
        }
        let before = self.singles.insert(path.to_owned(), now).flatten();
        if before != now {
            observer.differs(path, before, now);
        }
    }

    fn is_output(&self, path: &Path) -> bool {
        self.outputs.iter().any(|it| path.starts_with(it))
    }

    fn is_source(&self, path: &Path) -> bool {
        let Some(tree) = path.ancestors().find(|it| self.trees.contains(*it)) else { return false };
        path.ancestors().take_while(|it| *it != tree).all(|it| counts(it, &self.outputs))
    }
}

fn from(path: &Path) -> (Bound<&Path>, Bound<&Path>) {
    (Bound::Included(path), Bound::Unbounded)
}

/// `top` and the paths below it.
fn below<T>(all: &BTreeMap<PathBuf, T>, top: &Path) -> Vec<PathBuf> {
    let paths = all.range::<Path, _>(from(top)).map(|(path, _)| path);
    paths.take_while(|it| it.starts_with(top)).cloned().collect()
}

/// Only the nearest folder above a path can tell that it has been made or replaced.
fn enter_above(path: &Path, observer: &mut dyn Observer) {
    path.ancestors().skip(1).find(|it| it.is_dir()).into_iter().for_each(|it| observer.enters(it));
}

/// The files that devros prints to, which may be among the sources.
fn own_streams() -> Vec<(u64, u64)> {
    let (stdout, stderr) = (std::io::stdout(), std::io::stderr());
    let streams = [stdout.as_fd(), stderr.as_fd()]
        .map(|it| File::from(it.try_clone_to_owned().ok()?).metadata().ok());
    streams.iter().flatten().map(|it| Stamp::of(it).file).collect()
}

fn counts(path: &Path, outputs: &[PathBuf]) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    package::may_be_source(path, outputs) && !is_editors(&name)
}

/// Swap, lock and backup files, which come and go while one is still typing.
fn is_editors(name: &str) -> bool {
    let is_swap = [".swp", ".swo", ".swx", ".kate-swp"].iter().any(|it| name.ends_with(it));
    (name.starts_with('.') && is_swap)
        || name.starts_with(".#")
        || (name.starts_with('#') && name.ends_with('#'))
        || name.ends_with('~')
}
