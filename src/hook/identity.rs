//! Telling a folder from another that has come to stand at its path.
//!
//! An inode's number will not do, since the next new folder gets it again, and neither will the
//! device's, which changes between boots and containers. What counts is a time that only the kernel
//! sets, and that no copy, clone or archive can bring along.

use std::fs::Metadata;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::time::{SystemTime, UNIX_EPOCH};

use serde::{Deserialize, Serialize};

use crate::system::guard;

/// In the root, on a file system that keeps no time of birth.
const WITNESS: &str = ".devros-allowed";
const WITNESS_TEXT: &str =
    "devros knows the folder that you allowed by this file. Do not commit it.\n";

/// As `statfs` tells them.
const OVERLAY: u32 = 0x794c_7630;
/// FUSE, FAT, exFAT and two versions of SMB, which may number the inodes anew at each mount.
const RENUMBERING: [u32; 5] = [0x6573_5546, 0x4d44, 0x2011_bab0, 0xff53_4d42, 0xfe53_4d42];

/// Times are nanoseconds since the epoch. TOML's numbers have a sign, so an inode's has one too.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "known_by", rename_all = "lowercase")]
pub enum Identity {
    /// The inode tells apart two folders that were made in one tick of the clock.
    Birth { born: i64, inode: Option<i64> },
    /// When the inode of the file [`WITNESS`] last changed.
    Witness { changed: i64 },
    /// For a folder that has no time of birth and cannot be written.
    Inode { inode: i64 },
}

impl Identity {
    /// `None` if the file system keeps no time of birth. Writes nothing.
    pub fn by_birth(root: &Path) -> Option<Self> {
        let found = root.metadata().ok()?;
        let keeps_numbers = file_system(root).is_none_or(|(kind, _)| !RENUMBERING.contains(&kind));
        Some(Self::Birth { born: birth(&found)?, inode: keeps_numbers.then(|| inode(&found)) })
    }

    /// The best that is to be had, for which it may put a file into the folder.
    pub fn establish(root: &Path) -> std::io::Result<Self> {
        let by_witness = || {
            guard::create(&root.join(WITNESS), WITNESS_TEXT).ok()?;
            witness(root).map(|changed| Self::Witness { changed })
        };
        let last_resort = Self::Inode { inode: inode(&fs_err::metadata(root)?) };
        Ok(Self::by_birth(root).or_else(by_witness).unwrap_or(last_resort))
    }

    /// Whether the folder at `root` is the one that this was taken of.
    pub fn holds_for(self, root: &Path) -> bool {
        let Ok(found) = root.metadata() else { return false };
        let is_same = match self {
            Self::Birth { born, inode: number } => {
                birth(&found) == Some(born) && number.is_none_or(|it| it == inode(&found))
            }
            Self::Witness { changed } => witness(root) == Some(changed),
            Self::Inode { inode: number } => number == inode(&found),
        };
        is_same || came_with_image(root, &found)
    }
}

/// For a `record` that names no folder: whether the one at `root` was made after it, and so cannot
/// be the one that was meant. A record that has been copied, as from a backup, proves nothing.
pub fn is_younger(root: &Path, record: &Path) -> bool {
    let compare = || {
        let (found, record) = (root.metadata().ok()?, record.metadata().ok()?);
        let written = nanoseconds(record.modified().ok()?)?;
        let is_copy = birth(&record).is_some_and(|born| born > written);
        Some(!is_copy && birth(&found)? > written && !came_with_image(root, &found))
    };
    compare().unwrap_or(false)
}

/// Whether the folder is part of a container's image, and was not made since the container started.
/// Such a folder is born anew whenever the image is unpacked, and again at the first write into it,
/// yet is still the one that `RUN devros build` allowed.
fn came_with_image(root: &Path, found: &Metadata) -> bool {
    let Some((OVERLAY, inodes)) = file_system(root) else { return false };
    let above = root.ancestors().skip(1).map_while(|it| it.metadata().ok());
    let Some(top) = above.take_while(|it| it.dev() == found.dev()).last() else { return false };
    // One link is how an overlay shows a folder that several layers have. But btrfs, which counts no
    // inodes, shows every folder so, and ext4 one that has over 65,000 others in it.
    let is_merged = found.nlink() == 1 && inodes > 0 && found.len() < 512 << 10;
    is_merged || birth(found).zip(birth(&top)).is_some_and(|(folder, container)| folder < container)
}

/// Its kind, and how many inodes it has.
fn file_system(path: &Path) -> Option<(u32, u64)> {
    rustix::fs::statfs(path).ok().map(|it| (it.f_type as u32, it.f_files))
}

fn witness(root: &Path) -> Option<i64> {
    let found = root.join(WITNESS).symlink_metadata().ok()?;
    found.ctime().checked_mul(1_000_000_000)?.checked_add(found.ctime_nsec())
}

fn inode(found: &Metadata) -> i64 {
    found.ino().cast_signed()
}

/// Some file systems that keep none say zero.
fn birth(found: &Metadata) -> Option<i64> {
    nanoseconds(found.created().ok()?).filter(|it| *it > 0)
}

fn nanoseconds(time: SystemTime) -> Option<i64> {
    time.duration_since(UNIX_EPOCH).ok()?.as_nanos().try_into().ok()
}
