//! The install tree: committing a package's files, pruning, and taking over from colcon.

mod commit;
pub mod remove;
pub mod scan;
mod timestamps;

pub use commit::{Commit, Install, Installed, doubt, is_for_shells};
