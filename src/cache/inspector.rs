//! Looking at one file: a stat first, and its contents only if the stat has moved.

use std::collections::HashMap;
use std::ffi::OsString;
use std::os::fd::AsFd;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::sync::{PoisonError, RwLock};

use rustix::fs::{AtFlags, CWD, FileType, Stat};
use serde::{Deserialize, Serialize};

use super::{Digest, Moment};

/// What a stat says of a file, through links.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Stamp {
    size: u64,
    inode: u64,
    mode: u32,
    modified: Moment,
    changed: Moment,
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
    pub(super) const DISTRUSTED: Self =
        Self { size: 0, inode: 0, mode: 0, modified: Moment::EPOCH, changed: Moment::EPOCH };

    pub(super) fn at(folder: impl AsFd, path: &Path) -> Option<Self> {
        rustix::fs::statat(folder, path, AtFlags::empty()).ok().map(Self::from)
    }

    pub(super) fn changed_after(&self, moment: Moment) -> bool {
        self.changed.may_follow(moment)
    }
}

/// What is at a path, through links.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Content {
    Missing,
    /// It changed while a build may have been reading it. Equal to nothing that is ever found.
    Unknown,
    File(Digest),
    Program(Digest),
    /// The digest of the names in it.
    Folder(Digest),
}

impl Content {
    fn read(path: &Path, stamp: &Stamp) -> Self {
        // What cannot be read, no build can read either, but it may become readable.
        let opaque = || Digest::of([format!("{stamp:?}")]);
        match FileType::from_raw_mode(stamp.mode as _) {
            FileType::RegularFile => {
                let digest = Digest::of_file(path).unwrap_or_else(|_| opaque());
                if stamp.mode & 0o100 == 0 { Self::File(digest) } else { Self::Program(digest) }
            }
            FileType::Directory => {
                let entries = std::fs::read_dir(path).into_iter().flatten().flatten();
                let mut names: Vec<_> = entries.map(|entry| entry.file_name()).collect();
                names.retain(|name| !super::sources::is_litter(name));
                names.sort_unstable();
                Self::Folder(Digest::of(names.iter().map(|name| name.as_bytes())))
            }
            _ => Self::Missing,
        }
    }

    pub(super) fn digest(self) -> Digest {
        match self {
            Self::File(digest) | Self::Folder(digest) => digest,
            Self::Program(digest) => Digest::of([digest]),
            Self::Missing | Self::Unknown => Digest::default(),
        }
    }
}

/// One look at the disk, during which a file that many packages read is examined once.
pub struct Inspector {
    started: Moment,
    stamps: RwLock<HashMap<OsString, Option<Stamp>>>,
}

/// Contents by stamp. A stamp that can be trusted names its contents for good, so unlike the
/// stamps of one look, these hold for the whole process.
static CONTENTS: RwLock<Option<HashMap<OsString, (Stamp, Content)>>> = RwLock::new(None);

impl Inspector {
    pub fn new() -> Self {
        Self { started: Moment::now(), stamps: RwLock::default() }
    }

    /// The stamp of an absolute path that other packages may ask about too.
    pub(super) fn shared_stamp(&self, path: &Path) -> Option<Stamp> {
        let stamps = self.stamps.read().unwrap_or_else(PoisonError::into_inner);
        if let Some(&stamp) = stamps.get(path.as_os_str()) {
            return stamp;
        }
        drop(stamps);
        let stamp = Stamp::at(CWD, path);
        self.stamps.write().unwrap_or_else(PoisonError::into_inner).insert(path.into(), stamp);
        stamp
    }

    /// Whether a later write is sure to change the stamp. Two writes in one tick share one.
    pub(super) fn trusts(&self, stamp: &Stamp) -> bool {
        stamp.changed < self.started && !stamp.changed.is_current_at(self.started)
    }

    pub(super) fn content(&self, path: &Path, stamp: &Stamp, shared: bool) -> Content {
        if !shared || !self.trusts(stamp) {
            return Content::read(path, stamp);
        }
        let contents = CONTENTS.read().unwrap_or_else(PoisonError::into_inner);
        let known = contents.as_ref().and_then(|contents| contents.get(path.as_os_str()).copied());
        drop(contents);
        if let Some((_, content)) = known.filter(|(known, _)| known == stamp) {
            return content;
        }
        let content = Content::read(path, stamp);
        let mut contents = CONTENTS.write().unwrap_or_else(PoisonError::into_inner);
        contents.get_or_insert_default().insert(path.into(), (*stamp, content));
        content
    }
}
