//! What `devros watch` needs besides builds: waiting for changes, and a command to restart.
//!
//! Nothing here decides what is built. A change only starts a round, and the build plan finds what
//! it means. Nor is a notification believed: it says where to look, and a change is a difference
//! from the snapshot. So polling is the same code, looking everywhere.

mod git;
mod group;
mod input;
mod notifier;
mod process;
mod snapshot;
mod watcher;

pub use group::Group;
pub use input::Input;
pub use process::{Patience, Process};
pub use snapshot::Interest;
pub use watcher::Watcher;
