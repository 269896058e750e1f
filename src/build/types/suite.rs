//! What a build type says about testing its packages.

use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::build::Context;
use crate::exec::Invocation;
use crate::report::Error;

/// The tests of one built package.
pub trait Suite: Sync {
    /// One of [`TOOLS`].
    fn tool(&self) -> &'static str;

    /// Writes what [`Self::invocation`] needs in the build folder.
    fn prepare(&self, _: &Context) -> io::Result<()> {
        Ok(())
    }

    fn invocation(&self, context: &Context, options: &TestOptions) -> Invocation;

    /// Whether the tool does the retests by itself.
    fn retests(&self) -> bool {
        false
    }

    /// What an exit code other than 0 says.
    fn exit(&self, code: i32) -> Exit;

    /// What it means that the tool ended well, with this output, and wrote no results.
    fn silence(&self, output: &str) -> Silence;

    /// For a run with this output in which no test ran: whether there are some, and its arguments
    /// left them all out.
    fn has_left_all_out(&self, _: &Context, _output: &str) -> bool {
        false
    }

    /// The error, if the output says that the tool is not installed.
    fn absence(&self, _: &str) -> Option<Error> {
        None
    }

    /// pytest's JUnit file. For the others, where devros says what they leave unsaid.
    fn report(&self, build: &Path) -> PathBuf {
        build.join(self.tool()).with_extension("xml")
    }
}

pub enum Silence {
    Passed,
    NoTests,
    Failed,
}

/// What a tool's exit code says.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Exit {
    Passed,
    NoTests,
    Failed,
    /// The tool itself went wrong.
    Broken,
}

/// The stems of the JUnit files that stand for a whole run: see [`Suite::report`].
pub const TOOLS: [&str; 5] = ["ctest", "pytest", "unittest", CARGO_TEST, COMMAND];
pub const CARGO_TEST: &str = "cargo_test";
pub const COMMAND: &str = "command";

/// The options of one `devros test`.
pub struct TestOptions {
    pub ctest_args: Vec<String>,
    pub pytest_args: Vec<String>,
    /// `None` leaves it to each package's manifest and files.
    pub python: Option<PythonTool>,
    pub retest: Retest,
    pub timeout: Duration,
    pub aborts_on_error: bool,
    /// Goes first on the `PYTHONPATH` of the tests.
    pub python_path: Option<PathBuf>,
    /// Whether a package is passed over if its tests last passed with the same inputs.
    pub skips_unchanged: bool,
    pub no_store: bool,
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
    pub fn wants_another(self, runs: usize, has_passed: bool) -> bool {
        match self {
            Self::Never => false,
            Self::UntilPass(more) => !has_passed && runs <= more.into(),
            Self::UntilFail(more) => has_passed && runs <= more.into(),
        }
    }
}
