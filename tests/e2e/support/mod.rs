//! What every test shares: a temporary workspace, packages to put in it, and the real tools.

mod builds;
mod outcome;
mod packages;
mod server;
pub mod signals;
mod terminal;
pub mod tools;
mod workspace;

pub use builds::wait_for;
pub use outcome::{Outcome, Run};
pub use server::Server;
pub use terminal::{Shell, Terminal};
pub use workspace::Workspace;
