//! What happens while commands run.

use std::time::Duration;

use super::{Invocation, Remote};
use crate::package::PackageName;

/// It is called from many threads.
pub type Listener<'a> = &'a (dyn Fn(Event) + Sync);

#[derive(Clone, Copy)]
pub enum Stream {
    Stdout,
    Stderr,
}

pub enum Event<'a> {
    /// Commands may run from now until [`Self::Ended`], and `remote` can stop them.
    Began {
        packages: usize,
        remote: Remote,
    },
    /// How long each package is expected to take.
    Scheduled(&'a [(&'a PackageName, Duration)]),
    LogOpened(&'a PackageName),
    Command {
        package: &'a PackageName,
        invocation: &'a Invocation,
    },
    /// What devros itself is doing for the package.
    Doing {
        package: &'a PackageName,
        doing: &'a str,
    },
    /// Empty `bytes` mark the end of the stream.
    Output {
        package: &'a PackageName,
        stream: Stream,
        bytes: &'a [u8],
    },
    LogClosed(&'a PackageName),
    /// The package has ended, well or badly.
    Advanced(&'a PackageName),
    LowMemory {
        available_mebibytes: u64,
    },
    Ended,
}
