//! Whether git is still rewriting the sources.

use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::system::read;

/// git holds the index for as long as it switches branches, however slowly the files come.
/// A lock that is older than `longest` has been left behind, or awaits a commit message.
pub fn is_rewriting(file: &Path, longest: Duration) -> bool {
    let age =
        |own: PathBuf| own.join("index.lock").metadata().ok()?.modified().ok()?.elapsed().ok();
    file.ancestors().skip(1).filter_map(own_folder).filter_map(age).any(|age| age < longest)
}

/// In a submodule or a linked work tree, `.git` is a file that names it.
fn own_folder(checkout: &Path) -> Option<PathBuf> {
    let entry = checkout.join(".git");
    if entry.metadata().ok()?.is_dir() {
        return Some(entry);
    }
    let text = String::from_utf8(read::head(&entry, 4096)).ok()?;
    Some(checkout.join(text.strip_prefix("gitdir: ")?.trim_end()))
}
