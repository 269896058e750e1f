//! Looking at one path: a stat first, and its contents only if the stat has moved.

use std::ffi::{OsStr, OsString};
use std::hash::BuildHasher;
use std::path::Path;
use std::sync::{Arc, LazyLock, Mutex};

use foldhash::HashMap;

use super::stamp::{Stamp, Status};
use super::{Moment, elf, hash_of, hash_of_file};
use crate::system::{guard, locked, read};
use crate::tools::mentions;
use crate::tools::python::is_bytecode;

/// A value for each path. Many threads ask, so each lock has only a share of the paths.
pub(super) struct PathMap<T>([Mutex<HashMap<OsString, T>>; 32]);

impl<T> Default for PathMap<T> {
    fn default() -> Self {
        Self(Default::default())
    }
}

impl<T: Clone> PathMap<T> {
    fn get(&self, path: &Path, holds: impl Fn(&T) -> bool, make: impl FnOnce() -> T) -> T {
        let share = &self.0[HASHER.hash_one(path.as_os_str()) as usize % self.0.len()];
        let known = locked(share).get(path.as_os_str()).filter(|it| holds(it)).cloned();
        known.unwrap_or_else(|| {
            let made = make();
            locked(share).insert(path.into(), made.clone());
            made
        })
    }
}

pub(super) const HASHER: foldhash::quality::FixedState =
    foldhash::quality::FixedState::with_seed(0);

/// What was read from each file, with its stamp then. It holds for as long as the stamp does, so
/// unlike a status it can outlive an [`Inspector`].
pub(super) type Remembered<T> = PathMap<(Stamp, T)>;
type Memo<T> = LazyLock<Remembered<T>>;
static CONTENTS: Memo<blake3::Hash> = LazyLock::new(PathMap::default);
static INTERFACES: Memo<Option<blake3::Hash>> = LazyLock::new(PathMap::default);
static NAMES: Memo<Arc<[OsString]>> = LazyLock::new(PathMap::default);
static TEXTS: Memo<Arc<str>> = LazyLock::new(PathMap::default);
/// By a file's path with the digest of the names that were sought in it.
static MENTIONS: Memo<blake3::Hash> = LazyLock::new(PathMap::default);

/// One look at the disk, during which a file that many packages read is examined once.
pub struct Inspector {
    pub(super) started: Moment,
    own: Settled,
    settled: Option<(Arc<Settled>, IsSettled)>,
}

/// The statuses that several inspectors share, of paths that are not expected to change meanwhile.
#[derive(Default)]
pub struct Settled {
    statuses: PathMap<Status>,
    real_paths: PathMap<Option<Arc<Path>>>,
}

pub type IsSettled = Arc<dyn Fn(&Path) -> bool + Send + Sync>;

impl Inspector {
    pub fn new() -> Self {
        Self { started: Moment::now(), own: Settled::default(), settled: None }
    }

    /// Takes the status of each path that `is_settled` from `settled`. If one has changed after
    /// all, the next build finds that, as it would a change just after this look.
    pub fn sharing(settled: Arc<Settled>, is_settled: IsSettled) -> Self {
        Self { settled: Some((settled, is_settled)), ..Self::new() }
    }

    fn memory_for(&self, path: &Path) -> &Settled {
        let settled = self.settled.as_ref().filter(|(_, is_settled)| is_settled(path));
        settled.map_or(&self.own, |(shared, _)| shared)
    }

    pub(super) fn status(&self, path: &Path) -> Status {
        self.memory_for(path).statuses.get(path, |_| true, || Status::of(path))
    }

    /// With every link followed. `None` if nothing is there.
    pub(super) fn real(&self, path: &Path) -> Option<Arc<Path>> {
        let find = || {
            let status = Some(self.status(path)).filter(|it| it.stamp.is_some())?;
            match path.parent().zip(path.file_name()).filter(|_| status.link.is_none()) {
                Some((folder, name)) => Some(self.real(folder)?.join(name).into()),
                None => path.canonicalize().ok().map(Into::into),
            }
        };
        self.memory_for(path).real_paths.get(path, |_| true, find)
    }

    /// Whether the folder is sure to have nothing of this name. One look serves for all names.
    pub(super) fn lacks(&self, folder: &Path, name: &OsStr) -> bool {
        let status = self.status(folder);
        let Some(stamp) = status.folder().filter(|it| self.trusts(it)) else {
            return status.is_absent();
        };
        let names = self.names(folder, stamp);
        // One that may not be listed seems empty.
        !names.is_empty() && names.binary_search_by(|it| it.as_os_str().cmp(name)).is_err()
    }

    /// Whether a later write is sure to change the stamp. Two writes in one tick share one.
    pub(super) fn trusts(&self, stamp: &Stamp) -> bool {
        let is_past = stamp.changed < self.started && !stamp.changed.is_current_at(self.started);
        is_past || stamp.changed.is_far_ahead_of(self.started)
    }

    /// A number that changes if the file does. `None` if it might not.
    pub(super) fn mark(&self, status: &Status) -> Option<u64> {
        status.stamps().all(|it| self.trusts(it)).then(|| HASHER.hash_one(status))
    }

    /// The nearest of the folders above `path` that is there. While it is unchanged, nothing can
    /// have appeared at `path`.
    pub(super) fn nearest_above<'a>(&self, path: &'a Path) -> (&'a Path, Status) {
        let mut above = path.ancestors().skip(1).map(|folder| (folder, self.status(folder)));
        above.find(|(_, status)| !status.is_absent()).unwrap_or((path, Status::default()))
    }

    /// Calls `read` unless `memo` has its answer for this very stamp.
    pub(super) fn remembered<T: Clone>(
        &self,
        memo: &Remembered<T>,
        path: &Path,
        stamp: &Stamp,
        read: impl Fn() -> T,
    ) -> T {
        if !self.trusts(stamp) {
            return read();
        }
        memo.get(path, |(known, _)| known == stamp, || (*stamp, read())).1
    }

    pub(super) fn contents(&self, path: &Path, stamp: &Stamp) -> blake3::Hash {
        self.remembered(&CONTENTS, path, stamp, || {
            // What cannot be read, no build can read either, but it may become readable.
            hash_of_file(path).unwrap_or_else(|_| hash_of([HASHER.hash_one(stamp).to_le_bytes()]))
        })
    }

    /// `None` unless it is a shared library.
    pub(super) fn interface(&self, path: &Path, stamp: &Stamp) -> Option<blake3::Hash> {
        self.remembered(&INTERFACES, path, stamp, || {
            elf::interface(read::open(path).ok()?.into_file())
        })
    }

    pub(super) fn text(&self, path: &Path, stamp: &Stamp) -> Arc<str> {
        self.remembered(&TEXTS, path, stamp, || read::lossy(path, read::Limit(1)).into())
    }

    /// The digest of those of the `names` that the file has.
    pub(super) fn mentions(&self, path: &Path, stamp: &Stamp, names: &[&str]) -> blake3::Hash {
        let key = path.join(hash_of(names).to_hex().as_str());
        self.remembered(&MENTIONS, &key, stamp, || hash_of(mentions::named_in(path, names)))
    }

    /// In order, and without what Python and an open editor leave there for a while.
    pub(super) fn names(&self, folder: &Path, stamp: &Stamp) -> Arc<[OsString]> {
        self.remembered(&NAMES, folder, stamp, || {
            let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
            let mut names: Vec<_> =
                entries.map(|it| it.file_name()).filter(|it| !is_fleeting(folder, it)).collect();
            names.sort_unstable();
            names.into()
        })
    }
}

fn is_fleeting(folder: &Path, name: &OsString) -> bool {
    if name == "__pycache__" || folder.ends_with("__pycache__") {
        let path = folder.join(name);
        return is_bytecode(&path) && guard::entries(&path).all(|it| is_bytecode(&it));
    }
    let name = name.as_encoded_bytes();
    let is_swap =
        name.starts_with(b".") && [b".swp", b".swo", b".swx"].iter().any(|it| name.ends_with(*it));
    is_swap || name.starts_with(b".#")
}
