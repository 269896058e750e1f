//! What a tree shows of the Python that it was built for.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::{Installed, Prefix};
use crate::system::read;

/// `3.12`, from `lib/python3.12/site-packages`.
pub fn version_in(folder: &Path) -> Option<&str> {
    let is_version = |rest: &&str| {
        rest.split_once('.').is_some_and(|(a, b)| [a, b].iter().all(|it| it.parse::<u8>().is_ok()))
    };
    folder.iter().filter_map(|part| part.to_str()?.strip_prefix("python")).find(is_version)
}

/// The Pythons that setuptools wrote into the tree's programs, each with one such program.
pub fn interpreters(tree: &Prefix, packages: &Installed) -> BTreeMap<PathBuf, PathBuf> {
    let folders = packages.keys().flat_map(|name| {
        let folder = tree.folder(name);
        [folder.join("bin"), folder.join("lib").join(name)]
    });
    let folders = BTreeSet::from_iter(folders);
    let entries = folders.iter().flat_map(|folder| folder.read_dir()).flatten().flatten();
    let files = entries.filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_file()));
    // Generated programs have no extension. A script that was merely copied has its author's line.
    let programs = files.map(|entry| entry.path()).filter(|path| path.extension().is_none());
    let programs = BTreeSet::from_iter(programs).into_iter().rev();
    programs.filter_map(|path| Some((interpreter_of(&path)?, path))).collect()
}

fn interpreter_of(program: &Path) -> Option<PathBuf> {
    let start = read::head(program, 4096);
    let start = String::from_utf8_lossy(start.strip_prefix(b"#!")?);
    let path = Path::new(start.split_whitespace().next()?);
    let is_python = path.file_name()?.as_encoded_bytes().starts_with(b"python");
    (is_python && path.is_absolute()).then(|| path.to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_version_is_read_from_each_layout_and_not_from_a_packages_name() {
        let version = |folder: &'static str| version_in(Path::new(folder));
        assert_eq!(version("python_qt_binding/lib/python3.12/site-packages"), Some("3.12"));
        assert_eq!(version("local/lib/python3.10/dist-packages"), Some("3.10"));
        assert_eq!(version("lib/python3/dist-packages"), None);
    }
}
