//! Taking away what builds made: single files, and whole packages.

use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::traces::Traces;
use super::{Site, folder};
use crate::cache::{Ledger, colcon_traces, remove_empty_folders};
use crate::package::{Graph, PackageName};
use crate::prefix::Layout;
use crate::report::{self, Error, Result, listed};
use crate::system::write;

/// Uninstalls `paths`, but for those that another package has installed too. Returns the ones that
/// stay because somebody has changed them.
pub fn uninstall(
    site: &Site,
    name: &PackageName,
    ledger: &mut Ledger,
    paths: Vec<PathBuf>,
) -> io::Result<Vec<PathBuf>> {
    let shared = shared_with_others(site, name, &paths);
    ledger.uninstall(site.prefix.root(), paths, |path| shared.contains(path))
}

pub fn shared_with_others(site: &Site, name: &PackageName, paths: &[PathBuf]) -> HashSet<PathBuf> {
    if site.prefix.layout() == Layout::Isolated || paths.is_empty() {
        return HashSet::new();
    }
    site.store.installed_by_others(name, paths)
}

pub fn mention_left(site: &Site, name: &PackageName, left: &[PathBuf]) {
    let left: Vec<_> = left
        .iter()
        .map(|path| site.workspace.shown(&site.prefix.root().join(path)).to_string())
        .collect();
    if !left.is_empty() {
        let message = format!(
            "{name} no longer installs these, but they have been changed: {}",
            listed(&left)
        );
        report::warning(Error::new(message).help("delete them yourself if they are not wanted"));
    }
}

/// The packages whose recorded source folder is gone, or now holds a package of another name.
pub fn deleted(site: &Site, graph: &Graph) -> Vec<PackageName> {
    // No sources at all is a checkout in progress far more often than a wish.
    if graph.is_empty() {
        return Vec::new();
    }
    let is_deleted = |ledger: Ledger| {
        let source = site.workspace.root.join(ledger.source);
        source.try_exists().is_ok_and(|exists| !exists)
            || graph.ids().any(|id| graph[id].path == source)
    };
    let mut names = site.store.folders();
    names.retain(|name| {
        graph.find(name.as_str()).is_none()
            && !graph.ignores(name.as_str())
            && site.store.ledger(name).is_some_and(is_deleted)
    });
    names
}

/// All that builds made for one package.
pub struct Made<'a> {
    site: &'a Site,
    name: &'a PackageName,
    ledger: Ledger,
    build: PathBuf,
}

impl<'a> Made<'a> {
    pub fn find(site: &'a Site, name: &'a PackageName) -> Self {
        let (build, mut ledger) =
            (site.workspace.build_base().join(name), site.store.ledger(name).unwrap_or_default());
        if site.store.record(name).is_none() || colcon_traces(&build).next().is_some() {
            Traces { name, build: &build, tree: &site.prefix }.adopt(&mut ledger);
        }
        Self { site, name, ledger, build }
    }

    fn files(&self) -> Vec<PathBuf> {
        self.ledger.files.paths().map(Path::to_owned).collect()
    }

    /// The absolute paths that [`Self::remove`] would delete.
    pub fn paths(&self) -> Vec<PathBuf> {
        let (base, mut files) = (self.site.prefix.root(), self.files());
        let shared = shared_with_others(self.site, self.name, &files);
        files.retain(|path| !shared.contains(path) && self.ledger.vouches_for(base, path));
        let build = folder::is_a_builds(&self.build).then(|| self.build.clone());
        files.iter().map(|path| base.join(path)).chain(build).collect()
    }

    /// `shares_files` unless every other package is going too.
    pub fn remove(mut self, shares_files: bool) -> Result<()> {
        let (site, name, files) = (self.site, self.name, self.files());
        site.store.withdraw(name)?;
        // First, so that no shell activates half a package.
        write::remove(&site.prefix.index_file(name))?;
        let left = if shares_files {
            uninstall(site, name, &mut self.ledger, files.clone())?
        } else {
            self.ledger.uninstall(site.prefix.root(), files.clone(), |_| false)?
        };
        mention_left(site, name, &left);
        Traces { name, build: &self.build, tree: &site.prefix }
            .own_folders()
            .iter()
            .for_each(|it| remove_if_hollow(it));
        files.iter().for_each(|path| remove_empty_folders(site.prefix.root(), path));
        if folder::is_a_builds(&self.build) {
            write::remove_tree(&self.build)?;
        }
        Ok(site.store.forget(name)?)
    }
}

pub fn package(site: &Site, name: &PackageName) -> Result<()> {
    Made::find(site, name).remove(true)
}

/// Removes the folders under and at `top` that hold no file.
pub fn remove_if_hollow(top: &Path) {
    let walk =
        WalkDir::new(top).follow_root_links(false).contents_first(true).into_iter().flatten();
    for folder in walk.filter(|entry| entry.file_type().is_dir()) {
        // Fails for each one that is not empty.
        let _ = std::fs::remove_dir(folder.path());
    }
}
