//! What every test shares: a temporary workspace, packages to put in it, and the real tools.

mod outcome;
mod packages;
mod terminal;
pub mod tools;
mod workspace;

pub use outcome::{Outcome, Run};
pub use terminal::{Shell, Terminal};
pub use workspace::Workspace;
