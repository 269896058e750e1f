//! What a build tells its caller, as it goes and at its end. It prints nothing itself.

use std::path::Path;

use crate::build::commands::Counts;
use crate::cache::Reason;
use crate::exec::{self, PackageLog};
use crate::package::PackageName;
use crate::report::Diagnostic;
use crate::store::Miss;

/// It is called from many threads.
pub type Listener<'a> = &'a (dyn Fn(Event) + Sync);

/// In a dry run, `Removing`, `Building` and `Restored` say what would happen.
pub enum Event<'a> {
    Exec(exec::Event<'a>),
    /// Its sources are gone.
    Removing(&'a PackageName),
    /// `brief` is the chief reason in a few words. A first build has none.
    Building {
        package: &'a PackageName,
        brief: Option<&'a str>,
        reasons: &'a [Reason],
        /// Why the store did not serve, if it was asked and that is to be said.
        miss: Option<&'a Miss>,
    },
    /// `is_fetched` if it came from the remote.
    Restored {
        package: &'a PackageName,
        is_fetched: bool,
        reasons: &'a [Reason],
    },
    /// The actions of the package that a dry run has just named.
    WouldDo(&'a [String]),
    /// From an empty build folder.
    Restarting {
        package: &'a PackageName,
        why: &'a str,
    },
    /// Well or badly. `warnings` are the tools' own.
    Ended {
        package: &'a PackageName,
        has_succeeded: bool,
        log: &'a PackageLog,
        warnings: &'a str,
        diagnostics: &'a [Diagnostic],
    },
    /// The page has been written.
    Timings(&'a Path),
    Diagnostic(Diagnostic),
}

/// Each selected package is in one of the first five lists.
#[derive(Debug)]
pub struct Report {
    pub built: Vec<PackageName>,
    pub restored: Vec<PackageName>,
    pub fresh: Vec<PackageName>,
    pub failed: Vec<PackageName>,
    /// Stopped, or never started.
    pub unfinished: Vec<PackageName>,
    pub warned: Vec<PackageName>,
    pub commands: Counts,
    pub exit_code: u8,
}
