//! What the phases of one package's build share.

use std::collections::HashSet;
use std::path::PathBuf;

use crate::build::types::BuildType;
use crate::build::{Context, Overlay};
use crate::cache::{History, Moment, Variables};
use crate::observe::Places;
use crate::package::{Graph, PackageId};

pub struct Phases<'a> {
    pub overlay: &'a Overlay,
    pub context: &'a Context<'a>,
    pub kind: &'a dyn BuildType,
    pub graph: &'a Graph,
    pub id: PackageId,
    pub places: Places,
    pub variables: Variables,
    pub history: History,
    /// When the package's build began, by the disk's clock.
    pub began: Moment,
    /// Whether the build folder was empty then.
    pub is_from_scratch: bool,
    /// All that the tools have written so far.
    pub written: HashSet<PathBuf>,
}
