//! Learning which files the Python programs of a build read.
//!
//! Build rules seldom name every module of a generator. So each Python that a build starts loads
//! `trace.py` as its `sitecustomize`, and lists them itself.

use std::ffi::OsStr;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::system::Environment;
use crate::system::write::{self, Mode};

/// Makes the Python programs under `command` append to `file`.
pub(super) fn attach(
    command: &mut Command,
    file: &Path,
    environment: &Environment,
) -> io::Result<()> {
    let folder = file.with_file_name("python");
    write::update(&folder.join("sitecustomize.py"), include_str!("trace.py"), Mode::Plain)?;
    let entries = [folder.as_path()].into_iter().chain(environment.entries("PYTHONPATH"));
    let entries: Vec<&OsStr> = entries.map(Path::as_os_str).collect();
    command.env("PYTHONPATH", entries.join(OsStr::new(":"))).env("DEVROS_TRACE", file);
    Ok(())
}

/// The files that have been listed in `file`.
pub(super) fn read(file: &Path) -> Vec<PathBuf> {
    let listed = std::fs::read(file).unwrap_or_default();
    let mut paths: Vec<&[u8]> =
        listed.split(|&byte| byte == 0).filter(|it| !it.is_empty()).collect();
    let count = paths.len();
    paths.sort_unstable();
    paths.dedup();
    if count > 2 * paths.len() {
        // Only to keep it from growing with every build.
        let _ = write::replace(file, [paths.join(&0), vec![0]].concat(), Mode::Plain);
    }
    paths.into_iter().map(|path| PathBuf::from(OsStr::from_bytes(path))).collect()
}
