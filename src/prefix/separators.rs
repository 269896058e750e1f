//! The characters that a tree's path must not have, because lists of paths are divided by them.

use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use crate::report::{Error, Result, printable};

const HELP: &str = "rename that folder, or move the workspace";

/// Half of such a path would be a relative entry of `PATH`, which finds programs in any folder.
pub fn check_fits_a_variable(folder: &Path) -> Result<()> {
    check(folder, b':', "a colon, which divides the entries of PATH and its kin")
}

pub fn check_fits_a_line(folder: &Path) -> Result<()> {
    check(folder, b'\n', "a line break, which divides the lists of installed files")
}

fn check(folder: &Path, separator: u8, what: &str) -> Result<()> {
    if folder.as_os_str().as_bytes().contains(&separator) {
        return Err(
            Error::new(format_args!("{}: this path has {what}", printable(folder))).help(HELP)
        );
    }
    Ok(())
}
