//! Build folders without a mark, as colcon and devros 0.1 leave them. Such a folder is this
//! workspace's only if a build tool signed it and what it records leads back here.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use crate::build::types::cmake_cached;
use crate::cache::{Db, colcon_traces};
use crate::package::PackageName;
use crate::system::mark::is_same;
use crate::system::read;
use crate::workspace::{Workspace, is_at_home};

const STARTED: &str = ".devros/started";

/// `source` is the package's folder, if it still has one.
pub fn is_tied(workspace: &Workspace, name: &PackageName, source: Option<&Path>) -> bool {
    let build = workspace.build_base().join(name);
    let is_signed = [STARTED, "colcon_build.rc"].iter().any(|sign| build.join(sign).is_file())
        || colcon_traces(&build).next().is_some();
    if !is_signed {
        return false;
    }
    let db = Db::of(workspace);
    let recorded = cmake_cached(&build, "CMAKE_HOME_DIRECTORY").map(PathBuf::from);
    if let Some(recorded) = recorded {
        let ledgers = db.ledger(name).map(|ledger| ledger.source);
        return source.is_some_and(|source| is_same(source, &recorded))
            || former_root(workspace, &build).is_some_and(|root| recorded.starts_with(root))
            // The workspace has moved away from a build base outside it.
            || (!recorded.exists() && ledgers.is_some_and(|source| recorded.ends_with(source)));
    }
    // Python builds record only where they installed, and other types nothing.
    let prefixes = installed_to(&build);
    let is_recorded = || db.earlier_record(name).is_some_and(|it| it.names(&build.join(STARTED)));
    prefixes.iter().any(|prefix| prefix.starts_with(workspace.install_base()))
        || (is_at_home(workspace, &build) && (source.is_some() || db.ledger(name).is_some()))
        || (!prefixes.iter().any(|prefix| prefix.exists()) && is_recorded())
}

/// Where the workspace was when CMake configured `build`. `None` if that was another, which
/// still has the folder.
fn former_root(workspace: &Workspace, build: &Path) -> Option<PathBuf> {
    let former = PathBuf::from(cmake_cached(build, "CMAKE_CACHEFILE_DIR")?);
    if is_same(&former, build) {
        return Some(workspace.root.clone());
    }
    let inside = build.strip_prefix(&workspace.root).ok().filter(|it| former.ends_with(it))?;
    former.ancestors().nth(inside.iter().count()).map(Path::to_owned)
}

/// The first installed file, and the prefix that colcon gave to `setup.py`.
fn installed_to(build: &Path) -> Vec<PathBuf> {
    let [list, site] = ["install.log", "prefix_override/sitecustomize.py"]
        .map(|file| read::head(&build.join(file), 16 << 10));
    let first = list.split(|&byte| byte == b'\n').next();
    let quoted = site.rsplit(|&byte| byte == b'\'').nth(1);
    let paths = first.into_iter().chain(quoted).filter(|path| path.starts_with(b"/"));
    paths.map(|path| OsStr::from_bytes(path).into()).collect()
}
