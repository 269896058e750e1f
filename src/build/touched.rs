//! The files that the last builds of packages have touched, for a caller that waits for changes.

use std::collections::BTreeSet;
use std::os::unix::fs::MetadataExt;
use std::path::PathBuf;

use super::{BuildPlan, Overlay};
use crate::engine::Digest;
use crate::package::{Package, PackageId};
use crate::trace::{Aspect, Input, Zone};

impl BuildPlan<'_> {
    /// What these packages' builds have read outside their own sources and the outputs. In the
    /// workspace, also what they have listed or looked for.
    pub fn outside_inputs(&self, ids: &[PackageId]) -> BTreeSet<PathBuf> {
        let Overlay { workspace, db, .. } = self.overlay;
        let of_package = |&id: &PackageId| {
            let places = self.overlay.places(&self.context(id));
            let counts = |Input { aspect, path }: &&Input| {
                let is_near = || path.starts_with(&workspace.root);
                let is_wanted = match aspect {
                    Aspect::Contents | Aspect::Interface => true,
                    Aspect::Kind | Aspect::Link | Aspect::Names => is_near(),
                    _ => false,
                };
                // Every git command may rewrite its own files, and a folder changes with its names.
                is_wanted
                    && places.zone(path) == Zone::Outside
                    && !path.iter().any(|it| it == ".git")
                    && (*aspect == Aspect::Names || !path.is_dir())
            };
            let history = db.history(&self.graph[id].name).unwrap_or_default();
            Vec::from_iter(history.inputs().filter(counts).map(|it| it.path.clone()))
        };
        ids.iter().flat_map(of_package).collect()
    }
}

impl Overlay {
    /// The files among its sources that builds of the package have written, without links.
    pub fn written_sources(&self, package: &Package) -> Vec<PathBuf> {
        let source = package.path.canonicalize().unwrap_or_default();
        let record = self.db.record(&package.name).unwrap_or_default();
        record.written.iter().map(|file| source.join(file)).collect()
    }

    /// Changes with what the package has installed, and with an edit to what its links lead to.
    pub fn installed_files(&self, package: &Package) -> Digest {
        let ledger = self.db.ledger(&package.name).unwrap_or_default();
        let files =
            ledger.files.paths().filter_map(|it| self.prefix.root().join(it).metadata().ok());
        let stamps = files.filter(|it| it.is_file()).flat_map(|it| [it.ctime(), it.ctime_nsec()]);
        Digest::of(stamps.map(i64::to_le_bytes))
    }
}
