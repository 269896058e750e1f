//! What manifests name and the sources do not have.

use std::collections::BTreeMap;

use crate::package::{Dependency, Graph, Package, PackageName};

/// Each name, with the declarations of it.
pub type Needs<'a> = BTreeMap<&'a PackageName, Vec<(&'a Package, &'a Dependency)>>;

/// The dependencies in `package.xml` files that are neither in the sources, skipped nor installed.
pub fn outside<'a>(
    graph: &'a Graph,
    skipped: &[String],
    is_installed: impl Fn(&PackageName) -> bool,
) -> Needs<'a> {
    let mut needs = Needs::new();
    for package in graph.ids().map(|id| &graph[id]) {
        for dependency in package.dependencies.iter().filter(|it| is_needed(it)) {
            let name = &dependency.name;
            let is_source = graph.find(name.as_str()).is_some() || graph.ignores(name.as_str());
            if !is_source && !skipped.iter().any(|key| key == name.as_str()) && !is_installed(name)
            {
                needs.entry(name).or_default().push((package, dependency));
            }
        }
    }
    needs
}

/// `ament_python` is a build type that many manifests list as if it were a package.
fn is_needed(dependency: &Dependency) -> bool {
    dependency.file.ends_with("package.xml")
        && !dependency.categories.is_empty()
        && dependency.name.as_str() != "ament_python"
}
