//! Reading the files that CMake generates.

use std::path::Path;

use crate::system::read::{self, Limit};

/// The makefiles of a package with thousands of files run to hundreds of MiB.
pub const GENERATED: Limit = Limit(1024);

/// A file that CMake wrote, or nothing if it did not get that far.
pub fn text_of(file: &Path) -> String {
    read::lossy(file, GENERATED)
}
