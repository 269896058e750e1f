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

impl Package {
    /// Its files and folders, through links, relative to its own. `outputs` may lie among them.
    pub fn contents(&self, outputs: &[PathBuf]) -> Vec<PathBuf> {
        let is_own = |entry: &DirEntry| {
            let is_output = ["build", "install", "log"].iter().any(|it| entry.file_name() == *it)
                && entry.path().join("COLCON_IGNORE").exists();
            !is_output
                && !FOREIGN.iter().any(|it| entry.file_name() == *it)
                && !outputs.iter().any(|it| it == entry.path())
        };
        let walk = WalkDir::new(&self.path).min_depth(1).follow_links(true).into_iter();
        let inside =
            |entry: DirEntry| entry.path().strip_prefix(&self.path).map(Path::to_owned).ok();
        walk.filter_entry(is_own).flatten().filter_map(inside).collect()
    }
}
