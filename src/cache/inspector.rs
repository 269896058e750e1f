//! Looking at one path: a stat first, and its contents only if the stat has moved.

use std::ffi::OsString;
use std::hash::BuildHasher;
use std::os::fd::AsFd;
use std::path::Path;
use std::sync::{Arc, LazyLock, Mutex};

use foldhash::HashMap;
use rustix::fs::{AtFlags, CWD, FileType, Stat};
use rustix::io::Errno;
use serde::{Deserialize, Serialize};

use super::{Moment, elf, hash_of, hash_of_file};
use crate::system::{locked, read};

/// What a stat says of a file.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) struct Stamp {
    pub size: u64,
    pub inode: u64,
    pub mode: u32,
    pub modified: Moment,
    pub changed: Moment,
}

impl From<Stat> for Stamp {
    #[allow(clippy::useless_conversion, reason = "the fields' types differ between systems")]
    fn from(stat: Stat) -> Self {
        Self {
            size: stat.st_size.try_into().unwrap_or(0),
            inode: stat.st_ino.into(),
            mode: stat.st_mode.into(),
            modified: Moment::new(stat.st_mtime, stat.st_mtime_nsec),
            changed: Moment::new(stat.st_ctime, stat.st_ctime_nsec),
        }
    }
}

impl Stamp {
    /// Equal to no file's stamp.
    pub const DISTRUSTED: Self =
        Self { size: 0, inode: 0, mode: 0, modified: Moment::EPOCH, changed: Moment::EPOCH };

    /// Through links.
    pub fn at(folder: impl AsFd, path: &Path) -> Option<Self> {
        rustix::fs::statat(folder, path, AtFlags::empty()).ok().map(Self::from)
    }

    pub fn kind(&self) -> FileType {
        FileType::from_raw_mode(self.mode as _)
    }

    pub fn runs(&self) -> bool {
        self.mode & 0o100 != 0
    }
}

/// All that one look at a path tells.
#[derive(Debug, Clone, Copy, Default, Hash)]
pub(super) struct Status {
    /// Through links.
    pub stamp: Option<Stamp>,
    /// If the path is a link, its own.
    pub link: Option<Stamp>,
    /// Whether there is no telling, as behind a folder that may not be entered.
    pub is_refused: bool,
}

impl Status {
    fn of(path: &Path) -> Self {
        match rustix::fs::lstat(path).map(Stamp::from) {
            Ok(link) if link.kind() == FileType::Symlink => {
                Self { stamp: Stamp::at(CWD, path), link: Some(link), is_refused: false }
            }
            Ok(stamp) => Self { stamp: Some(stamp), ..Self::default() },
            Err(error) => Self {
                is_refused: ![Errno::NOENT, Errno::NOTDIR].contains(&error),
                ..Self::default()
            },
        }
    }

    pub fn is_absent(&self) -> bool {
        self.stamp.is_none() && self.link.is_none() && !self.is_refused
    }

    pub fn folder(&self) -> Option<&Stamp> {
        self.stamp.as_ref().filter(|it| it.kind() == FileType::Directory)
    }

    /// The type of the file, and whether it may be run. Zero if there is none.
    pub fn kind(&self) -> u32 {
        self.stamp.map_or(self.is_refused.into(), |it| it.mode & 0o170_100)
    }

    pub fn stamps(&self) -> impl Iterator<Item = &Stamp> {
        self.stamp.iter().chain(&self.link)
    }
}

/// Many threads ask, so each lock has only a share of the paths.
pub(super) struct Shared<T>([Mutex<HashMap<OsString, T>>; 32]);

impl<T> Default for Shared<T> {
    fn default() -> Self {
        Self(Default::default())
    }
}

impl<T: Clone> Shared<T> {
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

/// A stamp that can be trusted names what is in a file for good. So unlike the statuses of one
/// look, these hold for the whole process.
pub(super) type Remembered<T> = Shared<(Stamp, T)>;
type Memo<T> = LazyLock<Remembered<T>>;
static CONTENTS: Memo<blake3::Hash> = LazyLock::new(Shared::default);
static INTERFACES: Memo<Option<blake3::Hash>> = LazyLock::new(Shared::default);
static NAMES: Memo<Arc<[OsString]>> = LazyLock::new(Shared::default);

/// One look at the disk, during which a file that many packages read is examined once.
pub struct Inspector {
    pub(super) started: Moment,
    statuses: Shared<Status>,
    settled: Option<(Arc<Settled>, IsSettled)>,
}

/// What several looks share, of the paths that nothing changes meanwhile.
#[derive(Default)]
pub struct Settled(Shared<Status>);

type IsSettled = Box<dyn Fn(&Path) -> bool + Sync>;

impl Inspector {
    pub fn new() -> Self {
        Self { started: Moment::now(), statuses: Shared::default(), settled: None }
    }

    /// If a settled path changes after all, it is as if that came after this look.
    pub fn sharing(
        settled: Arc<Settled>,
        is_settled: impl Fn(&Path) -> bool + Sync + 'static,
    ) -> Self {
        Self { settled: Some((settled, Box::new(is_settled))), ..Self::new() }
    }

    pub(super) fn status(&self, path: &Path) -> Status {
        let settled = self.settled.as_ref().filter(|(_, is_settled)| is_settled(path));
        settled.map_or(&self.statuses, |(shared, _)| &shared.0).get(
            path,
            |_| true,
            || Status::of(path),
        )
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

    /// In order, and without what Python and an open editor leave there for a while.
    pub(super) fn names(&self, folder: &Path, stamp: &Stamp) -> Arc<[OsString]> {
        self.remembered(&NAMES, folder, stamp, || {
            let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
            let mut names: Vec<_> =
                entries.map(|it| it.file_name()).filter(|it| !is_fleeting(it)).collect();
            names.sort_unstable();
            names.into()
        })
    }
}

fn is_fleeting(name: &OsString) -> bool {
    let name = name.as_encoded_bytes();
    let is_swap =
        name.starts_with(b".") && [b".swp", b".swo", b".swx"].iter().any(|it| name.ends_with(*it));
    is_swap || name == b"__pycache__" || name.starts_with(b".#")
}
