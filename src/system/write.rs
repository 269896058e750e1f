//! Writing by rename, so that no reader and no crash ever sees half a file.

use std::fs::{File, Metadata, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
use std::path::Path;

use fs_err::os::unix::fs::OpenOptionsExt;

use super::read;

/// Who may do what with a new file, before the umask. A file that is there already keeps its owner
/// and its mode, as far as this one allows: a private one is closed to all others.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Plain = 0o666,
    Executable = 0o777,
    /// For whatever has an argument or a variable's value in it, since that may be a password.
    Private = 0o600,
    PrivateExecutable = 0o700,
}

impl Mode {
    /// The mode of a file that has had the mode `former`.
    fn after(self, former: u32) -> u32 {
        let is_private = matches!(self, Self::Private | Self::PrivateExecutable);
        former & if is_private { 0o700 } else { 0o777 } | self as u32 & 0o100
    }
}

/// Replaces whatever is at `path`, a symbolic link included, creating its folder if need be.
pub fn replace(path: &Path, contents: impl AsRef<[u8]>, mode: Mode) -> io::Result<()> {
    let folder = path.parent().unwrap_or(Path::new("."));
    fs_err::create_dir_all(folder)?;
    let attempt = || -> io::Result<()> {
        let former = path.symlink_metadata().ok().filter(Metadata::is_file);
        let first = if former.is_some() { Mode::Private } else { mode };
        let mut file = tempfile::Builder::new()
            .prefix(".devros-")
            .permissions(Permissions::from_mode(first as u32))
            .tempfile_in(folder)?;
        file.as_file_mut().write_all(contents.as_ref())?;
        if let Some(former) = former {
            take_over(file.as_file(), &former, mode);
        }
        file.persist(path)?;
        Ok(())
    };
    attempt().map_err(|error| {
        io::Error::new(error.kind(), format!("cannot write {}: {error}", path.display()))
    })
}

/// Only root can give a file away, and some file systems have no modes. The file then stays private.
fn take_over(file: &File, former: &Metadata, mode: Mode) {
    let _ = fchown(file, Some(former.uid()), None);
    let has_group = fchown(file, None, Some(former.gid())).is_ok();
    // What one group was allowed is not for another.
    let kept = former.mode() & if has_group { 0o777 } else { 0o707 };
    let _ = file.set_permissions(Permissions::from_mode(mode.after(kept)));
}

/// Like [`replace`], but leaves a file that already has these contents, and so its timestamp.
pub fn update(path: &Path, contents: impl AsRef<[u8]>, mode: Mode) -> io::Result<()> {
    if !read::holds(path, contents.as_ref()) {
        return replace(path, contents, mode);
    }
    restrict(path, mode);
    Ok(())
}

/// Gives a regular file the mode that it would have after [`replace`], as far as this user can.
pub fn restrict(path: &Path, mode: Mode) {
    if let Ok(former) = path.symlink_metadata()
        && former.is_file()
        && former.mode() & 0o777 != mode.after(former.mode())
    {
        let _ = std::fs::set_permissions(path, Permissions::from_mode(mode.after(former.mode())));
    }
}

/// Opens a private file for what programs print, which is written as it comes.
pub fn appending(path: &Path) -> io::Result<fs_err::File> {
    fs_err::File::options().create(true).append(true).mode(Mode::Private as u32).open(path)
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rewritten_file_keeps_its_mode_unless_that_shows_a_private_one_to_others() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("file");
        for (former, mode, expected) in [
            (0o600, Mode::Plain, 0o600),
            (0o775, Mode::Plain, 0o775),
            (0o640, Mode::Executable, 0o740),
            (0o664, Mode::Private, 0o600),
            (0o755, Mode::PrivateExecutable, 0o700),
        ] {
            for contents in ["former", "other"] {
                replace(&path, "former", Mode::Plain).unwrap();
                std::fs::set_permissions(&path, Permissions::from_mode(former)).unwrap();
                update(&path, contents, mode).unwrap();
                assert_eq!(
                    path.metadata().unwrap().mode() & 0o777,
                    expected,
                    "{former:o} {mode:?}"
                );
            }
        }
    }
}
