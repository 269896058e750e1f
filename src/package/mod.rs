//! Source packages: manifests, discovery, the dependency graph and selection.

mod name;

pub use name::PackageName;
