//! What a Python build, colcon's too, leaves about itself. These are sought in every build folder,
//! since the type of a deleted package is no longer known.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use walkdir::DirEntry;

use crate::system::read;

pub const INSTALL_LIST: &str = "install.log";

/// The first installed file, and the prefix that colcon gave to `setup.py`.
pub fn installed_to(build: &Path) -> Vec<PathBuf> {
    let [list, site] = [INSTALL_LIST, "prefix_override/sitecustomize.py"]
        .map(|file| read::head(&build.join(file), 16 << 10));
    let first = list.split(|&byte| byte == b'\n').next();
    let quoted = site.rsplit(|&byte| byte == b'\'').nth(1);
    let paths = first.into_iter().chain(quoted).filter(|path| path.starts_with(b"/"));
    paths.map(|path| OsStr::from_bytes(path).into()).collect()
}

/// Whether colcon has run `setup.py develop` there.
pub fn was_developed(build: &Path) -> bool {
    build.join("setup.py").is_symlink()
}

pub fn points_into(entry: &DirEntry, build: &Path) -> bool {
    let target = match entry.path().extension() {
        Some(ending) if ending == "egg-link" => line(entry, 0).map(PathBuf::from),
        _ => entry.path().read_link().ok(),
    };
    target.is_some_and(|target| target.starts_with(build))
}

pub fn is_entry_point(entry: &DirEntry) -> bool {
    line(entry, 1).is_some_and(|it| it.as_bytes().starts_with(b"# EASY-INSTALL-"))
}

fn line(entry: &DirEntry, number: usize) -> Option<OsString> {
    let is_small = entry.metadata().is_ok_and(|it| it.is_file() && it.len() < 4096);
    let text = is_small.then(|| read::head(entry.path(), 4096))?;
    Some(OsStr::from_bytes(text.split(|&byte| byte == b'\n').nth(number)?).to_owned())
}
