//! A manifest as it is written.

use std::path::Path;
use std::sync::Arc;

use crate::package::bound::Bound;
use crate::package::condition::Condition;
use crate::package::{Category, Description, PackageName};
use crate::report::Error;

/// A valid manifest whose conditions have yet to be evaluated.
#[derive(Debug)]
pub struct Manifest {
    pub(super) file: Arc<Path>,
    pub(super) description: Description,
    pub(super) entries: Vec<Entry>,
    pub(super) warnings: Vec<Error>,
    /// Its `<build_type>` is empty, which is not the same as having none.
    pub(super) lacks_build_type: bool,
}

/// A tag that a condition can turn off.
#[derive(Debug)]
pub(super) struct Entry {
    pub(super) tag: &'static str,
    pub(super) value: PackageName,
    pub(super) categories: &'static [Category],
    pub(super) bounds: Vec<Bound>,
    pub(super) line: usize,
    pub(super) condition: Option<Condition>,
}
