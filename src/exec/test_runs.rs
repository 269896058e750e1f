//! Runs of tests that have given up the tree's lock. Each holds a file that names its packages.

use std::fs::{File, TryLockError};
use std::io::{self, Write};
use std::path::Path;

use tempfile::NamedTempFile;

use crate::package::PackageName;
use crate::system::guard::{self, Proof};
use crate::system::read::{self, Limit};

/// After it comes a line for people, and then one for each package.
const HEADER: &str = "devros test run 1\n";
const TESTS: &str = "tests ";
const NEEDS: &str = "needs ";

/// A locked file beside the tree's `lock`, which must be held.
pub fn register(
    lock: &Path,
    holder: &str,
    tested: &[PackageName],
    needed: &[PackageName],
) -> io::Result<NamedTempFile> {
    let folder = lock.parent().unwrap_or(lock);
    let mut file = tempfile::Builder::new().prefix(&prefix(lock)).tempfile_in(folder)?;
    let lines = [(TESTS, tested), (NEEDS, needed)]
        .into_iter()
        .flat_map(|(verb, names)| names.iter().map(move |name| format!("{verb}{name}\n")));
    file.write_all(format!("{HEADER}{holder}\n{}", String::from_iter(lines)).as_bytes())?;
    file.as_file().lock().map(|()| file)
}

/// Waits for each run that has a package for which `is_in_the_way` holds. That is also told whether
/// the run tests the package. The tree's `lock` must be held, so that no other run can start.
pub fn wait(
    lock: &Path,
    is_in_the_way: impl Fn(&PackageName, bool) -> bool,
    on_wait: impl Fn(&str),
) -> io::Result<()> {
    let (folder, prefix) = (lock.parent().unwrap_or(lock), prefix(lock));
    let is_run =
        |path: &Path| path.file_name().is_some_and(|it| it.to_string_lossy().starts_with(&prefix));
    for path in guard::entries(folder).filter(|path| is_run(path)) {
        let text = read::lossy(&path, Limit(16));
        // It may have ended since the folder was listed.
        let Some((text, Ok(file))) = text.strip_prefix(HEADER).map(|it| (it, File::open(&path)))
        else {
            continue;
        };
        let clashes = |line: &str| {
            [(TESTS, true), (NEEDS, false)].into_iter().any(|(verb, is_tested)| {
                line.strip_prefix(verb).is_some_and(|name| is_in_the_way(&name.into(), is_tested))
            })
        };
        match file.try_lock() {
            // Its process was killed.
            Ok(()) => guard::remove(&path, Proof::OpensWith(&[HEADER]))?,
            Err(TryLockError::WouldBlock) if text.lines().skip(1).any(clashes) => {
                on_wait(text.lines().next().unwrap_or_default());
                file.lock()?;
            }
            Err(TryLockError::WouldBlock) => {}
            Err(TryLockError::Error(error)) => return Err(error),
        }
    }
    Ok(())
}

fn prefix(lock: &Path) -> String {
    format!("{}.tests-", lock.file_name().unwrap_or_default().display())
}
