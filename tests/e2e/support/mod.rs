//! What every test shares: a temporary workspace, packages to put in it, and the real tools.

mod outcome;
mod packages;
pub mod tools;
mod workspace;

pub use outcome::{Outcome, Run};
pub use workspace::Workspace;
