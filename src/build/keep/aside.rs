//! Where the user's files are held during a job, and set aside for good: `.set-aside/NAME` in the
//! build base. That is on the build folder's disk, and no part of what a package could install.

use std::io;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use crate::system::guard::{self, Proof};
use crate::system::write;

const FOLDER: &str = ".set-aside";
const HELD: &str = "held";

pub struct Aside {
    /// The build base.
    base: PathBuf,
    folder: PathBuf,
}

impl Aside {
    pub fn of(build: &Path) -> Self {
        let base = build.parent().unwrap_or(build).to_owned();
        Self { folder: base.join(FOLDER).join(build.file_name().unwrap_or_default()), base }
    }

    pub fn held(&self) -> PathBuf {
        self.folder.join(HELD)
    }

    /// A folder that is not there yet, named after the time.
    pub fn new_folder(&self) -> PathBuf {
        let time = jiff::ZonedDateTime::now().strftime("%Y-%m-%d_%H-%M-%S").to_string();
        let mut folder = self.folder.join(&time);
        for count in 2.. {
            if !folder.exists() {
                break;
            }
            folder = self.folder.join(format!("{time}_{count}"));
        }
        folder
    }

    /// Removes the folders that were made for a file that could not be held.
    pub fn tidy(&self) {
        if self.held().exists() {
            guard::remove_hollow(&self.held());
            guard::remove_empty_above(&self.base, &self.held());
        }
    }

    /// Deletes a held file, and the folders that this leaves empty.
    pub fn release(&self, held: &Path) -> io::Result<()> {
        guard::remove(held, Proof::RecordedIn(&self.folder))?;
        guard::remove_empty_above(&self.base, held);
        Ok(())
    }
}

/// The files and links under `top`, relative to it.
pub fn files_in(top: &Path) -> Vec<PathBuf> {
    let walk = WalkDir::new(top).min_depth(1).sort_by_file_name().into_iter().flatten();
    let files = walk.filter(|it| !it.file_type().is_dir());
    files.filter_map(|it| Some(it.path().strip_prefix(top).ok()?.to_owned())).collect()
}

/// Gives `from` a second name, which saves it from deletion, or else copies it.
pub fn link(from: &Path, to: &Path) -> io::Result<()> {
    make_folders(from, to)?;
    std::fs::hard_link(from, to).or_else(|_| copy(from, to))
}

/// A copy is safe from being written over too. What has gone meanwhile needs none.
pub fn copy(from: &Path, to: &Path) -> io::Result<()> {
    if to.symlink_metadata().is_ok() {
        return Err(io::Error::new(
            io::ErrorKind::AlreadyExists,
            format!("{} is in the way", to.display()),
        ));
    }
    make_folders(from, to)?;
    match from.symlink_metadata() {
        Ok(found) if found.is_symlink() => write::link(to, &fs_err::read_link(from)?),
        Ok(found) if found.is_file() => {
            fs_err::copy(from, to)?;
            fs_err::File::open(to)?.file().set_modified(found.modified()?)
        }
        _ => Ok(()),
    }
}

/// Moves a folder of a claimed build folder, also to another disk.
pub fn move_folder(from: &Path, to: &Path) -> io::Result<()> {
    make_folders(from, to)?;
    match fs_err::rename(from, to) {
        Err(error) if error.kind() == io::ErrorKind::CrossesDevices => {
            files_in(from).iter().try_for_each(|it| copy(&from.join(it), &to.join(it)))?;
            guard::remove_built(from)
        }
        outcome => outcome,
    }
}

/// Makes the folders above `to`. Where one above `from` is private, so is its counterpart.
fn make_folders(from: &Path, to: &Path) -> io::Result<()> {
    let Some(folder) = to.parent().filter(|it| !it.is_dir()) else { return Ok(()) };
    let model = from.parent().unwrap_or(from);
    make_folders(model, folder)?;
    fs_err::create_dir_all(folder)?;
    match model.metadata() {
        Ok(found) if folder.file_name() == model.file_name() => {
            let mode = found.permissions().mode() | 0o700;
            fs_err::set_permissions(folder, PermissionsExt::from_mode(mode))
        }
        _ => Ok(()),
    }
}
