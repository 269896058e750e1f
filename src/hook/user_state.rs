//! The private folder in which the hook keeps trust, undo records and what shells watch.

use std::fs::{DirBuilder, Metadata};
use std::os::unix::fs::{DirBuilderExt, MetadataExt};
use std::path::{Path, PathBuf};

use rustix::fs::Access;
use rustix::process::geteuid;

use super::memo::Memo;
use crate::report::{Error, Result};
use crate::system::Environment;

#[derive(Debug)]
pub struct UserState {
    folder: PathBuf,
    /// The folder under a home that cannot be written. Trust given there still holds.
    read_only: Option<PathBuf>,
}

impl UserState {
    /// The user's state folder or, with no home to write to, one among the temporary files.
    ///
    /// Not `XDG_RUNTIME_DIR`: that is emptied at logout, and a tmux session lives on.
    pub fn open(environment: &Environment) -> Result<Self> {
        let absolute = |name| environment.get(name).map(Path::new).filter(|p| p.is_absolute());
        let state = (absolute("XDG_STATE_HOME").map(Path::to_owned))
            .or_else(|| Some(absolute("HOME")?.join(".local/state")));
        let preferred = state.map(|state| state.join("devros"));
        if let Some(folder) = preferred.as_ref().filter(|folder| claim(folder, Path::metadata)) {
            return Ok(Self { folder: folder.clone(), read_only: None });
        }
        let temporary = absolute("TMPDIR").unwrap_or(Path::new("/tmp"));
        let folder = temporary.join(format!("devros-{}", geteuid().as_raw()));
        // Anyone could have made that name first, as a folder or as a link.
        let is_private = |found: Metadata| found.mode() & 0o077 == 0;
        if claim(&folder, Path::symlink_metadata) && folder.metadata().is_ok_and(is_private) {
            let read_only = preferred.filter(|folder| folder.metadata().is_ok_and(is_own));
            return Ok(Self { folder, read_only });
        }
        Err(Error::in_file(&folder, "not a private folder that you can write to")
            .note("devros keeps its records there when it cannot write to your home folder")
            .help("set XDG_STATE_HOME to a folder of your own"))
    }

    /// The folders that may hold trust records. The first decides, and is the one to write.
    pub fn trust(&self) -> impl Iterator<Item = PathBuf> {
        [&self.folder].into_iter().chain(&self.read_only).map(|folder| folder.join("trust"))
    }

    pub fn activations(&self) -> PathBuf {
        self.folder.join("activations")
    }

    pub fn requests(&self) -> PathBuf {
        self.folder.join("requests")
    }

    pub fn stamps(&self) -> PathBuf {
        self.folder.join("stamps")
    }

    pub fn views(&self) -> PathBuf {
        self.folder.join("views")
    }

    pub fn replays(&self) -> Memo {
        Memo { folder: self.folder.join("replays"), room: 64 }
    }

    pub fn daemons(&self) -> Memo {
        Memo { folder: self.folder.join("daemons"), room: 16 }
    }

    pub fn outdated(&self) -> Memo {
        Memo { folder: self.folder.join("outdated"), room: 64 }
    }

    pub fn plans(&self) -> Memo {
        Memo { folder: self.folder.join("plans"), room: 32 }
    }
}

pub fn is_own(found: Metadata) -> bool {
    found.uid() == geteuid().as_raw()
}

/// Whether `folder` is this user's to write, after making it if need be.
fn claim(folder: &Path, inspect: fn(&Path) -> std::io::Result<Metadata>) -> bool {
    let found = inspect(folder).ok().or_else(|| {
        // Under `sudo -E`, a folder of root's in the user's home would lock the user out.
        let parent = folder.ancestors().find_map(|ancestor| ancestor.metadata().ok())?;
        let is_shared = parent.mode() & 0o002 != 0;
        if geteuid().is_root() && !is_shared && !is_own(parent) {
            return None;
        }
        DirBuilder::new().recursive(true).mode(0o700).create(folder).ok()?;
        inspect(folder).ok()
    });
    found.is_some_and(|found| found.is_dir() && is_own(found))
        && rustix::fs::access(folder, Access::WRITE_OK).is_ok()
}
