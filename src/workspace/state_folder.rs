//! Proving that the state folder is this workspace's, before anything is written in it.

use std::path::Path;

use super::Workspace;
use crate::report::{Error, Result};
use crate::system::guard::{self, Proof};
use crate::system::mark::{Kind, Mark, Origin, is_same};

/// What devros keeps there under a name that somebody else might choose too.
const NAMES: [&str; 7] =
    ["cache", "cmake", "last-flags.toml", "lock", "log", "setup-py", "underlay-scripts.json"];

/// The mark that the folder should have from now on.
pub fn prove(workspace: &Workspace) -> Result<Mark> {
    let (root, folder, tree) = (&workspace.root, workspace.state_dir(), workspace.install_base());
    let refuse = |cause: String| {
        Err(Error::in_file(folder, format_args!("this is the state folder, but {cause}"))
            .help("set [workspace] state_dir to a folder of its own"))
    };
    let mut mark = match Mark::read(folder, Kind::State) {
        Some(mark) if is_same(mark.root(), root) || !mark.root().exists() => mark,
        Some(mark) if mark.origin(root, folder) == Origin::Another => {
            return refuse(format!("the workspace {} uses it", mark.root().display()));
        }
        // The ledgers of a copy would vouch for the original's files.
        Some(mark) if mark.made.iter().any(|base| is_same(Path::new(base), tree)) => {
            let message = format!(
                "this workspace is a copy of {}, which installs here too",
                mark.root().display()
            );
            return Err(Error::in_file(tree, message).help("choose another --install-base"));
        }
        Some(mark) => mark,
        None => {
            let taken = NAMES.iter().find(|name| folder.join(name).symlink_metadata().is_ok());
            if let Some(name) = taken.filter(|_| !was_used(workspace)) {
                return refuse(format!("its \"{name}\" is not devros's"));
            }
            Mark::new(Kind::State, root, folder)
        }
    };
    if mark.root() != root {
        mark.made.clear();
    }
    if !mark.made.iter().any(|base| base == tree) {
        mark.made.push(tree.into());
    }
    Ok(mark.moved_to(root, folder))
}

/// Whether a file that only devros writes is there, as devros 0.1 left no mark.
fn was_used(workspace: &Workspace) -> bool {
    let folder = workspace.state_dir();
    let ledgers = guard::entries(&folder.join("cache")).flat_map(|it| guard::entries(&it));
    let mut files =
        ["lock", "last-flags.toml"].map(|it| folder.join(it)).into_iter().chain(ledgers);
    let headers = Proof::OpensWith(&["`devros ", "# devros flags ", "devros ledger "]);
    files.any(|file| headers.of(&file).is_some())
}
