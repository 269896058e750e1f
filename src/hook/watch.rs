//! The watch list: what a shell checks with builtins at each prompt, and the test it runs.
//!
//! A shell cannot read a timestamp, only compare two files. So each watched file gets a stamp: an
//! empty file with the same time, shared by every shell.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, UNIX_EPOCH};

use serde::{Deserialize, Serialize};

use crate::shell::{Hook, Statements, Test};
use crate::system::clock::{self, TICK, rest_of_tick, since_epoch};
use crate::system::guard::{self, Proof};
use crate::system::mark::is_same;

/// A file as it was at one moment.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Sighting {
    path: OsString,
    /// Since the epoch. `None` if there was no such file.
    modified: Option<Duration>,
    /// False if a later write could have the same timestamp.
    settled: bool,
}

impl Sighting {
    /// To be taken before the file is read. Waits for the tick of a fresh write to pass.
    pub fn of(path: impl Into<PathBuf>) -> Self {
        let path = path.into();
        let look = || {
            let now = clock::now();
            let modified = path.metadata().and_then(|found| found.modified()).ok().map(since_epoch);
            (modified, modified.map_or(Duration::ZERO, |modified| rest_of_tick(modified, now)))
        };
        let (mut modified, mut rest) = look();
        if !rest.is_zero() && rest <= 2 * TICK {
            std::thread::sleep(rest);
            (modified, rest) = look();
        }
        Self { path: path.into(), modified, settled: rest.is_zero() }
    }

    pub fn path(&self) -> &Path {
        Path::new(&self.path)
    }

    pub fn still_holds(&self) -> bool {
        self.settled && *self == Self::of(&self.path)
    }
}

#[derive(Debug, Default)]
pub struct WatchList {
    contents: Vec<Sighting>,
    /// Files of which only the existence matters, and whether they exist.
    markers: Vec<(PathBuf, bool)>,
    variables: BTreeSet<String>,
    /// The path of the shell's current folder.
    current: Option<PathBuf>,
}

impl WatchList {
    pub fn watch(&mut self, files: impl IntoIterator<Item = Sighting>) {
        self.contents.extend(files);
    }

    pub fn watch_existence(&mut self, file: PathBuf) {
        if !self.contents.iter().any(|seen| seen.path == file) {
            let exists = file.exists();
            self.markers.push((file, exists));
        }
    }

    pub fn watch_variable(&mut self, name: &str) {
        self.variables.insert(name.into());
    }

    /// Notices if another folder comes to stand at the path of the current one, and says whether it
    /// can. The shell holds its folder open, so no other can get that inode.
    pub fn watch_current_folder(&mut self, path: &Path) -> bool {
        self.current = is_same(Path::new("."), path).then(|| path.to_owned());
        self.current.is_some()
    }

    /// Defines `_devros_changed`, which succeeds once anything is no longer as it was seen.
    pub fn define_test(&self, hook: &Hook, stamps: &Path, out: &mut Statements) {
        let settled = self.contents.iter().all(|seen| seen.settled);
        let mut code = Vec::new();
        match settled.then(|| self.tests(stamps).ok()).flatten() {
            Some(tests) if tests.is_empty() => {}
            Some(tests) => (hook.define_changed)(&mut code, &tests),
            // Timestamps cannot be relied on yet, so the next prompt asks again.
            None => drop(out.code("_devros_ask_again").end()),
        }
        out.code(code);
    }

    fn tests(&self, stamps: &Path) -> io::Result<Vec<Test>> {
        let contents = self.contents.iter().map(|seen| match seen.modified {
            Some(modified) => Ok(Test::Differ(seen.path().into(), stamp(stamps, modified)?)),
            None => Ok(Test::Exists(seen.path().into())),
        });
        let markers = self.markers.iter().map(|(file, exists)| {
            if *exists { Test::Missing(file.clone()) } else { Test::Exists(file.clone()) }
        });
        let variables = self.variables.iter().cloned().map(Test::Changed);
        let current = self.current.clone().map(Test::NotCurrent);
        contents.chain(markers.chain(variables).chain(current).map(Ok)).collect()
    }
}

/// An empty file whose timestamp is `modified`.
fn stamp(folder: &Path, modified: Duration) -> io::Result<PathBuf> {
    const MOST: usize = 64;
    let file = folder.join(modified.as_nanos().to_string());
    if !file.exists() {
        fs_err::create_dir_all(folder)?;
        let all: Vec<_> = fs_err::read_dir(folder)?.flatten().collect();
        if all.len() >= MOST {
            // A shell that loses a stamp asks once more, and gets it back.
            let is_stamp =
                |it: &&fs_err::DirEntry| it.file_name().to_string_lossy().parse::<u128>().is_ok();
            for stamp in all.iter().filter(is_stamp) {
                let _ = guard::remove(&stamp.path(), Proof::Holds(b""));
            }
        }
        let new = tempfile::NamedTempFile::new_in(folder)?;
        new.as_file().set_modified(UNIX_EPOCH + modified)?;
        new.persist(&file)?;
    }
    Ok(file)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_write_right_after_a_sighting_is_noticed() {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("setup.sh");
        for _ in 0..5 {
            std::fs::write(&file, "").unwrap();
            let seen = Sighting::of(&file);
            std::fs::write(&file, "").unwrap();
            assert!(!seen.still_holds());
        }
    }

    #[test]
    fn stamps_do_not_pile_up() {
        let folder = tempfile::tempdir().unwrap();
        for second in 0..200 {
            stamp(folder.path(), Duration::from_secs(second)).unwrap();
        }
        assert!(folder.path().read_dir().unwrap().count() <= 64);
    }
}
