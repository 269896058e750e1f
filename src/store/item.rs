//! The files, links and folders of an entry, and what makes a list of them safe to unpack.

use std::collections::HashMap;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::engine::raw_path;
use crate::package::PackageName;
use crate::prefix::COLCON_INDEX;
use crate::relocate::RootUse;
use crate::system::mark;

pub const MOST_ITEMS: usize = 200_000;
const MOST_GIBIBYTES: u64 = 16;
const LONGEST_PATH: usize = 4096;

/// Which of the package's folders an item is in.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Place {
    Prefix,
    /// For what installed links lead to, and what editors need.
    Build,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub enum Kind {
    File {
        size: u64,
        mode: u32,
        root_use: RootUse,
    },
    Link(#[serde(with = "raw_path")] PathBuf),
    /// If it is whole, it holds nothing but other items.
    Folder {
        is_whole: bool,
    },
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Item {
    pub place: Place,
    #[serde(with = "raw_path")]
    pub path: PathBuf,
    pub kind: Kind,
}

impl Item {
    pub fn is_folder(&self) -> bool {
        matches!(self.kind, Kind::Folder { .. })
    }

    /// Where it is unpacked to.
    pub fn staged_in(&self, staging: &Path) -> PathBuf {
        staging.join(if self.place == Place::Prefix { "prefix" } else { "build" }).join(&self.path)
    }

    fn size(&self) -> u64 {
        if let Kind::File { size, .. } = self.kind { size } else { 0 }
    }
}

/// Whether it goes down from a folder, and has one spelling.
pub fn is_inner(path: &Path) -> bool {
    let bytes = path.as_os_str().as_bytes();
    let is_name = |part: &[u8]| !matches!(part, b"" | b"." | b"..") && !part.contains(&0);
    bytes.len() <= LONGEST_PATH && bytes.split(|&it| it == b'/').all(is_name)
}

/// Refuses a list that is too large, or by which anything could be written outside its folders.
pub fn check(items: &[Item], package: &PackageName) -> Result<(), String> {
    if items.len() > MOST_ITEMS {
        return Err(format!("it has more than {MOST_ITEMS} files"));
    }
    if items.iter().map(Item::size).fold(0, u64::saturating_add) > MOST_GIBIBYTES << 30 {
        return Err(format!("it is larger than {MOST_GIBIBYTES} GiB"));
    }
    let mut by_path = HashMap::new();
    for item in items {
        let problem = match item.kind {
            _ if !is_inner(&item.path) => "is not inside the package's folder",
            _ if item.path.ends_with(mark::FILE) => "is devros's own",
            _ if by_path.insert((item.place, &*item.path), item).is_some() => "comes twice",
            Kind::File { mode, .. } if mode > 0o777 => "has a special mode",
            _ => continue,
        };
        return Err(format!("{:?} {problem}", item.path));
    }
    // devros writes the hooks and the index entry afterwards.
    let own = [
        (Place::Prefix, Path::new("share").join(package).join("hook/any")),
        (Place::Prefix, Path::new(COLCON_INDEX).join(package)),
        (Place::Build, ".devros/any".into()),
    ];
    let written = items.iter().map(|it| (it.place, &it.path));
    for (place, path) in written.chain(own.iter().map(|(place, path)| (*place, path))) {
        let mut above = path.ancestors().skip(1).filter_map(|it| by_path.get(&(place, it)));
        if let Some(item) = above.find(|it| !it.is_folder()) {
            return Err(format!("files would be written through {:?}", item.path));
        }
    }
    Ok(())
}
