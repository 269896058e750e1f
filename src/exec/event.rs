//! What happens while commands run.

use super::{Invocation, Remote};
use crate::package::PackageName;

/// It is called from many threads.
pub type Listener<'a> = &'a (dyn Fn(Event) + Sync);

pub enum Event<'a> {
    /// Commands may run from now until [`Self::Ended`], and `remote` can stop them.
    Began {
        packages: usize,
        remote: Remote,
    },
    LogOpened(&'a PackageName),
    Command {
        package: &'a PackageName,
        invocation: &'a Invocation,
    },
    /// `stream` is 0 for standard output and 1 for standard error. No bytes end it.
    Output {
        package: &'a PackageName,
        stream: usize,
        bytes: &'a [u8],
    },
    LogClosed(&'a PackageName),
    /// One more of the packages has had its turn.
    Advanced,
    LowMemory {
        available_mebibytes: u64,
    },
    Ended,
}
