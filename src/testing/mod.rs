//! Running packages' tests, and reading their results.

mod folder;
mod job;
mod network;
pub mod results;
mod suite;
mod tester;

use std::time::Duration;

pub use tester::run;

use crate::exec::Output;

/// The options of one `devros test`.
pub struct Options {
    pub ctest_args: Vec<String>,
    pub pytest_args: Vec<String>,
    /// `None` leaves it to each package's manifest and files.
    pub python: Option<PythonTool>,
    pub retest: Retest,
    pub timeout: Duration,
    pub aborts_on_error: bool,
    pub output: Output,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum PythonTool {
    Pytest,
    Unittest,
}

/// How many more times tests may run after the first.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Retest {
    Never,
    UntilPass(u16),
    UntilFail(u16),
}

impl Retest {
    fn wants_another(self, runs: usize, has_passed: bool) -> bool {
        match self {
            Self::Never => false,
            Self::UntilPass(more) => !has_passed && runs <= more.into(),
            Self::UntilFail(more) => has_passed && runs <= more.into(),
        }
    }
}
