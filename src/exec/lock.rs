//! One build or clean at a time in a tree. A run of tests narrows its lock to the packages that it
//! uses, so that others can be built meanwhile.

use std::collections::BTreeSet;
use std::fs::{File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use fs_err::os::unix::fs::OpenOptionsExt;
use rustix::fs::OFlags;
use tempfile::NamedTempFile;

use super::test_runs;
use crate::package::PackageName;
use crate::report::{Result, printable};
use crate::system::guard::{self, Proof};
use crate::system::write::{self, Mode};
use crate::system::{mark, read};
use crate::workspace::{Workspace, state_folder};

/// Held until it is dropped or the process ends, however that happens.
pub struct Lock {
    /// One, unless flags mix the folders of two profiles.
    paths: BTreeSet<PathBuf>,
    files: Vec<File>,
    /// What stands in for them once the lock is narrowed.
    test_runs: Vec<NamedTempFile>,
    holder: String,
    on_wait: fn(&str),
    folder: PathBuf,
    /// The files that were made for this lock, if the folder was not yet in use.
    made: Vec<PathBuf>,
    /// How many entries the folder had before. `None` if it was not there.
    found: Option<usize>,
}

impl Lock {
    /// Waits for whoever has it. `holder` is what others are told that they wait for, and
    /// `on_wait` is told the same of the other.
    pub fn take(workspace: &Workspace, holder: &str, on_wait: fn(&str)) -> Result<Self> {
        let (folder, mark) = (workspace.state_dir(), state_folder::prove(workspace)?);
        let found = folder.read_dir().ok().map(Iterator::count);
        let paths = files_of(workspace);
        let mut made = Vec::new();
        if !paths.iter().any(|path| path.exists()) && !folder.join(mark::FILE).exists() {
            made.extend(paths.iter().cloned().chain([folder.join(mark::FILE)]));
        }
        if found.is_none() {
            for (name, text) in [(".gitignore", "*\n"), ("COLCON_IGNORE", "")] {
                guard::create(&folder.join(name), text)?;
                made.push(folder.join(name));
            }
        }
        // This may fail, as may writing the holder's name: `devros clean` must run on a full disk.
        let _ = mark.write();
        // Earlier releases left each tree's lock open to all, with a command line in it.
        workspace.lock_files().for_each(|file| write::restrict(&file, Mode::Private));
        let holder = format!("`{}` (process {})", printable(holder), std::process::id());
        let files =
            paths.iter().map(|path| acquire(path, &holder, on_wait)).collect::<Result<_>>()?;
        let (folder, test_runs) = (folder.to_owned(), Vec::new());
        Ok(Self { paths, files, test_runs, holder, on_wait, folder, made, found })
    }

    pub fn file(&self) -> &File {
        self.test_runs.first().map_or_else(|| &self.files[0], NamedTempFile::as_file)
    }

    /// Lets others work on the tree, but for the packages that a run of tests uses.
    pub fn narrow(&mut self, tested: &[PackageName], needed: &[PackageName]) -> io::Result<()> {
        let register = |path: &PathBuf| test_runs::register(path, &self.holder, tested, needed);
        self.test_runs = self.paths.iter().map(register).collect::<io::Result<_>>()?;
        self.made.clear();
        self.erase_holder();
        self.files.drain(..).try_for_each(|file| file.unlock())
    }

    /// Its command line may have a password, and is of use only to those who wait.
    fn erase_holder(&self) {
        for file in &self.files {
            let _ = file.set_len(0);
        }
    }

    /// Waits for the runs of tests that use a package for which `is_in_the_way` holds. That is also
    /// told whether they test the package itself.
    pub fn wait_for_tests(
        &self,
        is_in_the_way: impl Fn(&PackageName, bool) -> bool,
    ) -> io::Result<()> {
        self.paths.iter().try_for_each(|path| test_runs::wait(path, &is_in_the_way, self.on_wait))
    }
}

/// The lock files of the profiles whose folders are in use, in the one order that every process
/// takes them.
fn files_of(workspace: &Workspace) -> BTreeSet<PathBuf> {
    let profiles = workspace.profiles();
    let owners = [
        profiles.iter().find(|it| it.build_base == workspace.build_base()),
        profiles.iter().find(|it| it.install_base == workspace.install_base()),
    ];
    let owners = owners.map(|owner| owner.map(|it| it.tree.clone()).unwrap_or_default());
    owners.iter().map(|tree| workspace.state_of(tree, "lock")).collect()
}

fn acquire(path: &Path, holder: &str, on_wait: impl Fn(&str)) -> Result<File> {
    let flags = (OFlags::NOFOLLOW | OFlags::NONBLOCK).bits().cast_signed();
    let mut options = fs_err::File::options();
    options.create(true).append(true).mode(Mode::Private as u32).custom_flags(flags);
    let mut file = options.open(path)?.into_file();
    match file.try_lock() {
        Ok(()) => {}
        Err(TryLockError::WouldBlock) => {
            let other = read::head(path, 4096);
            let other = String::from_utf8_lossy(&other);
            let other = other.lines().next().unwrap_or("another devros");
            on_wait(other);
            file.lock()?;
        }
        Err(TryLockError::Error(error)) => return Err(error.into()),
    }
    let _ = file.set_len(0).and_then(|()| writeln!(file, "{holder}"));
    Ok(file)
}

impl Drop for Lock {
    fn drop(&mut self) {
        self.erase_holder();
        // A command that got nowhere, as in the wrong folder, leaves nothing behind.
        let expected = self.found.unwrap_or(0) + self.made.len();
        if !self.made.is_empty() && guard::entries(&self.folder).count() == expected {
            for file in &self.made {
                let _ = guard::remove(file, Proof::StateIn(&self.folder));
            }
            if self.found.is_none() {
                guard::remove_empty(&self.folder);
            }
        }
    }
}
