//! `devros verify`: building again from nothing, to compare with what is installed.
//!
//! It needs no foresight. Whatever the cache has overlooked shows as a file that differs. Such a
//! package is built a second time, because a file that differs between those two builds too is not
//! stale: the package stamps it with the time, or leaves it to chance.

mod comparison;
mod mounts;
mod trial;

pub use comparison::{Difference, Finding, Snapshot};
pub use mounts::Namespace;
pub use trial::{Trial, recover};
