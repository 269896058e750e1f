//! How many tests ended in each way.

use std::fmt::{self, Display};
use std::iter::Sum;
use std::ops::Add;

use crate::report::count;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, serde::Serialize)]
pub struct Counts {
    /// All of them, however they ended.
    pub tests: usize,
    pub errors: usize,
    pub failures: usize,
    pub skipped: usize,
}

impl Counts {
    pub(super) const PASSED: Self = Self { tests: 1, errors: 0, failures: 0, skipped: 0 };
    pub(super) const ERROR: Self = Self { errors: 1, ..Self::PASSED };
    pub(super) const FAILURE: Self = Self { failures: 1, ..Self::PASSED };
    pub(super) const SKIPPED: Self = Self { skipped: 1, ..Self::PASSED };

    pub fn has_problems(self) -> bool {
        self.errors > 0 || self.failures > 0
    }

    /// `12 passed, 1 failed`.
    pub fn brief(self) -> String {
        let failed = self.errors.saturating_add(self.failures);
        let passed = self.tests.saturating_sub(failed).saturating_sub(self.skipped);
        let others = [(failed, "failed"), (self.skipped, "skipped")];
        (others.iter().filter(|(number, _)| *number > 0))
            .fold(format!("{passed} passed"), |text, (number, how)| {
                format!("{text}, {number} {how}")
            })
    }
}

/// In colcon's words, which scripts look for.
impl Display for Counts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (tests, errors) = (count(self.tests, "test"), count(self.errors, "error"));
        write!(
            f,
            "{tests}, {errors}, {}, {} skipped",
            count(self.failures, "failure"),
            self.skipped
        )
    }
}

impl Add for Counts {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            tests: self.tests.saturating_add(other.tests),
            errors: self.errors.saturating_add(other.errors),
            failures: self.failures.saturating_add(other.failures),
            skipped: self.skipped.saturating_add(other.skipped),
        }
    }
}

impl Sum for Counts {
    fn sum<I: Iterator<Item = Self>>(counts: I) -> Self {
        counts.fold(Self::default(), Add::add)
    }
}
