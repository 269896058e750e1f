//! Which packages may have installed a file of a merged tree, without reading every ledger again.

use std::collections::HashMap;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use super::Ledger;
use crate::engine::Digest;
use crate::package::PackageName;

/// It only grows, so a package that it names may have given the file up since.
#[derive(Debug, Default)]
pub(super) struct Claims(HashMap<Digest, Vec<PackageName>>);

impl Claims {
    pub fn add(&mut self, package: &PackageName, ledger: &Ledger) {
        for path in ledger.files.paths() {
            let claimants = self.0.entry(key(path)).or_insert_with(|| Vec::with_capacity(1));
            if !claimants.contains(package) {
                claimants.push(package.clone());
            }
        }
    }

    pub fn on(&self, path: &Path) -> &[PackageName] {
        self.0.get(&key(path)).map_or(&[], Vec::as_slice)
    }
}

/// A digest takes less memory than the path.
fn key(path: &Path) -> Digest {
    Digest::of([path.as_os_str().as_bytes()])
}
