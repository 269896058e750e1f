//! Build folders without a mark, as colcon and devros 0.1 leave them. Such a folder is this
//! workspace's only if a build tool signed it and what it records leads back here.

use std::path::{Path, PathBuf};

use crate::build::types::cmake::state_files as cmake;
use crate::build::types::python::state_files as python;
use crate::cache::{Db, colcon_traces};
use crate::package::PackageName;
use crate::system::mark::is_same;
use crate::workspace::{Workspace, is_at_home};

/// Written as each build starts.
pub const STARTED: &str = ".devros/started";

/// `source` is the package's folder, if it still has one.
pub fn is_tied(workspace: &Workspace, name: &PackageName, source: Option<&Path>) -> bool {
    let build = workspace.build_base().join(name);
    let is_signed = [STARTED, "colcon_build.rc"].iter().any(|sign| build.join(sign).is_file())
        || colcon_traces(&build).next().is_some();
    if !is_signed {
        return false;
    }
    let db = Db::of(workspace);
    if let Some(recorded) = cmake::source_folder(&build) {
        let ledgers = db.ledger(name).map(|ledger| ledger.source);
        return source.is_some_and(|source| is_same(source, &recorded))
            || former_root(workspace, &build).is_some_and(|root| recorded.starts_with(root))
            // The workspace has moved away from a build base outside it.
            || (!recorded.exists() && ledgers.is_some_and(|source| recorded.ends_with(source)));
    }
    // Python builds record only where they installed, and other types nothing.
    let prefixes = python::installed_to(&build);
    prefixes.iter().any(|prefix| prefix.starts_with(workspace.install_base()))
        || (is_at_home(workspace, &build) && (source.is_some() || db.ledger(name).is_some()))
        || (!prefixes.iter().any(|prefix| prefix.exists())
            && db.ledger(name).is_some()
            && build.join(STARTED).is_file())
}

/// Where the workspace was when CMake configured `build`. `None` if that was another, which
/// still has the folder.
fn former_root(workspace: &Workspace, build: &Path) -> Option<PathBuf> {
    let former = cmake::configured_in(build)?;
    if is_same(&former, build) {
        return Some(workspace.root.clone());
    }
    let inside = build.strip_prefix(&workspace.root).ok().filter(|it| former.ends_with(it))?;
    former.ancestors().nth(inside.iter().count()).map(Path::to_owned)
}
