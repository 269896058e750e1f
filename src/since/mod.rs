//! `--since REV`: from what git says has changed to the packages that it reaches.

mod changes;
mod former;
mod git;
mod reach;
mod revision;

pub use changes::Changes;
pub use git::{Repository, top_of};
pub use reach::{Cause, reached, surroundings};
pub use revision::Revision;
