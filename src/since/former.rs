//! The packages that the revision had, since their dependents no longer lead to them.

use std::collections::BTreeSet;
use std::path::Path;

use crate::package::{Package, xml};
use crate::system::read::{self, Limit};

/// Without a `package.xml`, these name a package.
pub const OTHER_MANIFESTS: [&str; 4] =
    ["CMakeLists.txt", "pyproject.toml", "setup.cfg", "setup.py"];

/// What the revision had at a changed path, if that tells of packages.
pub enum Former {
    Manifest(Manifest),
    /// The text of one of the [`OTHER_MANIFESTS`].
    OtherManifest(Vec<u8>),
    /// A submodule or a link, which may have led to any.
    Reference,
}

pub struct Manifest {
    pub name: String,
    groups: BTreeSet<String>,
}

impl Manifest {
    pub fn parse(bytes: &[u8], file: &Path) -> Option<Self> {
        let text = xml::decode(bytes, file).ok()?;
        let document = xml::parse(&text, file).ok()?;
        let values = |tag| {
            let tags = document.root_element().children();
            tags.filter(move |it| it.has_tag_name(tag)).map(xml::text)
        };
        Some(Self { name: values("name").next()?, groups: values("member_of_group").collect() })
    }

    /// Who depended on it as a group's member is not written in any manifest.
    pub fn has_left_a_group(&self, now: Option<&Package>) -> bool {
        let file = now.map(|package| package.path.join("package.xml"));
        let now = file.and_then(|file| Self::parse(&read::or_empty(&file, Limit(4)), &file));
        !self.groups.is_subset(&now.map(|it| it.groups).unwrap_or_default())
    }
}

/// Whether an edit of `file`, whose text was `before`, has given the package its name.
pub fn has_renamed(package: &Package, file: &Path, before: &[u8]) -> bool {
    let names_it = |text: &[u8]| {
        let is_apart = |byte: &u8| !byte.is_ascii_alphanumeric() && !b"_-.".contains(byte);
        text.split(is_apart).any(|word| word == package.name.as_str().as_bytes())
    };
    !names_it(before) && names_it(&read::or_empty(file, Limit(4)))
}
