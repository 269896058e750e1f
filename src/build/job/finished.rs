//! What a build hands on to be kept in the store.

use std::collections::HashSet;
use std::path::PathBuf;
use std::time::Duration;

use crate::build::install::Commit;
use crate::build::keep::Inventory;
use crate::cache::Ledger;
use crate::engine::{History, Inspector};
use crate::system::Environment;

/// A build that has succeeded, and whose history the inspector has just checked.
pub struct Finished<'a> {
    pub history: &'a History,
    pub inspector: &'a Inspector,
    pub environment: &'a Environment,
    pub ledger: &'a Ledger,
    pub commit: Commit,
    /// All that its tools wrote.
    pub written: &'a HashSet<PathBuf>,
    pub duration: Duration,
    /// Whose the files of its build folder are.
    pub inventory: &'a Inventory,
}
