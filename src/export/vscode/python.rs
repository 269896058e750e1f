//! Where a workspace's Python modules are, as sources and as installed.

use std::path::{Path, PathBuf};

use crate::build::Overlay;
use crate::package::Package;
use crate::system::Environment;

/// A top-level Python package among the sources.
pub struct Module {
    pub source: PathBuf,
    /// The copy or link that a program imports, once it is built.
    pub installed: Option<PathBuf>,
}

/// Those that `package` installs, or that have its name. `activated` is the workspace's environment.
pub fn modules(overlay: &Overlay, package: &Package, activated: &Environment) -> Vec<Module> {
    let prefix = overlay.prefix.folder(&package.name);
    let sites =
        Vec::from_iter(activated.entries("PYTHONPATH").filter(|it| it.starts_with(&prefix)));
    let is_module = |folder: &Path| folder.join("__init__.py").is_file();
    let contents = package.contents(&overlay.workspace.all_output_folders());
    let folders = contents.iter().filter(|it| it.ends_with("__init__.py"));
    let mut folders = Vec::from_iter(folders.filter_map(|it| it.parent()));
    // Of two with one name, the deeper is a test's data or an example.
    folders.sort_unstable_by_key(|it| (it.file_name(), it.iter().count(), *it));
    folders.dedup_by_key(|it| it.file_name());
    let module = |folder: &Path| {
        let (name, source) = (folder.file_name()?, package.path.join(folder));
        let installed = sites.iter().map(|site| site.join(name)).find(|it| it.exists());
        let is_top = folder.iter().count() == 1 || !is_module(source.parent()?);
        (is_top && (installed.is_some() || name == package.name.as_str()))
            .then_some(Module { source, installed })
    };
    folders.into_iter().filter_map(module).collect()
}
