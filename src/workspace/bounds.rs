//! Where one workspace ends and another begins.

use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::{Includes, Workspace, root};

/// With every link resolved, as far as the path exists.
pub fn real(path: &Path) -> PathBuf {
    let resolve = |above: &Path| {
        let real = above.canonicalize().ok()?;
        Some(real.iter().chain(path.strip_prefix(above).ok()?).collect())
    };
    path.ancestors().find_map(resolve).unwrap_or_else(|| path.to_owned())
}

/// Whether `path` really lies in the workspace, and not in another that is nested in it.
pub fn is_at_home(workspace: &Workspace, path: &Path) -> bool {
    let (root, path) = (real(&workspace.root), real(path));
    let includes = || Includes::among(&workspace.layers.host, &root, workspace.home());
    let is_another = |folder: &Path| is_workspace(folder) && !includes().reach(folder);
    path.starts_with(&root)
        && !path.ancestors().skip(1).take_while(|it| *it != root).any(is_another)
}

pub fn is_workspace(folder: &Path) -> bool {
    let has_packages = || {
        let mut files = WalkDir::new(folder.join("src")).max_depth(4).into_iter().flatten();
        files.any(|it| it.file_name() == "package.xml")
    };
    let has = |name: &str| folder.join(name).exists();
    // A package may be named `src`.
    let is_output = || has(root::LAYOUT_FILE) || has("src/colcon_build.rc");
    root::has_settings(folder) || has(".devros/lock") || (!is_output() && has_packages())
}
