//! Which packages' tests the changes have reached.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use crate::package::{Graph, PackageId, PackageName};
use crate::workspace::{Workspace, real};
use crate::{since, testing};

#[derive(Default)]
pub struct Untested {
    /// The packages whose tests have run, and that no change has reached since.
    tested: BTreeSet<PackageName>,
    /// What each package's tests may use outside its folder. A failure shows nothing, so none goes.
    inputs: BTreeMap<PackageName, BTreeSet<PathBuf>>,
}

impl Untested {
    pub fn note_changes(&mut self, graph: &Graph, edited: &[PathBuf], built: &[PackageId]) {
        let holds = |place: &Path| edited.iter().any(|it| it.starts_with(place));
        let is_edited = |id: &PackageId| {
            let mut inputs = self.inputs.get(&graph[*id].name).into_iter().flatten();
            holds(&real(&graph[*id].path)) || inputs.any(|it| holds(it))
        };
        let own = Vec::from_iter(graph.ids().filter(is_edited).chain(built.iter().copied()));
        for id in graph.above(&own, usize::MAX).into_iter().chain(own) {
            self.tested.remove(&graph[id].name);
        }
    }

    /// For a change that may matter to any. Those that it does not are found unchanged.
    pub fn reach_all(&mut self) {
        self.tested.clear();
    }

    pub fn among(&self, graph: &Graph, selected: &[PackageId]) -> Vec<PackageId> {
        selected.iter().copied().filter(|&id| !self.tested.contains(&graph[id].name)).collect()
    }

    /// Returns the files of the workspace that are to be watched for these tests.
    pub fn note_run(
        &mut self,
        workspace: &Workspace,
        graph: &Graph,
        ids: &[PackageId],
    ) -> Vec<PathBuf> {
        let (outputs, mut files) = (workspace.all_output_folders(), Vec::new());
        for package in ids.iter().map(|&id| &graph[id]) {
            let used = testing::used_by_pass(&workspace.build_base().join(&package.name));
            let used = used.iter().map(|it| workspace.root.join(it));
            // Every git command may rewrite its own files.
            let used = used.filter(|it| !it.is_dir() && !it.iter().any(|part| part == ".git"));
            let is_apart = |path: &PathBuf| {
                !outputs.iter().chain([&package.path]).any(|folder| path.starts_with(folder))
            };
            let paths = Vec::from_iter(used.chain(since::surroundings(package)).filter(is_apart));
            self.tested.insert(package.name.clone());
            let inputs = self.inputs.entry(package.name.clone()).or_default();
            inputs.extend(paths.iter().flat_map(|it| [it.clone(), real(it)]));
            files.extend(paths.into_iter().filter(|it| it.starts_with(&workspace.root)));
        }
        files
    }
}
