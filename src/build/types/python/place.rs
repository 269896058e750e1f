//! Moving staged files and links into the prefix.

use std::fmt::{self, Display};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use crate::build::types::action::Action;
use crate::exec::{Failure, Runner, quoted};
use crate::report::{Error, Result};
use crate::system::guard;
use crate::system::read::{self, Limit};
use crate::system::write::{self, Mode};

/// A larger file is installed anew each time, without a look at whether it has changed.
const COMPARED: Limit = Limit(64);
/// For a file that cannot be moved, because the build folder is on another disk.
const COPIED: Limit = Limit(4096);

pub struct Place {
    pub staged: PathBuf,
    pub prefix: PathBuf,
    /// Lists what is placed, in the form that colcon keeps too.
    pub manifest: PathBuf,
    /// The links to the modules' source folders, if there are any.
    pub staged_live: PathBuf,
    /// Where those take effect.
    pub live: PathBuf,
}

impl Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "move the files of {} into {}", quoted(&self.staged), quoted(&self.prefix))
    }
}

impl Action for Place {
    fn perform(&self, _: &mut Runner) -> Result<(), Failure> {
        let mut files = Vec::new();
        for entry in WalkDir::new(&self.staged) {
            let entry = entry.map_err(io::Error::from)?;
            let target =
                self.prefix.join(entry.path().strip_prefix(&self.staged).unwrap_or(entry.path()));
            if entry.file_type().is_dir() {
                make_folder(&target, &self.prefix)?;
            } else {
                files.push((entry.into_path(), target));
            }
        }
        // First, so that after a crash it names all that may have arrived.
        let lines = files.iter().flat_map(|(_, target)| [target.as_os_str().as_bytes(), b"\n"]);
        write::replace(&self.manifest, lines.collect::<Vec<_>>().concat(), Mode::Plain)?;

        guard::remove_built(&self.live)?;
        if self.staged_live.exists() {
            fs_err::rename(&self.staged_live, &self.live)?;
        }
        for (file, target) in &files {
            match file.read_link() {
                Ok(original) => write::link(target, &original)?,
                Err(_) if !target.is_symlink() && are_alike(file, target) => {}
                Err(_) => put(file, target)?,
            }
        }
        Ok(guard::remove_built(&self.staged)?)
    }
}

fn make_folder(folder: &Path, prefix: &Path) -> Result<()> {
    if folder.is_symlink() && !fs_err::canonicalize(folder)?.starts_with(prefix.canonicalize()?) {
        return Err(Error::in_file(
            folder,
            "this link leads out of the install tree, and files would be installed through it",
        )
        .help("remove the link and build again"));
    }
    Ok(fs_err::create_dir_all(folder)?)
}

fn is_executable(file: &Path) -> bool {
    file.metadata().is_ok_and(|it| it.permissions().mode() & 0o100 != 0)
}

fn are_alike(staged: &Path, other: &Path) -> bool {
    let outline = |file: &Path| file.metadata().ok().map(|it| (it.len(), is_executable(file)));
    let contents = |file| read::bytes(file, COMPARED).ok().flatten();
    outline(staged) == outline(other)
        && contents(staged).is_some_and(|it| Some(it) == contents(other))
}

fn put(file: &Path, target: &Path) -> Result<()> {
    match fs_err::rename(file, target) {
        Err(error) if error.kind() == io::ErrorKind::CrossesDevices => {
            let mode = if is_executable(file) { Mode::Executable } else { Mode::Plain };
            Ok(write::replace(target, read::bytes(file, COPIED)?.unwrap_or_default(), mode)?)
        }
        outcome => Ok(outcome?),
    }
}
