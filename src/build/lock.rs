//! One build, test or clean at a time in a workspace.

use std::fs::{File, TryLockError};
use std::io::Write;
use std::path::PathBuf;

use crate::report::{self, Result};
use crate::system::write::{self, Mode};
use crate::workspace::Workspace;

/// Held until it is dropped or the process ends, however that happens.
pub struct Lock {
    file: File,
    /// The state folder, if it was made for this lock.
    made: Option<PathBuf>,
}

impl Lock {
    /// Waits for whoever has it. `holder` is what others are told that they wait for.
    pub fn take(workspace: &Workspace, holder: &str) -> Result<Self> {
        let folder = workspace.state_dir();
        let made = (!folder.exists()).then(|| folder.to_owned());
        if made.is_some() {
            write::replace(&folder.join(".gitignore"), "*\n", Mode::Plain)?;
            write::replace(&folder.join("COLCON_IGNORE"), "", Mode::Plain)?;
        }
        let path = folder.join("lock");
        let mut file = fs_err::File::options().create(true).append(true).open(&path)?.into_file();
        match file.try_lock() {
            Ok(()) => {}
            Err(TryLockError::WouldBlock) => {
                let other = std::fs::read_to_string(&path).unwrap_or_default();
                let other = other.lines().next().unwrap_or("another devros");
                report::status(
                    "Waiting",
                    format_args!("for {other}, which is using this workspace"),
                );
                file.lock()?;
            }
            Err(TryLockError::Error(error)) => return Err(error.into()),
        }
        // Only a courtesy, which must not keep `devros clean` from running on a full disk.
        let _ = file
            .set_len(0)
            .and_then(|()| writeln!(file, "`{holder}` (process {})", std::process::id()));
        Ok(Self { file, made })
    }

    pub fn file(&self) -> &File {
        &self.file
    }
}

/// A command that got nowhere, as in the wrong folder, leaves nothing behind.
impl Drop for Lock {
    fn drop(&mut self) {
        const OWN_FILES: usize = 3;
        let is_unused =
            |folder: &&PathBuf| folder.read_dir().is_ok_and(|it| it.count() == OWN_FILES);
        if let Some(folder) = self.made.as_ref().filter(is_unused) {
            let _ = std::fs::remove_dir_all(folder);
        }
    }
}
