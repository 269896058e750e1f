//! Listing and removing the files that the hook keeps in the user's state folder.

use std::ffi::OsString;
use std::fs;
use std::path::Path;
use std::time::SystemTime;

use crate::system::guard::{self, Proof};

/// The files of a folder with their timestamps.
pub fn newest_first(folder: &Path) -> Vec<(SystemTime, OsString)> {
    let dated =
        |file: fs::DirEntry| Some((file.metadata().ok()?.modified().ok()?, file.file_name()));
    let mut files: Vec<_> =
        fs::read_dir(folder).into_iter().flatten().flatten().filter_map(dated).collect();
    files.sort_unstable_by(|a, b| b.cmp(a));
    files
}

/// Removes a file if it is one of the hook's sealed records. One that stays does no harm.
pub fn discard(file: &Path) {
    const HEADERS: [&str; 8] = [
        "devros activation ",
        "devros daemon ",
        "devros destination ",
        "devros exports ",
        "devros outdated ",
        "devros plan ",
        "devros replay ",
        "devros requests ",
    ];
    let _ = guard::remove(file, Proof::OpensWith(&HEADERS));
}
