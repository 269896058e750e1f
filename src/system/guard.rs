//! The one place that deletes. Everything here asks for proof that devros made the thing, and
//! `.clippy.toml` forbids the standard library's ways around it. `specs/inside-builds.md`
//! lists the callers.
#![expect(clippy::disallowed_methods, reason = "this is the guard")]

use std::collections::HashSet;
use std::io;
use std::path::{Component, Path, PathBuf};

use walkdir::WalkDir;

use super::mark::{self, Kind, Mark};
use super::projects;
use super::read::{self, is_absent};
use super::write::{self, Mode};
use crate::report;

/// Why one file or link is devros's.
#[derive(Debug, Clone, Copy)]
pub enum Proof<'a> {
    /// It is a regular file that opens with one of these headers, after any blank lines.
    OpensWith(&'a [&'a str]),
    /// It is a regular file with these very contents.
    Holds(&'a [u8]),
    /// The caller has found it in a ledger, mark or log of this folder.
    RecordedIn(&'a Path),
    /// It has one of devros's own names in this state folder, which the lock has claimed.
    StateIn(&'a Path),
    /// It is the folder in which this trial of `devros verify` has its copies and its builds.
    CopiesIn(&'a Path),
}

impl Proof<'_> {
    pub fn of(self, path: &Path) -> Option<Proven> {
        let found = path.symlink_metadata().ok()?;
        let holds = match self {
            Self::OpensWith(headers) => {
                let head = found.is_file().then(|| read::head(path, 256))?;
                headers.iter().any(|it| head.trim_ascii_start().starts_with(it.as_bytes()))
            }
            Self::Holds(contents) => read::holds(path, contents),
            Self::RecordedIn(folder) | Self::StateIn(folder) => {
                !found.is_dir() && is_inside(folder, path)
            }
            Self::CopiesIn(trial) => found.is_dir() && path == trial.join("copies"),
        };
        holds.then(|| Proven(path.to_owned()))
    }

    /// Whether writing at `path` would lose nothing of anybody else's.
    pub fn allows_writing(self, path: &Path) -> bool {
        path.symlink_metadata().is_err() || self.of(path).is_some()
    }
}

/// A path that may be deleted. A dry run prints these.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Proven(PathBuf);

impl Proven {
    pub fn path(&self) -> &Path {
        &self.0
    }

    /// No link is followed.
    pub fn remove(&self) -> io::Result<()> {
        let is_folder = self.0.symlink_metadata().is_ok_and(|found| found.is_dir());
        let outcome =
            if is_folder { fs_err::remove_dir_all(&self.0) } else { fs_err::remove_file(&self.0) };
        outcome.or_else(|error| if is_absent(&error) { Ok(()) } else { Err(error) })
    }
}

/// Removes a file or link if `proof` holds for it.
pub fn remove(path: &Path, proof: Proof) -> io::Result<()> {
    proof.of(path).map_or(Ok(()), |proven| proven.remove())
}

/// Writes `path` unless something is there for which `proof` fails. Returns whether it did.
pub fn update(path: &Path, contents: impl AsRef<[u8]>, proof: Proof) -> io::Result<bool> {
    let is_allowed = proof.allows_writing(path);
    if is_allowed {
        write::update(path, contents, Mode::Plain)?;
    }
    Ok(is_allowed)
}

/// Writes `path` only if nothing is there.
pub fn create(path: &Path, contents: &str) -> io::Result<()> {
    update(path, contents, Proof::Holds(contents.as_bytes())).map(drop)
}

/// Removes a file, link or folder inside a build folder that a job has claimed. This is how a build
/// type deletes. A user's project in there stays, and so does what is beyond a link.
pub fn remove_built(path: &Path) -> io::Result<()> {
    if path.symlink_metadata().is_err() {
        return Ok(());
    }
    // Tools may name the folder by another way than the mark does, as when the base is a link.
    let claimed = path.ancestors().skip(1).find_map(|folder| {
        let mark = Mark::read(folder, Kind::Build)?;
        mark::is_same(mark.folder(), folder).then_some((folder, mark))
    });
    match claimed.filter(|(folder, _)| is_inside(folder, path)) {
        Some((folder, mark)) => {
            let kept: Vec<_> = mark.kept.iter().map(|it| folder.join(it)).collect();
            Kept::new(&kept).around(path).iter().try_for_each(Proven::remove)
        }
        None => {
            report::warning(format_args!("{} stays: it is in no build folder", path.display()));
            Ok(())
        }
    }
}

/// All that can go of the build folder that `mark` proves to be this workspace's, the mark last. A
/// folder that the user has linked elsewhere is only emptied.
pub fn built_contents(mark: &Mark) -> Vec<Proven> {
    let (folder, own) = (mark.folder(), mark.folder().join(mark::FILE));
    let kept: Vec<_> = mark.kept.iter().map(|it| folder.join(it)).chain([own.clone()]).collect();
    let kept = Kept::new(&kept);
    let contents = entries(folder).flat_map(|entry| kept.around(&entry));
    let own = Proof::RecordedIn(folder).of(&own).filter(|_| mark.kept.is_empty());
    contents.chain(own).collect()
}

/// Files and folders that stay.
struct Kept<'a> {
    paths: HashSet<&'a Path>,
    /// The folders that hold them.
    above: HashSet<&'a Path>,
}

impl<'a> Kept<'a> {
    fn new(paths: &'a [PathBuf]) -> Self {
        let above = paths.iter().flat_map(|it| it.ancestors().skip(1)).collect();
        Self { paths: paths.iter().map(PathBuf::as_path).collect(), above }
    }

    /// `path`, or as much of it as holds none of these.
    fn around(&self, path: &Path) -> Vec<Proven> {
        if path.ancestors().any(|it| self.paths.contains(it)) {
            Vec::new()
        } else if self.above.contains(path) && !path.is_symlink() {
            entries(path).flat_map(|entry| self.around(&entry)).collect()
        } else {
            vec![Proven(path.to_owned())]
        }
    }
}

/// The paths in a folder, in order. Empty if it cannot be read.
pub fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let mut paths: Vec<_> =
        std::fs::read_dir(folder).into_iter().flatten().flatten().map(|it| it.path()).collect();
    paths.sort_unstable();
    paths.into_iter()
}

/// Whether `path` lies in `folder`, with no `..` and no link on the way.
pub fn is_inside(folder: &Path, path: &Path) -> bool {
    path.strip_prefix(folder).is_ok_and(|inside| {
        inside.components().all(|part| matches!(part, Component::Normal(_)))
            && path.ancestors().skip(1).take_while(|it| *it != folder).all(|it| !it.is_symlink())
            && path != folder
    })
}

/// Removes a folder if it is empty, and says whether it did.
pub fn remove_empty(folder: &Path) -> bool {
    std::fs::remove_dir(folder).is_ok()
}

/// Removes the folders between `base` and the deleted `path` that are now empty.
pub fn remove_empty_above(base: &Path, path: &Path) {
    if is_inside(base, path) {
        let _ = path.ancestors().skip(1).take_while(|it| *it != base).all(remove_empty);
    }
}

/// Removes the folders at and under `top` that hold no file. A repository needs its empty folders.
pub fn remove_hollow(top: &Path) {
    let walk = WalkDir::new(top).follow_root_links(false).into_iter();
    let folders =
        walk.filter_entry(|it| it.file_type().is_dir() && !projects::is_repository(it.path()));
    for folder in Vec::from_iter(folders.flatten()).iter().rev() {
        remove_empty(folder.path());
    }
}

#[cfg(test)]
mod tests {
    use std::os::unix::fs::symlink;

    use super::*;

    #[test]
    fn a_build_type_can_remove_only_what_is_really_in_a_claimed_folder() {
        let top = tempfile::tempdir().unwrap();
        let at = |path: &str| top.path().join(path);
        for file in ["a/out/object", "a/out/mine/notes", "beside/file", "unclaimed/file"] {
            write::replace(&at(file), "", Mode::Plain).unwrap();
        }
        symlink(at("beside"), at("a/link")).unwrap();
        let mut mark = Mark::new(Kind::Build, top.path(), &at("a"));
        mark.kept.push("out/mine".into());
        mark.write().unwrap();

        for path in ["a/out", "a/link/file", "a/../beside", "unclaimed/file", "a", "a/link"] {
            remove_built(&at(path)).unwrap();
        }

        write::replace(&at("a/stale"), "", Mode::Plain).unwrap();
        symlink(at("a"), at("alias")).unwrap();
        remove_built(&at("alias/stale")).unwrap();

        assert!(!at("a/stale").exists());
        let paths = ["a/out/object", "a/link", "a/out/mine/notes", "beside/file", "unclaimed/file"];
        assert_eq!(paths.map(|it| at(it).exists()), [false, false, true, true, true]);
    }
}
