//! Which paths were consulted in reading a tree, so that a result can be kept until one changes.

use std::ffi::OsStr;
use std::os::fd::AsFd;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use rustix::fs::{AtFlags, CWD, Mode, OFlags};
use serde::{Deserialize, Serialize};

use crate::system::{clock, in_shares, locked};

/// Fewer do not pay for starting a thread.
const PATHS_PER_THREAD: usize = 500;

/// Takes no notes unless it was started by [`Journal::keep`].
#[derive(Debug, Clone, Default)]
pub struct Journal(Option<Arc<Mutex<Notes>>>);

#[derive(Debug, Default)]
struct Notes {
    paths: Vec<PathBuf>,
    states: Vec<u8>,
    /// Whether a file was so fresh that a second write could go unseen.
    too_fresh: bool,
}

/// The state of every path that a result depends on, absent ones included.
#[derive(Debug, Serialize, Deserialize)]
pub struct Evidence {
    /// Each ends in a NUL. Those in the tree are relative to it, which halves the kernel's work.
    paths: Vec<u8>,
    states: blake3::Hash,
}

impl Journal {
    /// To be called before `path` is read or tested.
    pub fn note<'a>(&self, path: &'a Path) -> &'a Path {
        if let Some(notes) = &self.0 {
            let mut notes = locked(notes);
            let now = clock::now();
            let changed = add_state(CWD, path, &mut notes.states);
            notes.too_fresh |= changed.is_some_and(|at| !clock::rest_of_tick(at, now).is_zero());
            notes.paths.push(path.to_owned());
        }
        path
    }

    /// What `read` makes of the tree at `root`, and the evidence for it unless a file is too fresh.
    pub(super) fn keep<T>(root: &Path, read: impl FnOnce(Self) -> T) -> (T, Option<Evidence>) {
        let notes = Arc::default();
        let result = read(Self(Some(Arc::clone(&notes))));
        let notes = locked(&notes);
        let mut paths = Vec::new();
        for path in &notes.paths {
            // By bytes: `strip_prefix` would drop a final `/`, which asks for a folder.
            let path = path.as_os_str().as_bytes();
            let inside = path.strip_prefix(root.as_os_str().as_bytes());
            let inside = inside.and_then(|rest| rest.strip_prefix(b"/"));
            paths.extend(inside.filter(|rest| !matches!(rest, [] | [b'/', ..])).unwrap_or(path));
            paths.push(0);
        }
        let states = blake3::hash(&notes.states);
        (result, (!notes.too_fresh).then_some(Evidence { paths, states }))
    }
}

impl Evidence {
    pub fn holds_for(&self, root: &Path) -> bool {
        let flags = OFlags::RDONLY | OFlags::DIRECTORY | OFlags::CLOEXEC;
        let Ok(root) = rustix::fs::open(root, flags, Mode::empty()) else { return false };
        let paths = Vec::from_iter(self.paths.split(|&byte| byte == 0).filter(|it| !it.is_empty()));
        let states = in_shares(&paths, PATHS_PER_THREAD, |share| {
            let mut states = Vec::new();
            for path in share {
                add_state(&root, Path::new(OsStr::from_bytes(path)), &mut states);
            }
            states
        });
        blake3::hash(&states.concat()) == self.states
    }
}

/// Appends what tells this state of a file from any other, and returns when it last changed.
///
/// That is the inode's change time, which no tool can set back as `cp -p` does the other.
fn add_state(folder: impl AsFd, path: &Path, states: &mut Vec<u8>) -> Option<Duration> {
    let Ok(found) = rustix::fs::statat(folder, path, AtFlags::empty()) else {
        states.push(0);
        return None;
    };
    let changed =
        Duration::new(found.st_ctime.try_into().ok()?, found.st_ctime_nsec.try_into().ok()?);
    states.push(1);
    states.extend(changed.as_nanos().to_le_bytes());
    states.extend(found.st_ino.to_le_bytes());
    states.extend(found.st_size.to_le_bytes());
    Some(changed)
}
