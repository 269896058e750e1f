//! Source packages: manifests, discovery, the dependency graph and selection.

mod bound;
mod cmake;
mod condition;
mod contents;
mod crawl;
mod dependency;
mod discovery;
mod graph;
mod identify;
mod manifest;
mod meta;
mod name;
mod options;
mod python;
mod selection;
pub mod view;
pub mod xml;

use std::path::PathBuf;

pub use contents::may_be_source;
pub use crawl::Location;
pub use dependency::{Category, Dependency};
pub use discovery::Search;
pub use graph::{Graph, PackageId};
pub use manifest::{Needs, needs_in, version_in};
pub use meta::Metas;
pub use name::PackageName;
pub use options::Options;
pub use selection::{Filter, Names, Pattern, Previous, select};

/// A package in the sources, with its conditions evaluated and its groups expanded.
#[derive(Debug, Clone)]
pub struct Package {
    pub name: PackageName,
    /// Absolute, through the links by which discovery reached it.
    pub path: PathBuf,
    /// The path as colcon prints it: from the root, or from a base path as typed.
    pub shown: PathBuf,
    /// As written: `ament_cmake`, `cmake`, `python`, or anything else.
    pub build_type: String,
    pub is_ros: bool,
    pub version: Option<String>,
    /// The file that makes the folder a package: `package.xml`, `CMakeLists.txt`, `setup.py`,
    /// `pyproject.toml`, or one of colcon's own.
    pub manifest: PathBuf,
    /// Each as `Name <address>`.
    pub maintainers: Vec<String>,
    /// Every declaration, so a name may repeat. Names outside the workspace are included.
    pub dependencies: Vec<Dependency>,
    pub options: Options,
}

impl Package {
    /// The type as colcon names it: `ros.ament_cmake`, `cmake`.
    pub fn colcon_type(&self) -> String {
        format!("{}{}", if self.is_ros { "ros." } else { "" }, self.build_type)
    }

    /// Sorted, each once. Those of [`Category::Run`] are the contents of colcon's index file.
    pub fn dependency_names(&self, category: Category) -> Vec<&PackageName> {
        let declared = self.dependencies.iter().filter(|it| it.categories.contains(&category));
        let mut names: Vec<_> = declared.map(|dependency| &dependency.name).collect();
        names.sort_unstable();
        names.dedup();
        names
    }
}

/// What a folder's own files say about the package in it.
#[derive(Debug, Default)]
struct Description {
    name: String,
    /// The line of the manifest that gives the name.
    name_line: usize,
    version: Option<String>,
    maintainers: Vec<String>,
    dependencies: Vec<Dependency>,
}
