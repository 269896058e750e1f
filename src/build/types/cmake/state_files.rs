//! What a CMake build leaves in its folder about itself. These are sought in every build folder,
//! since the type of a deleted package is no longer known.

use std::path::{Path, PathBuf};

use super::read::cache::cached;

/// The arguments, as colcon records them.
pub const ARGUMENTS: &str = "cmake_args.last";
/// Where `cmake --install` says what it is about to copy.
pub const JOURNAL: &str = ".devros/install.out";
/// Each list of installed files, and what precedes a path on its lines.
pub const INSTALL_LISTS: [(&str, &str); 3] = [
    ("install_manifest.txt", ""),
    ("symlink_install_manifest.txt", ""),
    (JOURNAL, "-- Installing: "),
];

pub fn source_folder(build: &Path) -> Option<PathBuf> {
    cached(build, "CMAKE_HOME_DIRECTORY").map(Into::into)
}

/// Where the folder was when it was configured.
pub fn configured_in(build: &Path) -> Option<PathBuf> {
    cached(build, "CMAKE_CACHEFILE_DIR").map(Into::into)
}

pub fn install_prefix(build: &Path) -> Option<PathBuf> {
    cached(build, "CMAKE_INSTALL_PREFIX").map(Into::into)
}
