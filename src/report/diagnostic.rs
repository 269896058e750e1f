//! A problem as data, for code that leaves the printing to its caller.

use super::Error;
use super::output::{error, note, warning};

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Diagnostic {
    Note(Error),
    Warning(Error),
    Error(Error),
}

impl Diagnostic {
    pub fn print(&self) {
        match self {
            Self::Note(it) => note(it),
            Self::Warning(it) => warning(it),
            Self::Error(it) => error(it),
        }
    }
}
