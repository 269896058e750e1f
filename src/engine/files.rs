//! A set of files as they were at one moment.

use std::path::{Path, PathBuf};

use rayon::prelude::*;
use rustix::fs::{CWD, FileType, Mode, OFlags};
use serde::{Deserialize, Serialize};

use super::stamp::Stamp;
use super::{Change, Digest, Inspector, raw_path};

/// Below this many files, sharing the work costs more than it saves.
const BATCH: usize = 64;

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
struct Entry {
    #[serde(with = "raw_path")]
    path: PathBuf,
    stamp: Option<Stamp>,
    content: Content,
}

/// What is at a path, through links. Ledgers store it, so the variants keep their places.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Content {
    Missing,
    /// Equal to nothing that is ever found.
    Unknown,
    File(Digest),
    Program(Digest),
    /// The digest of the names in it.
    Folder(Digest),
}

impl Content {
    fn of(path: &Path, stamp: &Stamp, inspector: &Inspector) -> Self {
        match stamp.kind() {
            FileType::RegularFile if stamp.runs() => {
                Self::Program(inspector.contents(path, stamp).into())
            }
            FileType::RegularFile => Self::File(inspector.contents(path, stamp).into()),
            FileType::Directory => {
                let names = inspector.names(path, stamp);
                Self::Folder(Digest::of(names.iter().map(|name| name.as_encoded_bytes())))
            }
            _ => Self::Missing,
        }
    }
}

/// Paths are absolute, or relative to a base that each call names, so that a tree can move.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct FileSet(Vec<Entry>);

impl FileSet {
    /// Looks at `paths`, reading only those whose stamp is not the one that this set knows.
    pub fn observe(&self, base: &Path, mut paths: Vec<PathBuf>, inspector: &Inspector) -> Self {
        paths.sort_unstable_by(|a, b| a.as_os_str().cmp(b.as_os_str()));
        paths.dedup_by(|a, b| a.as_os_str() == b.as_os_str());
        let observe = |path: PathBuf| {
            let (full, shared) = (base.join(&path), path.is_absolute());
            let stamp = if shared { inspector.status(&full).stamp } else { Stamp::at(CWD, &full) };
            let content = match (self.entry(&path), &stamp) {
                (_, None) => Content::Missing,
                (Some(known), _) if known.stamp == stamp => known.content,
                (_, Some(stamp)) => Content::of(&full, stamp, inspector),
            };
            let stamp = stamp.map(|it| if inspector.trusts(&it) { it } else { Stamp::DISTRUSTED });
            Entry { path, stamp, content }
        };
        Self(paths.into_par_iter().with_min_len(BATCH).map(observe).collect())
    }

    /// The same paths as they are now, or `None` if no stamp has moved.
    pub fn again(&self, base: &Path, inspector: &Inspector) -> Option<Self> {
        let paths = || self.paths().map(Path::to_owned).collect();
        (!self.is_untouched(base, inspector)).then(|| self.observe(base, paths(), inspector))
    }

    fn is_untouched(&self, base: &Path, inspector: &Inspector) -> bool {
        // From an open folder, the kernel walks only the last part of each path.
        let has_relative = self.0.last().is_some_and(|entry| entry.path.is_relative());
        let flags = OFlags::RDONLY | OFlags::DIRECTORY | OFlags::CLOEXEC;
        let folder =
            has_relative.then(|| rustix::fs::open(base, flags, Mode::empty()).ok()).flatten();
        self.0.par_iter().with_min_len(8 * BATCH).all(|entry| {
            entry.stamp
                == match &folder {
                    _ if entry.path.is_absolute() => inspector.status(&entry.path).stamp,
                    Some(folder) => Stamp::at(folder, &entry.path),
                    None => Stamp::at(CWD, &base.join(&entry.path)),
                }
        })
    }

    /// What differs in `newer`, by contents.
    pub fn changes<'a>(&'a self, newer: &'a Self) -> impl Iterator<Item = (&'a Path, Change)> {
        let kept = self.iter().filter_map(|(path, before)| {
            let change = match (before, newer.content(path)) {
                (before, now) if before == now => return None,
                (Content::Missing, _) => Change::Added,
                (_, Content::Missing) => Change::Removed,
                _ => Change::Edited,
            };
            Some((path, change))
        });
        let is_new =
            |&(path, now): &(&Path, Content)| now != Content::Missing && !self.contains(path);
        kept.chain(newer.iter().filter(is_new).map(|(path, _)| (path, Change::Added)))
    }

    /// Both sets; where both have a path, `newer` is right.
    #[must_use]
    pub fn union(&self, newer: &Self) -> Self {
        let older = self.0.iter().filter(|entry| !newer.contains(&entry.path));
        let mut entries: Vec<Entry> = older.chain(&newer.0).cloned().collect();
        entries.sort_by(|a, b| a.path.as_os_str().cmp(b.path.as_os_str()));
        Self(entries)
    }

    pub fn retain(&mut self, mut keep: impl FnMut(&Path, Content) -> bool) {
        self.0.retain(|entry| keep(&entry.path, entry.content));
    }

    pub fn iter(&self) -> impl Iterator<Item = (&Path, Content)> {
        self.0.iter().map(|entry| (entry.path.as_path(), entry.content))
    }

    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.iter().map(|(path, _)| path)
    }

    pub fn contains(&self, path: &Path) -> bool {
        self.position(path).is_ok()
    }

    pub fn content(&self, path: &Path) -> Content {
        self.entry(path).map_or(Content::Missing, |entry| entry.content)
    }

    fn entry(&self, path: &Path) -> Option<&Entry> {
        self.position(path).ok().map(|at| &self.0[at])
    }

    fn position(&self, path: &Path) -> Result<usize, usize> {
        self.0.binary_search_by(|entry| entry.path.as_os_str().cmp(path.as_os_str()))
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;
    use std::fs;

    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::system::seeded(64))]

        /// Every write has the same size and mtime, and most share a tick with the look before.
        #[test]
        fn exactly_the_changed_contents_are_reported(
            rounds in prop::collection::vec(
                prop::collection::vec(("[a-d]", prop::option::of("[xy]")), 0..4), 1..6)
        ) {
            let folder = tempfile::tempdir().unwrap();
            let (mut model, mut known) = (BTreeMap::new(), FileSet::default());
            for writes in rounds {
                let before = model.clone();
                for (name, contents) in writes {
                    let path = folder.path().join(&name);
                    if let Some(contents) = contents {
                        fs::write(&path, &contents).unwrap();
                        fs::File::open(&path).unwrap().set_modified(std::time::UNIX_EPOCH).unwrap();
                        model.insert(name, contents);
                    } else if model.remove(&name).is_some() {
                        fs::remove_file(&path).unwrap();
                    }
                }
                let names = ["a", "b", "c", "d"];
                let now = known.observe(folder.path(), names.map(PathBuf::from).into(), &Inspector::new());
                let mut reported: Vec<_> = known.changes(&now).map(|(path, _)| path.to_str().unwrap()).collect();
                reported.sort_unstable();
                let expected: Vec<_> = names.into_iter().filter(|&it| before.get(it) != model.get(it)).collect();
                prop_assert_eq!(reported, expected);
                known = now;
            }
        }
    }
}
