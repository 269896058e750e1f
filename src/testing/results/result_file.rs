//! What one result file says.

use std::path::PathBuf;

use super::{Counts, Problem};

#[derive(Debug, Default)]
pub struct ResultFile {
    pub path: PathBuf,
    pub counts: Counts,
    pub problems: Vec<Problem>,
}
