//! Moving staged files and links into the prefix.

use std::fmt::{self, Display};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use crate::build::staged::{is_in_place, put};
use crate::build::types::action::Action;
use crate::exec::{Failure, Runner, quoted};
use crate::report::{Error, Result};
use crate::system::guard;
use crate::system::write::{self, Mode};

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
            if !is_in_place(file, target) {
                put(file, target)?;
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
