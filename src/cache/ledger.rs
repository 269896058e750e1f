//! The files that builds of one package installed. It is the only licence to delete any of them.

use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::engine::{Content, FileSet, Inspector, raw_path};
use crate::system::guard::{self, Proof, Proven};

/// Unlike a record, a ledger outlives a failed or killed build. Its paths are relative to the
/// install base, so that in a copied workspace they never name the original's files.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Ledger {
    /// Relative to the root if inside it. Once it is gone, the package counts as deleted.
    #[serde(with = "raw_path")]
    pub source: PathBuf,
    /// The longest that a build of the package has taken.
    pub duration: Duration,
    /// Their contents are those seen through links.
    pub files: FileSet,
    /// Those of the files that are links, in order.
    links: Vec<Link>,
    /// Those of the files that are deleted before the next install. Either they may be in its way,
    /// or no tool lists them, as with `install(CODE)`, so only their return shows that they are
    /// wanted.
    #[serde(with = "raw_path::each")]
    pub doubtful: Vec<PathBuf>,
    /// Those that appeared before the install step, such as an external project's.
    #[serde(with = "raw_path::each")]
    pub early: Vec<PathBuf>,
    /// Those that appeared beside a program that could not be watched, and may be the user's. They
    /// are in order, and are not deleted.
    #[serde(with = "raw_path::each")]
    pub unproven: Vec<PathBuf>,
    /// The user's files that the install leaves as they are, such as a database that it has seeded.
    /// Only their absence is a reason to install. They are in order, and those among the files
    /// keep their first contents.
    #[serde(with = "raw_path::each")]
    pub seeded: Vec<PathBuf>,
    /// The folders to which the install has given permissions of their own.
    pub modes: Vec<FolderMode>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct FolderMode {
    #[serde(with = "raw_path")]
    pub folder: PathBuf,
    pub mode: u32,
}

/// Version 1, which lacked the last three lists.
#[derive(Serialize, Deserialize)]
pub(super) struct FirstLedger {
    #[serde(with = "raw_path")]
    source: PathBuf,
    duration: Duration,
    files: FileSet,
    links: Vec<Link>,
    #[serde(with = "raw_path::each")]
    doubtful: Vec<PathBuf>,
    #[serde(with = "raw_path::each")]
    early: Vec<PathBuf>,
}

impl From<FirstLedger> for Ledger {
    fn from(first: FirstLedger) -> Self {
        let FirstLedger { source, duration, files, links, doubtful, early } = first;
        Self { source, duration, files, links, doubtful, early, ..Self::default() }
    }
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct Link {
    #[serde(with = "raw_path")]
    path: PathBuf,
    #[serde(with = "raw_path")]
    target: PathBuf,
}

impl Ledger {
    /// Enters `paths` as they are now.
    pub fn enter(&mut self, base: &Path, paths: Vec<PathBuf>) {
        let mut found = self.files.observe(base, paths, &Inspector::new());
        self.links.retain(|link| !found.contains(&link.path));
        self.unproven.retain(|path| !found.contains(path));
        self.seeded.retain(|path| !found.contains(path));
        found.retain(|path, content| {
            let target = std::fs::read_link(base.join(path)).ok();
            let is_file =
                target.is_some() || matches!(content, Content::File(_) | Content::Program(_));
            self.links.extend(target.map(|target| Link { path: path.to_owned(), target }));
            is_file
        });
        self.links.sort_unstable();
        self.files = self.files.union(&found);
    }

    /// Each link with its target.
    pub fn links(&self) -> impl Iterator<Item = (&Path, &Path)> {
        self.links.iter().map(|link| (link.path.as_path(), link.target.as_path()))
    }

    /// The files that are there, and are no longer what builds put there.
    pub fn changed(&self, base: &Path) -> Vec<PathBuf> {
        let Some(now) = self.files.again(base, &Inspector::new()) else { return Vec::new() };
        let is_changed = |path: &&Path| {
            base.join(path).symlink_metadata().is_ok_and(|it| it.is_file())
                || (base.join(path).is_symlink() && !self.is_as_entered(base, path))
        };
        self.files.changes(&now).map(|it| it.0).filter(is_changed).map(Path::to_owned).collect()
    }

    /// Whether what is at `path` is still what a build put there.
    pub fn is_as_entered(&self, base: &Path, path: &Path) -> bool {
        if !self.files.contains(path) || !guard::is_inside(base, &base.join(path)) {
            return false;
        }
        let recorded = self.links.binary_search_by(|link| link.path.as_path().cmp(path)).ok();
        match (recorded, std::fs::read_link(base.join(path))) {
            (Some(at), Ok(target)) => self.links[at].target == target,
            (None, Err(_)) => {
                let now = self.files.observe(base, vec![path.to_owned()], &Inspector::new());
                now.content(path) == self.files.content(path)
            }
            _ => false,
        }
    }

    pub fn is_seeded(&self, path: &Path) -> bool {
        self.seeded.binary_search_by(|it| it.as_path().cmp(path)).is_ok()
    }

    pub fn is_unproven(&self, path: &Path) -> bool {
        self.unproven.binary_search_by(|it| it.as_path().cmp(path)).is_ok()
    }

    /// What uninstalling `path` deletes: it and a module's bytecode, or nothing.
    pub fn proven(&self, base: &Path, path: &Path) -> Vec<Proven> {
        if !self.is_as_entered(base, path) || self.is_unproven(path) {
            return Vec::new();
        }
        let file = base.join(path);
        let files = bytecode_of(&file).into_iter().chain([file]);
        files.filter_map(|file| Proof::RecordedIn(base).of(&file)).collect()
    }

    /// Strikes `paths` out, and deletes those that it vouches for and `is_shared` does not claim.
    /// Returns the ones left in place because somebody has changed them.
    pub fn uninstall(
        &mut self,
        base: &Path,
        mut paths: Vec<PathBuf>,
        is_shared: impl Fn(&Path) -> bool,
    ) -> io::Result<Vec<PathBuf>> {
        let mut changed = Vec::new();
        for path in paths.iter().filter(|path| !is_shared(path)) {
            let proven = self.proven(base, path);
            for file in &proven {
                file.remove()?;
                guard::remove_empty_above(base, file.path());
            }
            if proven.is_empty() && base.join(path).symlink_metadata().is_ok() {
                changed.push(path.clone());
            }
        }
        paths.sort_unstable();
        let stays = |path: &Path| paths.binary_search_by(|it| it.as_path().cmp(path)).is_err();
        self.files.retain(|path, _| stays(path));
        self.links.retain(|link| stays(&link.path));
        for list in [&mut self.doubtful, &mut self.unproven, &mut self.seeded] {
            list.retain(|path| stays(path));
        }
        Ok(changed)
    }
}

/// Python writes bytecode beside a module whenever it likes, so no ledger lists it.
fn bytecode_of(file: &Path) -> Vec<PathBuf> {
    if file.extension().is_none_or(|it| it != "py") {
        return Vec::new();
    }
    let prefix = format!("{}.", file.file_stem().unwrap_or_default().display());
    let is_its = |path: &PathBuf| {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        name.starts_with(&prefix) && name.ends_with(".pyc")
    };
    guard::entries(&file.with_file_name("__pycache__")).filter(is_its).collect()
}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::os::unix::fs::symlink;

    use super::*;

    #[test]
    fn only_unchanged_unshared_files_inside_the_base_are_deleted() {
        let top = tempfile::tempdir().unwrap();
        let (base, outside) = (top.path().join("install"), top.path().join("outside"));
        let paths = ["a/own", "edited", "shared", "moved/file", "../sibling"].map(PathBuf::from);
        for path in &paths {
            fs::create_dir_all(base.join(path).parent().unwrap()).unwrap();
            fs::write(base.join(path), "built").unwrap();
        }
        let mut ledger = Ledger::default();
        ledger.enter(&base, paths.to_vec());
        fs::write(base.join("edited"), "by hand").unwrap();
        fs::rename(base.join("moved"), &outside).unwrap();
        symlink(&outside, base.join("moved")).unwrap();

        let left =
            ledger.uninstall(&base, paths.to_vec(), |path| path.ends_with("shared")).unwrap();

        assert_eq!(left, ["edited", "moved/file", "../sibling"].map(PathBuf::from));
        let remaining = paths.map(|path| base.join(path).exists());
        assert_eq!(remaining, [false, true, true, true, true]);
        assert!(!base.join("a").exists());
    }
}
