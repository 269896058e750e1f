//! Which bits of a file's mode are the user's habit, and not the file's own.

use std::fs::Permissions;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::sync::LazyLock;

/// The bit in which the common umasks differ, and the one that a folder inherits.
pub const INCIDENTAL_BITS: u32 = 0o2020;

/// What the umask leaves of a new folder's mode, without the incidental bits.
pub fn usual() -> u32 {
    of_new_folder() & !INCIDENTAL_BITS
}

/// Whether it is the umask's, or the 755 that CMake gives.
pub fn is_usual_for_a_folder(mode: u32) -> bool {
    [usual(), 0o755].contains(&(mode & 0o7777 & !INCIDENTAL_BITS))
}

pub fn of_new_folder() -> u32 {
    // The system tells the umask only by setting it, which other threads would feel.
    static MODE: LazyLock<u32> = LazyLock::new(|| {
        let file = tempfile::Builder::new().permissions(Permissions::from_mode(0o777)).tempfile();
        file.and_then(|it| it.as_file().metadata()).map_or(0, |it| it.mode() & 0o777)
    });
    *MODE
}
