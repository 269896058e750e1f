//! What `stat` says of a path.

use std::os::fd::AsFd;
use std::path::Path;

use rustix::fs::{AtFlags, CWD, FileType, Stat};
use rustix::io::Errno;
use serde::{Deserialize, Serialize};

use super::Moment;

/// Any write to a file changes it, unless the write falls in the same clock tick as the last.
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
    /// Whether `stat` was refused, as behind a folder that may not be entered.
    is_refused: bool,
}

impl Status {
    /// The [`Self::kind`] of a path that cannot be looked at. No file has this mode.
    pub const REFUSED: u32 = 1;

    pub fn of(path: &Path) -> Self {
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
        let otherwise = if self.is_refused { Self::REFUSED } else { 0 };
        self.stamp.map_or(otherwise, |it| it.mode & 0o170_100)
    }

    pub fn stamps(&self) -> impl Iterator<Item = &Stamp> {
        self.stamp.iter().chain(&self.link)
    }
}
