//! What is read of a Python project, by whichever means.

use std::collections::BTreeMap;

use crate::package::Category::{self, Build, Run, Test};
use crate::system::read::Limit;

pub const LIMIT: Limit = Limit(4);

/// The values of `setup()` arguments by keyword. A string is a list of one, and the extras that
/// are for tests count as `tests_require`.
pub type Fields = BTreeMap<String, Vec<String>>;

pub const REQUIREMENTS: [(&str, &[Category]); 3] =
    [("setup_requires", &[Build]), ("install_requires", &[Run]), ("tests_require", &[Test])];
pub const TEST_EXTRAS: [&str; 3] = ["test", "tests", "testing"];
