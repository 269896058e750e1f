//! Keeping what the user has in a package's build folder.
//!
//! colcon never empties a build folder, and never deletes a stale output. devros does both, so it
//! must know whose each file is. The folder's [`Inventory`] says so. It lies in the folder, and so
//! outlasts the record, a crash and a move.
//!
//! Knowing is not enough, because tools delete too: CMake removes a download before it repeats it.
//! So while a job runs, its [`Keeper`] holds a second link to each of the user's files. Afterwards a
//! file that has gone is put back, or is set aside with a warning that says where.

mod aside;
mod downloads;
mod fate;
mod holding;
mod inventory;
mod keeper;
mod owner;
mod past_builds;
mod tool_files;

pub use downloads::unpacked;
pub use inventory::Inventory;
pub use keeper::{Emptying, Ending, Keeper};
