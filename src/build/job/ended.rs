//! What a build hands on to be recorded and stored.

use std::collections::HashSet;
use std::path::PathBuf;
use std::time::Duration;

use crate::build::keep::Inventory;
use crate::cache::Ledger;
use crate::engine::History;
use crate::system::Environment;

/// A build whose tools have ended in order.
pub struct Ended<'a> {
    pub history: History,
    /// All that its tools wrote.
    pub written: HashSet<PathBuf>,
    /// A file of one of the user's projects in the build folder that it has used.
    pub borrowed: Option<PathBuf>,
    /// Whose the files of its build folder are.
    pub inventory: &'a Inventory,
    pub ledger: &'a Ledger,
    pub environment: &'a Environment,
    pub duration: Duration,
}
