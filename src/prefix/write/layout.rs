//! What is to be written for one package.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::package::PackageName;

/// What a build knows of a package once it is installed. Paths are relative to its folder.
pub struct PackageLayout<'a> {
    pub name: &'a PackageName,
    pub run_dependencies: &'a [PackageName],
    pub files: &'a [PathBuf],
    /// Such as `lib/python3.12/site-packages`.
    pub python_folders: &'a [&'a Path],
    /// These follow the hooks that `files` call for.
    pub extra: &'a [ExtraHook],
}

/// The store's manifests hold it, so the variants keep their places.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub enum ExtraHook {
    /// Written as `hook/<name>.dsv` and `.sh`. An empty value stands for the package's folder.
    Prepend { name: String, variable: String, value: PathBuf },
    /// The same, for a variable whose whole value is the package's folder.
    SetToFolder { name: String, variable: String },
    /// A hook that the package brings.
    Source(PathBuf),
}
