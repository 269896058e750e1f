//! What counts of Python's comings and goings.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use crate::system::Environment;

/// Asking after more distributions than this is a search of them all, for plugins.
const MOST_BY_NAME: usize = 3;

/// The source that a bytecode file stands for. Python reads the one and only looks at the other.
pub fn source_of(bytecode: &Path) -> Option<PathBuf> {
    let folder = bytecode.parent().filter(|it| it.ends_with("__pycache__"))?.parent()?;
    let module = bytecode.file_name()?.to_str()?.strip_suffix(".pyc")?.split('.').next()?;
    Some(folder.join(format!("{module}.py")))
}

/// Whether Python would search this missing folder, or one below it, if it were there.
pub fn is_on_path(folder: &Path, environment: &Environment) -> bool {
    folder.ends_with("site-packages")
        || folder.ends_with("dist-packages")
        || environment.entries("PYTHONPATH").any(|entry| entry.starts_with(folder))
}

/// Whether the file came with Python or with an installed distribution.
pub fn is_library(file: &Path) -> bool {
    file.to_string_lossy().contains("/lib/python")
        || file.to_string_lossy().contains("/lib64/python")
}

pub fn measures_files(code: &str) -> bool {
    ["getmtime", "getsize", "st_mtime", "st_size"].iter().any(|it| code.contains(it))
}

/// The installed distribution whose metadata this is.
pub fn distribution(path: &Path) -> Option<&Path> {
    let endings = [".dist-info", ".egg-info", ".egg-link"].map(str::as_bytes);
    let mut nearest = path.ancestors().take(3);
    nearest.find(|it| endings.iter().any(|end| it.as_os_str().as_encoded_bytes().ends_with(end)))
}

/// Whether a process that touched this metadata went through all that is installed.
pub fn is_sweep<'a>(metadata: impl Iterator<Item = &'a Path>) -> bool {
    metadata.filter_map(distribution).collect::<HashSet<_>>().len() > MOST_BY_NAME
}
