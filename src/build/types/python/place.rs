//! Moving staged files into the prefix, or linking them to the sources that they are copies of.

use std::collections::HashMap;
use std::ffi::OsStr;
use std::fmt::{self, Display};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use crate::build::action::Action;
use crate::build::run::{Failure, Runner, quoted};
use crate::report::{Error, Result};
use crate::system::write::{self, Mode};

pub struct Place {
    pub staged: PathBuf,
    pub prefix: PathBuf,
    /// Lists what is placed, in the form that colcon keeps too.
    pub manifest: PathBuf,
    /// The source files to link to. None in copy mode.
    pub originals: Vec<PathBuf>,
}

impl Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let verb = if self.originals.is_empty() { "move" } else { "link or move" };
        write!(f, "{verb} the files of {} into {}", quoted(&self.staged), quoted(&self.prefix))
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

        let mut namesakes: HashMap<Option<&OsStr>, Vec<&Path>> = HashMap::new();
        for original in &self.originals {
            namesakes.entry(original.file_name()).or_default().push(original);
        }
        for (file, target) in &files {
            match original_of(file, namesakes.get(&file.file_name()).map_or(&[], Vec::as_slice)) {
                Some(original) => write::link(target, original)?,
                None if !target.is_symlink() && are_alike(file, target) => {}
                None => put(file, target)?,
            }
        }
        Ok(fs_err::remove_dir_all(&self.staged)?)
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

/// Of several alike, as empty `__init__.py` files are, the one whose path ends most like the copy's.
fn original_of<'a>(copy: &Path, namesakes: &[&'a Path]) -> Option<&'a Path> {
    let likeness =
        |path: &Path| path.iter().rev().zip(copy.iter().rev()).take_while(|(a, b)| a == b).count();
    let mut ranked = namesakes.to_vec();
    ranked.sort_by_key(|path| (std::cmp::Reverse(likeness(path)), path.iter().count()));
    ranked.into_iter().find(|original| are_alike(copy, original))
}

fn is_executable(file: &Path) -> bool {
    file.metadata().is_ok_and(|it| it.permissions().mode() & 0o100 != 0)
}

/// Whether `other` will do for `staged`.
fn are_alike(staged: &Path, other: &Path) -> bool {
    let size = |file: &Path| file.metadata().ok().map(|it| it.len());
    size(staged) == size(other)
        && (is_executable(staged) == is_executable(other)
            || staged.extension().is_some_and(|it| it == "py") && !is_executable(staged))
        && std::fs::read(staged).ok() == std::fs::read(other).ok()
}

fn put(file: &Path, target: &Path) -> io::Result<()> {
    match fs_err::rename(file, target) {
        Err(error) if error.kind() == io::ErrorKind::CrossesDevices => {
            let mode = if is_executable(file) { Mode::Executable } else { Mode::Plain };
            write::replace(target, fs_err::read(file)?, mode)
        }
        outcome => outcome,
    }
}
