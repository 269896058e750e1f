//! The files that devros put into a bundle. It is the only licence to replace or delete any of them.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use walkdir::WalkDir;

use super::access::Private;
use crate::system::Sealed;
use crate::system::read::{self, Limit};

pub const FILE: &str = ".devros-bundle";
pub const MOST_FILES: usize = 1_000_000;
pub const LIMIT: Limit = Limit(1024);

/// What is at a path. Ledgers store it, so the variants keep their places.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Item {
    File([u8; blake3::OUT_LEN]),
    /// With the digest of where it leads.
    Link([u8; blake3::OUT_LEN]),
    /// A folder or a device. In a ledger, a folder that the bundle has empty.
    Other,
}

impl Item {
    /// `None` if nothing is there.
    pub fn at(path: &Path) -> io::Result<Option<Self>> {
        let found = match fs_err::symlink_metadata(path) {
            Err(error) if read::is_absent(&error) => return Ok(None),
            found => found?,
        };
        Ok(Some(if found.is_symlink() {
            Self::Link(blake3::hash(fs_err::read_link(path)?.as_os_str().as_bytes()).into())
        } else if found.is_file() {
            Self::File(blake3::Hasher::new().update_reader(read::open(path)?)?.finalize().into())
        } else {
            Self::Other
        }))
    }
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Ledger {
    /// While a folder is being updated, a path has both what it was and what it is to be.
    items: BTreeSet<(OsString, Item)>,
    pub private: Private,
}

impl Sealed for Ledger {
    const HEADER: &str = "devros bundle 2\n";
}

/// It did not say what is private.
#[derive(Serialize, Deserialize)]
struct Version1(BTreeSet<(OsString, Item)>);

impl Sealed for Version1 {
    const HEADER: &str = "devros bundle 1\n";
}

impl Ledger {
    pub fn of_tree(root: &Path, private: Private) -> io::Result<Self> {
        let entries = files_under(root)?.into_par_iter().map(|path| {
            let item = Item::at(&root.join(&path))?.unwrap_or(Item::Other);
            Ok((path.into(), item))
        });
        let mut items = entries.collect::<io::Result<BTreeSet<_>>>()?;
        for entry in WalkDir::new(root).min_depth(1) {
            let entry = entry?;
            if let Ok(path) = entry.path().strip_prefix(root)
                && entry.file_type().is_dir()
                && is_empty(entry.path())
            {
                items.insert((path.into(), Item::Other));
            }
        }
        Ok(Self { items, private })
    }

    /// `None` unless the folder is a bundle.
    pub fn of_bundle(folder: &Path) -> Option<Self> {
        Self::parse(&read::or_empty(&folder.join(FILE), LIMIT))
    }

    pub fn parse(bytes: &[u8]) -> Option<Self> {
        let of_version_1 = |Version1(items)| Self { items, private: Private::default() };
        Self::unseal(bytes).or_else(|| Version1::unseal(bytes).map(of_version_1))
    }

    pub fn len(&self) -> usize {
        self.iter().count()
    }

    /// The files and links.
    pub fn iter(&self) -> impl Iterator<Item = (&Path, Item)> {
        self.all().filter(|(_, item)| *item != Item::Other)
    }

    pub fn empty_folders(&self) -> impl Iterator<Item = &Path> {
        self.all().filter(|(_, item)| *item == Item::Other).map(|(path, _)| path)
    }

    /// Those with the empty folders.
    pub fn all(&self) -> impl Iterator<Item = (&Path, Item)> {
        self.items.iter().map(|(path, item)| (path.as_ref(), *item))
    }

    pub fn has(&self, path: &Path, item: Item) -> bool {
        self.items.contains(&(path.into(), item))
    }

    pub fn union(&self, other: &Self) -> Self {
        let mut private = self.private.clone();
        for (path, bits) in other.private.iter() {
            private.withhold(path, bits);
        }
        Self { items: &self.items | &other.items, private }
    }

    /// Each comes before those in it.
    pub fn folders(&self) -> BTreeSet<&Path> {
        let above = self.iter().flat_map(|(path, _)| path.ancestors().skip(1));
        let above = above.chain(self.empty_folders().flat_map(Path::ancestors));
        above.filter(|it| !it.as_os_str().is_empty()).collect()
    }
}

pub fn is_empty(folder: &Path) -> bool {
    folder.read_dir().is_ok_and(|mut entries| entries.next().is_none())
}

/// All but the folders, relative to `root` and in order.
pub fn files_under(root: &Path) -> io::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in WalkDir::new(root).sort_by_file_name() {
        let entry = entry?;
        let inside = entry.path().strip_prefix(root).ok().filter(|_| !entry.file_type().is_dir());
        files.extend(inside.map(Path::to_owned));
    }
    Ok(files)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ledger_of_version_1_opens() {
        let ledger = Ledger::parse(include_bytes!("../../tests/formats/bundle-1")).unwrap();
        assert!(ledger.has("COLCON_IGNORE".as_ref(), Item::File(blake3::hash(b"").into())));
        assert!(ledger.has("lib/liba.so".as_ref(), Item::Link(blake3::hash(b"liba.so.1").into())));
    }

    #[test]
    fn a_ledger_of_version_2_opens() {
        let ledger = Ledger::parse(include_bytes!("../../tests/formats/bundle-2")).unwrap();
        assert!(ledger.has("keys/robot.key".as_ref(), Item::File(blake3::hash(b"").into())));
        let private = [("keys".as_ref(), 0o007), ("keys/robot.key".as_ref(), 0o077)];
        assert_eq!(Vec::from_iter(ledger.private.iter()), private);
    }
}
