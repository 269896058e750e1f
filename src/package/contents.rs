//! What is in a package's folder.

use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use super::Package;

/// The folders of version control and of tools, which no package counts among its sources.
const FOREIGN: [&str; 9] = [
    ".cache",
    ".git",
    ".hg",
    ".mypy_cache",
    ".pixi",
    ".pytest_cache",
    ".svn",
    ".venv",
    "__pycache__",
];

/// For an entry of a folder of sources. Not if it is a tool's folder, or one of the `outputs`.
pub fn may_be_source(path: &Path, outputs: &[PathBuf]) -> bool {
    let is_among = |names: &[&str]| names.iter().any(|it| path.file_name() == Some(it.as_ref()));
    let is_output = is_among(&["build", "install", "log"]) && path.join("COLCON_IGNORE").exists();
    !is_output && !is_among(&FOREIGN) && !outputs.iter().any(|it| it == path)
}

impl Package {
    /// Its files and folders, through links, relative to its own. `outputs` may lie among them.
    pub fn contents(&self, outputs: &[PathBuf]) -> Vec<PathBuf> {
        let is_own = |entry: &DirEntry| may_be_source(entry.path(), outputs);
        let walk = WalkDir::new(&self.path).min_depth(1).follow_links(true).into_iter();
        let inside =
            |entry: DirEntry| entry.path().strip_prefix(&self.path).map(Path::to_owned).ok();
        walk.filter_entry(is_own).flatten().filter_map(inside).collect()
    }
}
