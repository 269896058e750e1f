//! One build, test or clean at a time in a tree.

use std::collections::BTreeSet;
use std::fs::{File, TryLockError};
use std::io::Write;
use std::path::{Path, PathBuf};

use fs_err::os::unix::fs::OpenOptionsExt;
use rustix::fs::OFlags;

use crate::report::Result;
use crate::system::guard::{self, Proof};
use crate::system::{mark, read};
use crate::workspace::{Workspace, state_folder};

/// Held until it is dropped or the process ends, however that happens.
pub struct Lock {
    /// One, unless flags mix the folders of two profiles.
    files: Vec<File>,
    folder: PathBuf,
    /// The files that were made for this lock, if the folder was not yet in use.
    made: Vec<PathBuf>,
    /// What the folder held before, if it was there.
    found: Option<usize>,
}

impl Lock {
    /// Waits for whoever has it. `holder` is what others are told that they wait for, and
    /// `on_wait` is told the same of the other.
    pub fn take(workspace: &Workspace, holder: &str, on_wait: impl Fn(&str)) -> Result<Self> {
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
        // Neither this nor the holder's name may keep `devros clean` from running on a full disk.
        let _ = mark.write();
        let files = paths.iter().map(|path| acquire(path, holder, &on_wait));
        Ok(Self { files: files.collect::<Result<_>>()?, folder: folder.to_owned(), made, found })
    }

    pub fn file(&self) -> &File {
        &self.files[0]
    }
}

/// Those of the profiles whose folders are in use, in the one order that every process takes them.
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
    let mut file = options.create(true).append(true).custom_flags(flags).open(path)?.into_file();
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
    let _ = file
        .set_len(0)
        .and_then(|()| writeln!(file, "`{holder}` (process {})", std::process::id()));
    Ok(file)
}

/// A command that got nowhere, as in the wrong folder, leaves nothing behind.
impl Drop for Lock {
    fn drop(&mut self) {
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
