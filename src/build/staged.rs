//! Moving a staged file or link to its place, for Python's installs and for restores.

use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use crate::engine::hash_of_file;
use crate::system::write;

/// Whether `target` has the same mode and contents already. If it stays, it keeps its timestamp, so
/// nothing that has read it needs to read it again.
pub fn is_in_place(staged: &Path, target: &Path) -> bool {
    let outline = |path: &Path| path.symlink_metadata().ok().map(|it| (it.mode(), it.len()));
    outline(target).is_some_and(|it| Some(it) == outline(staged))
        && match staged.read_link() {
            Ok(original) => target.read_link().is_ok_and(|it| it == original),
            Err(_) => hash_of_file(staged).is_ok_and(|it| Some(it) == hash_of_file(target).ok()),
        }
}

/// Replaces `target` in one step, also if it is on another disk.
pub fn put(staged: &Path, target: &Path) -> io::Result<()> {
    match fs_err::rename(staged, target) {
        Err(error) if error.kind() == io::ErrorKind::CrossesDevices => {}
        outcome => return outcome,
    }
    if let Ok(original) = staged.read_link() {
        return write::link(target, &original);
    }
    let copy = tempfile::Builder::new()
        .prefix(".devros-")
        .tempfile_in(target.parent().unwrap_or(target))?;
    fs_err::copy(staged, copy.path())?;
    Ok(copy.persist(target).map(drop)?)
}
