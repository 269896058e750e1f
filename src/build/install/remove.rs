//! Taking away what builds made: single files, and whole packages.

use std::collections::{BTreeSet, HashSet};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;

use super::scan::InstallScan;
use crate::build::job::folder::INVENTORY;
use crate::build::keep::{Inventory, Keeper};
use crate::build::{BuildFolder, Overlay};
use crate::cache::{Ledger, colcon_traces};
use crate::engine::Content;
use crate::package::{Graph, PackageName};
use crate::prefix::Layout;
use crate::report::{Diagnostic, Error, Result, listed};
use crate::system::guard::{self, Proven};
use crate::system::projects;
use crate::workspace::is_at_home;

/// Uninstalls `paths`, but for those that another package has installed too. Returns the ones that
/// stay because somebody has changed them.
pub fn uninstall(
    overlay: &Overlay,
    name: &PackageName,
    ledger: &mut Ledger,
    paths: Vec<PathBuf>,
) -> io::Result<Vec<PathBuf>> {
    let shared = shared_with_others(overlay, name, &paths);
    let shared_files = Vec::from_iter(shared.iter().cloned());
    if !shared.is_empty() && !overlay.db.clashes(name, ledger, &shared_files).is_empty() {
        overlay.has_orphans.store(true, Ordering::Relaxed);
    }
    ledger.uninstall(overlay.prefix.root(), paths, |path| shared.contains(path))
}

pub fn shared_with_others(
    overlay: &Overlay,
    name: &PackageName,
    paths: &[PathBuf],
) -> HashSet<PathBuf> {
    if overlay.prefix.layout() == Layout::Isolated || paths.is_empty() {
        return HashSet::new();
    }
    overlay.db.installed_by_others(name, paths)
}

pub fn left_behind(overlay: &Overlay, name: &PackageName, left: &[PathBuf]) -> Option<Diagnostic> {
    let left: Vec<_> = left
        .iter()
        .map(|path| overlay.workspace.shown(&overlay.prefix.root().join(path)).to_string())
        .collect();
    (!left.is_empty()).then(|| {
        let message = format!(
            "{name} no longer installs these, but they have been changed or may be yours: {}",
            listed(&left)
        );
        Diagnostic::Warning(Error::new(message).help("delete them yourself if they are not wanted"))
    })
}

/// The packages whose recorded source folder is gone, or now holds a package of another name.
pub fn deleted(overlay: &Overlay, graph: &Graph) -> Vec<PackageName> {
    // No sources at all is a checkout in progress far more often than a wish.
    if graph.is_empty() {
        return Vec::new();
    }
    let is_deleted = |ledger: Ledger| {
        let source = overlay.workspace.root.join(ledger.source);
        source.try_exists().is_ok_and(|exists| !exists)
            || graph.ids().any(|id| graph[id].path == source)
    };
    let mut names = overlay.db.folders();
    names.retain(|name| {
        graph.find(name.as_str()).is_none()
            && !graph.ignores(name.as_str())
            && overlay.db.ledger(name).is_some_and(is_deleted)
    });
    names
}

/// What stays of a build folder, besides the user's projects.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Keeping {
    /// A repository that was fetched and has work in it. The user has asked for the rest to go.
    Repositories,
    /// Each file that no build wrote, and each download with work in it.
    AllWork,
}

/// All that this workspace's builds made for one package.
pub struct Made<'a> {
    overlay: &'a Overlay,
    name: PackageName,
    ledger: Ledger,
    build: PathBuf,
    /// `None` if there is none, or it is somebody else's.
    folder: Option<BuildFolder>,
    /// That folder's, if any of what it lists stays.
    inventory: Option<Inventory>,
    has_ledger: bool,
}

impl<'a> Made<'a> {
    /// `source` is the package's folder, if it still has one.
    pub fn find(
        overlay: &'a Overlay,
        name: &PackageName,
        source: Option<&Path>,
        keeping: Keeping,
    ) -> Self {
        let (workspace, stored) = (&overlay.workspace, overlay.db.ledger(name));
        let (build, has_ledger) = (workspace.build_base().join(name), stored.is_some());
        let proven = BuildFolder::prove(workspace, name, source).ok();
        // A build folder that was deleted by hand no longer says where it installed.
        let is_own_tree = source.is_some() && is_at_home(workspace, overlay.prefix.root());
        let mut ledger = stored.unwrap_or_default();
        if proven.is_some()
            && (overlay.db.record(name).is_none() || colcon_traces(&build).next().is_some())
        {
            let scan = InstallScan { name, build: &build, tree: &overlay.prefix };
            if has_ledger || is_own_tree || scan.has_installed_here() {
                scan.adopt(&mut ledger);
            }
        }
        let mut folder = proven.filter(BuildFolder::is_used);
        let inventory = folder.as_mut().and_then(|folder| spare_work(overlay, folder, keeping));
        Self { overlay, name: name.clone(), ledger, build, folder, inventory, has_ledger }
    }

    pub fn name(&self) -> &PackageName {
        &self.name
    }

    pub fn exists(&self) -> bool {
        self.has_ledger || self.folder.is_some() || self.ledger.files.paths().next().is_some()
    }

    fn install_scan(&self) -> InstallScan<'_> {
        InstallScan { name: &self.name, build: &self.build, tree: &self.overlay.prefix }
    }

    /// Its build folder, and its own folders in the install tree.
    pub fn folders(&self) -> Vec<PathBuf> {
        [vec![self.build.clone()], self.install_scan().own_folders()].concat()
    }

    fn files(&self) -> Vec<PathBuf> {
        self.ledger.files.paths().map(Path::to_owned).collect()
    }

    /// The absolute paths that [`Self::remove`] deletes, if the packages in `going` are removed.
    pub fn paths(&self, going: &[PackageName]) -> Vec<PathBuf> {
        let (overlay, mut files) = (self.overlay, self.files());
        if overlay.prefix.layout() != Layout::Isolated {
            let shared = overlay.db.installed_by(|name| !going.contains(name), &files);
            files.retain(|path| !shared.contains(path));
        }
        let installed = files.iter().flat_map(|it| self.ledger.proven(overlay.prefix.root(), it));
        let mut paths: Vec<_> = installed.map(|it| it.path().to_owned()).collect();
        match &self.folder {
            Some(folder) if folder.keeps_anything() || self.build.is_symlink() => {
                paths.extend(folder.contents().iter().map(|it| it.path().to_owned()));
            }
            Some(_) => paths.push(self.build.clone()),
            None => {}
        }
        paths
    }

    /// If somebody has changed a file that a script seeded, strikes out the data that scripts put
    /// beside it, and returns that. Should the package come back, its script may go by one of those
    /// files to tell that it need not seed again.
    fn spare_seeds(&mut self) -> Vec<PathBuf> {
        let (base, ledger) = (self.overlay.prefix.root(), &mut self.ledger);
        if !ledger.seeded.iter().any(|file| ledger.files.contains(file)) {
            return Vec::new();
        }
        let is_data = |file: &&PathBuf| {
            !ledger.is_seeded(file)
                && ledger.files.contains(file)
                && !matches!(ledger.files.content(file), Content::Program(_))
                && !file.iter().any(|part| part == "ament_index")
                && !base.join(file).is_symlink()
        };
        let data = BTreeSet::from_iter(ledger.doubtful.iter().filter(is_data).cloned());
        ledger.files.retain(|file, _| !data.contains(file));
        Vec::from_iter(data)
    }

    /// Returns the installed files that stay because somebody has changed them.
    pub fn remove(&mut self) -> Result<Vec<PathBuf>> {
        let (overlay, base, mut files) = (self.overlay, self.overlay.prefix.root(), self.files());
        overlay.db.withdraw(&self.name)?;
        // The index entry first, so that no shell activates half a package.
        let index = overlay.prefix.index_file(&self.name);
        files.sort_by_cached_key(|path| base.join(path) != index);
        let left = uninstall(overlay, &self.name, &mut self.ledger, files.clone())?;
        if !files.is_empty() {
            self.install_scan().own_folders().iter().for_each(|it| guard::remove_hollow(it));
        }
        files.iter().for_each(|path| guard::remove_empty_above(base, &base.join(path)));
        if let Some(folder) = &self.folder {
            // So that a folder of colcon's is still known if this is interrupted. The disk may be full.
            let _ = folder.claim();
            folder.contents().iter().try_for_each(Proven::remove)?;
            if let Some(inventory) = &mut self.inventory {
                inventory.refresh(&self.build, &[]);
                inventory.save(&self.build)?;
            }
            guard::remove_empty(&self.build);
        }
        overlay.db.forget(&self.name)?;
        Ok(left)
    }
}

/// Returns the folder's inventory if anything is spared. It stays too, to say whose that is.
fn spare_work(overlay: &Overlay, folder: &mut BuildFolder, keeping: Keeping) -> Option<Inventory> {
    if keeping == Keeping::Repositories && Inventory::rules_out_downloads(folder.path()) {
        return None;
    }
    let (inventory, _) = Inventory::take(&overlay.workspace, folder);
    let mut work = inventory.worked_on();
    match keeping {
        Keeping::Repositories => work.retain(|it| projects::is_repository(&folder.path().join(it))),
        Keeping::AllWork => work.extend(inventory.not_built()),
    }
    if work.is_empty() {
        return None;
    }
    work.into_iter().chain([Path::new(INVENTORY)]).for_each(|it| folder.spare(it));
    Some(inventory)
}

/// Removes a package whose sources are gone.
pub fn package(overlay: &Overlay, name: &PackageName) -> Result<Vec<Diagnostic>> {
    let workspace = &overlay.workspace;
    let mut diagnostics = Keeper::recover(workspace, &workspace.build_base().join(name))?;
    let mut made = Made::find(overlay, name, None, Keeping::AllWork);
    let seeds = made.spare_seeds();
    diagnostics.extend(left_behind(overlay, name, &[made.remove()?, seeds].concat()));
    if guard::entries(&made.build).next().is_some() {
        let shown = overlay.workspace.shown(&made.build);
        let message = format!("{shown} stays: no build is known to have made what is in it");
        diagnostics.push(Diagnostic::Note(Error::new(message)));
    }
    Ok(diagnostics)
}
