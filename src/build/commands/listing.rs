//! Which entries of the store a build folder's commands have.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::build::PRIVATE;
use crate::store::{Blob, Label};
use crate::system::Sealed;
use crate::system::read::{self, Limit};
use crate::system::write::{self, Mode};
use crate::trace::RuleId;

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Listing {
    /// That of the package's own entries.
    pub label: Label,
    /// The name of each command's latest entry, by its first file.
    pub(super) entries: BTreeMap<RuleId, String>,
    /// Those that have been fetched for it.
    pub(super) packs: Vec<Blob>,
}

impl Sealed for Listing {
    const HEADER: &str = "devros commands 1\n";
}

impl Listing {
    fn file(build: &Path) -> PathBuf {
        build.join(PRIVATE).join("commands")
    }

    pub fn of(build: &Path) -> Option<Self> {
        Self::unseal(&read::or_empty(&Self::file(build), Limit(64)))
    }

    pub(super) fn save(&self, build: &Path) -> io::Result<()> {
        write::update(&Self::file(build), self.seal()?, Mode::Private)
    }

    pub fn names(&self) -> Vec<&str> {
        self.entries.values().map(String::as_str).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_stored_sample_opens_whole() {
        let listing = Listing::unseal(include_bytes!("../../../tests/formats/commands-1")).unwrap();
        assert_eq!((listing.label.package.as_str(), listing.names().len()), ("a", 1));
    }
}
