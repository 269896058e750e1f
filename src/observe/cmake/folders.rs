//! The folders that CMake searches in a prefix.

use std::ffi::OsStr;

/// Whether a search goes into a folder of this name, in a prefix or in another such folder.
pub fn is_search_folder(name: &OsStr) -> bool {
    name.to_str().is_some_and(|name| {
        ["cmake", "cps", "lib", "lib32", "lib64", "libx32", "share"].contains(&name)
            || name.contains("-linux-")
    })
}
