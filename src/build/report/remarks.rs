//! What was noticed while a package was built.

use std::path::PathBuf;

use crate::build::commands::Counts;
use crate::cache::Clash;

/// What a job has to tell besides how it ended.
#[derive(Default)]
pub struct Remarks {
    /// Source files that it has written, and that have not been named before.
    pub written: Vec<PathBuf>,
    /// Obsolete installed files that stay because somebody has changed them.
    pub left: Vec<PathBuf>,
    pub clashes: Vec<Clash>,
    /// What could not be watched.
    pub gaps: Vec<String>,
    /// Why the store does not keep the package.
    pub not_kept: Option<String>,
    pub commands: Counts,
}
