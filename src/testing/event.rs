//! What a run of tests tells its caller, as it goes and at its end.

use std::time::Duration;

use super::Verdict;
use super::results::{Counts, Results};
use crate::exec::{self, PackageLog};
use crate::package::PackageName;
use crate::report::Diagnostic;

/// It is called from many threads.
pub type Listener<'a> = &'a (dyn Fn(Event) + Sync);

pub enum Event<'a> {
    Exec(exec::Event<'a>),
    /// With what has changed since its last pass, if only changed packages are tested.
    Testing {
        package: &'a PackageName,
        reason: Option<&'a str>,
    },
    /// The verdict and the results are those of the last of the `runs`.
    Ended {
        package: &'a PackageName,
        log: &'a PackageLog,
        verdict: Verdict,
        results: &'a Results,
        runs: usize,
        elapsed: Duration,
    },
    Diagnostic(Diagnostic),
}

pub struct Report {
    pub packages: usize,
    /// With the results that the unchanged packages have kept.
    pub counts: Counts,
    pub unchanged: Vec<PackageName>,
    pub failed: Vec<PackageName>,
    pub unfinished: Vec<PackageName>,
    pub exit_code: u8,
}
