//! The manual pages in `completions/man`. This test keeps them true, and rewrites them when
//! `completions/update` runs it, so that the binary need not carry their generator.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use clap::CommandFactory;

use super::Cli;

fn pages_in(folder: &Path) -> BTreeMap<std::ffi::OsString, String> {
    let entries = fs::read_dir(folder).unwrap().map(Result::unwrap);
    entries.map(|it| (it.file_name(), fs::read_to_string(it.path()).unwrap())).collect()
}

#[test]
fn the_stored_manual_pages_are_current() {
    let stored = Path::new(env!("CARGO_MANIFEST_DIR")).join("completions/man");
    if std::env::var_os("DEVROS_UPDATE_MANUAL").is_some() {
        std::fs::remove_dir_all(&stored).unwrap();
        fs::create_dir(&stored).unwrap();
        clap_mangen::generate_to(Cli::command(), &stored).unwrap();
    }
    let current = tempfile::tempdir().unwrap();
    clap_mangen::generate_to(Cli::command(), &current).unwrap();
    let is_current = pages_in(&stored) == pages_in(current.path());
    assert!(is_current, "completions/man is out of date: run completions/update");
}
