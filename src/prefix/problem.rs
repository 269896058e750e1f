//! A fault in an installed tree. Reading goes on, so that the other packages still activate.

use crate::report::Error;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Problem {
    pub error: Error,
    fatal: bool,
}

impl Problem {
    /// Something optional is absent, and a command may run without it.
    pub fn missing(error: Error) -> Self {
        Self { error, fatal: false }
    }

    /// Whether the environment is too doubtful to run a command in.
    pub fn is_fatal(&self) -> bool {
        self.fatal
    }
}

impl From<Error> for Problem {
    fn from(error: Error) -> Self {
        Self { error, fatal: true }
    }
}
