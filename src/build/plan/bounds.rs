//! Version bounds in manifests that the workspace or its underlays do not meet.

use std::collections::HashSet;

use crate::build::Overlay;
use crate::package::{self, Dependency, Graph, PackageId, PackageName};
use crate::report::{Error, printable};

impl Overlay {
    /// A warning for each that one of `ids` declares. As in colcon, none stops a build.
    pub fn unmet_bounds(&self, graph: &Graph, ids: &[PackageId]) -> Vec<Error> {
        let (mut warnings, mut said) = (Vec::new(), HashSet::new());
        for package in ids.iter().map(|&id| &graph[id]) {
            for dependency in package.dependencies.iter().filter(|it| !it.bounds().is_empty()) {
                let Dependency { name, file, line, .. } = dependency;
                let Some((version, place)) = self.version_of(graph, name) else { continue };
                for bound in dependency.bounds() {
                    let message = printable(format!(
                        "{} needs a version of {name} that is {bound}, but {place} has {version}",
                        package.name
                    ));
                    if bound.accepts(&version) == Some(false) && said.insert(message.clone()) {
                        let help = format!("use another version of {name}, or change the bound");
                        warnings.push(Error::at(file, *line, message).help(help));
                    }
                }
            }
        }
        warnings
    }

    /// That of the package which a build would use, and where that is.
    fn version_of(&self, graph: &Graph, name: &PackageName) -> Option<(String, String)> {
        if let Some(package) = graph.find(name.as_str()).map(|id| &graph[id]) {
            return Some((package.version.clone()?, package.shown.display().to_string()));
        }
        self.underlay_trees().rev().find_map(|tree| {
            let manifest = tree.folder(name).join("share").join(name).join("package.xml");
            Some((package::version_in(&manifest)?, tree.root().display().to_string()))
        })
    }
}
