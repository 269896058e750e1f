//! What the phases of one package's build share.

use std::collections::{BTreeMap, HashSet};
use std::path::PathBuf;

use crate::build::install::Guard;
use crate::build::keep::Keeper;
use crate::build::types::BuildType;
use crate::build::{Context, Overlay};
use crate::engine::{History, Moment, Variables};
use crate::package::{Graph, PackageId};
use crate::trace::{Dismissal, Places};

/// What they start from.
pub struct Prepared<'a> {
    /// By the disk's clock.
    pub began: Moment,
    pub keeper: Keeper<'a>,
    /// The installed files that may be in the way of the new ones.
    pub in_the_way: Vec<PathBuf>,
    /// See [`Install::on_trial`](crate::build::install::Install::on_trial).
    pub on_trial: Vec<PathBuf>,
    /// What the tools listed as installed, if somebody has changed an installed file.
    pub listed: HashSet<PathBuf>,
    /// Whether the install step is known to go by what it did last time.
    pub guard: Guard,
}

pub struct Phases<'a> {
    pub overlay: &'a Overlay,
    pub context: &'a Context<'a>,
    pub kind: &'a dyn BuildType,
    pub graph: &'a Graph,
    pub id: PackageId,
    pub places: Places,
    pub variables: Variables,
    pub history: History,
    pub keeper: Keeper<'a>,
    /// A file of one of the user's projects in the build folder that the build has used.
    pub borrowed: Option<PathBuf>,
    /// When the package's build began, by the disk's clock.
    pub began: Moment,
    /// Whether the build folder was empty then.
    pub is_from_scratch: bool,
    /// All that the tools have written so far.
    pub written: HashSet<PathBuf>,
    /// What they have used that is no input.
    pub dismissed: BTreeMap<PathBuf, Dismissal>,
}
