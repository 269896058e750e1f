//! Writing by rename, so that no reader and no crash ever sees half a file.

use std::fs::Permissions;
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use super::read;

/// Who may do what with a written file, before the umask.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Plain = 0o666,
    Executable = 0o777,
    Private = 0o600,
    PrivateExecutable = 0o700,
}

/// Replaces whatever is at `path`, a symbolic link included, creating its folder if need be.
pub fn replace(path: &Path, contents: impl AsRef<[u8]>, mode: Mode) -> io::Result<()> {
    let folder = path.parent().unwrap_or(Path::new("."));
    fs_err::create_dir_all(folder)?;
    let attempt = || -> io::Result<()> {
        let mut file = tempfile::Builder::new()
            .prefix(".devros-")
            .permissions(Permissions::from_mode(mode as u32))
            .tempfile_in(folder)?;
        file.as_file_mut().write_all(contents.as_ref())?;
        file.persist(path)?;
        Ok(())
    };
    attempt().map_err(|error| {
        io::Error::new(error.kind(), format!("cannot write {}: {error}", path.display()))
    })
}

/// Like [`replace`], but leaves a file that already has these contents, and so its timestamp.
pub fn update(path: &Path, contents: impl AsRef<[u8]>, mode: Mode) -> io::Result<()> {
    if read::holds(path, contents.as_ref()) {
        return Ok(());
    }
    replace(path, contents, mode)
}

/// Makes `path` a symbolic link to `target`, unless it is that already.
pub fn link(path: &Path, target: &Path) -> io::Result<()> {
    if path.read_link().is_ok_and(|present| present == target) {
        return Ok(());
    }
    let folder = path.parent().unwrap_or(Path::new("."));
    let make = |temporary: &Path| fs_err::os::unix::fs::symlink(target, temporary);
    let temporary = tempfile::Builder::new().prefix(".devros-").make_in(folder, make)?;
    fs_err::rename(temporary.path(), path)
}
