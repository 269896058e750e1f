//! The coarse rule: what a package is taken to use where nobody can see what it does use.

use std::collections::BTreeSet;
use std::path::PathBuf;

use crate::build::Overlay;
use crate::package::{Graph, Package, PackageId};
use crate::tools::variables;
use crate::trace::{Aspect, Input};

impl Overlay {
    pub fn source_folders(&self, package: &Package) -> Vec<PathBuf> {
        let inside = package.contents(&self.outputs).into_iter().map(|it| package.path.join(it));
        let folders =
            inside.flat_map(|it| [it.parent().map(Into::into), Some(it).filter(|it| it.is_dir())]);
        Vec::from_iter(BTreeSet::from_iter(folders.flatten().chain([package.path.clone()])))
    }

    /// All the package's sources, all that its dependencies install, and the usual variables.
    pub(in crate::build) fn coarse_inputs(&self, graph: &Graph, id: PackageId) -> Vec<Input> {
        let (package, base) = (&graph[id], self.prefix.root());
        let (mut files, mut folders) = (Vec::new(), BTreeSet::from([package.path.clone()]));
        for source in package.contents(&self.outputs) {
            let path = package.path.join(source);
            if path.is_dir() { _ = folders.insert(path) } else { files.push(path) }
        }
        for name in graph.closure(id).into_iter().map(|it| &graph[it].name) {
            for file in self.db.ledger(name).unwrap_or_default().files.paths() {
                // In a merged tree the other folders are everybody's.
                let own = file
                    .ancestors()
                    .skip(1)
                    .filter(|it| it.iter().any(|part| part == name.as_str()));
                folders.extend(own.map(|folder| base.join(folder)));
                files.push(base.join(file));
            }
        }
        let variables =
            self.deciding_variables().into_keys().filter(|name| variables::counts(name));
        let files = files.into_iter().map(|file| Input::new(Aspect::Contents, file));
        let folders = folders.into_iter().map(|folder| Input::new(Aspect::Names, folder));
        files
            .chain(folders)
            .chain(variables.map(|name| Input::new(Aspect::Variable, name)))
            .collect()
    }
}
