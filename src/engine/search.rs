//! Making a tool's search again, for the names that a run has sought.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::inspector::Inspector;
use super::variables::Variables;
use super::{hash_of, stamp::Status};
use crate::system::paths::is_within;
use crate::tools::{Folders, cmake, python};
use crate::trace::{Aspect, Places, Sought};

pub(super) struct Search<'a> {
    pub inspector: &'a Inspector,
    pub places: &'a Places,
    pub sought: &'a Sought,
    /// It is called with each path that the result depends on.
    pub visit: &'a mut dyn FnMut(&Path, &Status),
}

impl Search<'_> {
    /// What it finds in a prefix, or in a folder of modules.
    pub fn find(&mut self, aspect: Aspect, folder: &Path) -> Vec<PathBuf> {
        let find =
            if aspect == Aspect::Modules { python::search::find } else { cmake::search::find };
        find(folder, self.sought, self)
    }

    /// The digest of those entries of the variable `name` in which it finds anything, in their order.
    /// What it finds in each is an input of its own.
    pub fn entries(&mut self, name: &Path, variables: &Variables) -> blake3::Hash {
        let mut matters = |entry: &Path| {
            // A dependency is sure to matter, and a relative entry or an archive may.
            is_within(entry, &self.places.install_base)
                || entry.is_relative()
                || self.inspector.status(entry).stamp.is_some_and(|it| it.kind().is_file())
                || if name == Path::new("PYTHONPATH") {
                    !python::search::find(entry, self.sought, self).is_empty()
                } else {
                    cmake::search::finds_anything(entry, self.sought, self)
                }
        };
        hash_of(variables.searched(name).filter(|(entry, _)| matters(entry)).map(|it| it.1))
    }
}

impl Folders for Search<'_> {
    fn names(&mut self, folder: &Path) -> Arc<[OsString]> {
        let status = self.inspector.status(folder);
        (self.visit)(folder, &status);
        status.folder().map(|stamp| self.inspector.names(folder, stamp)).unwrap_or_default()
    }

    fn text(&mut self, file: &Path) -> Arc<str> {
        let status = self.inspector.status(file);
        (self.visit)(file, &status);
        status.stamp.map(|stamp| self.inspector.text(file, &stamp)).unwrap_or_default()
    }
}
