//! The install tree: committing a package's files, pruning, and taking over from colcon.

mod commit;
pub mod foreign;
mod installed;
mod modes;
mod outcome;
pub mod remove;
pub mod scan;
mod timestamps;

pub use commit::{Commit, Install, doubt, is_for_shells};
pub use installed::{Guard, Installed, Writing};
