//! A package as a line of `list`, and as an entry of its JSON.

use std::borrow::Cow;
use std::collections::BTreeMap;

use serde::Serialize;

use crate::package::{Category, Package, PackageName};

#[derive(Debug, Clone, Copy)]
pub enum Columns {
    All,
    Name,
    Path,
}

/// Without its line end. A path stays bytes, so that a script can use it.
pub fn line(package: &Package, columns: Columns) -> Vec<u8> {
    let name = package.name.as_str().as_bytes();
    let path = package.shown.as_os_str().as_encoded_bytes();
    match columns {
        Columns::Name => name.into(),
        Columns::Path => path.into(),
        Columns::All => {
            [name, path, format!("({})", package.colcon_type()).as_bytes()].join(&b'\t')
        }
    }
}

#[derive(Serialize)]
pub struct IndexEntry<'a> {
    name: &'a PackageName,
    version: Option<&'a str>,
    path: Cow<'a, str>,
    r#type: String,
    dependencies: BTreeMap<String, Vec<&'a PackageName>>,
}

impl<'a> IndexEntry<'a> {
    pub fn of(package: &'a Package) -> Self {
        let names =
            |&category: &Category| (category.to_string(), package.dependency_names(category));
        Self {
            name: &package.name,
            version: package.version.as_deref(),
            path: package.path.to_string_lossy(),
            r#type: package.colcon_type(),
            dependencies: Category::ALL.iter().map(names).collect(),
        }
    }
}
