//! What a workspace needs from outside: the repositories that its `.repos` files list, and the
//! packages of the system that its manifests name.

mod checkout;
mod dpkg;
pub mod drift;
mod entry;
mod file;
mod git;
mod listing;
pub mod lock;
mod needs;
mod reader;
mod refs;
pub mod rosdep;
mod schedule;
mod submodules;
mod synced;
mod target;
mod unsaved;
mod version;

pub use checkout::{Outcome, Request};
pub use dpkg::System;
pub use entry::Entry;
pub use git::Children;
pub use listing::Listing;
pub use needs::outside;
pub use schedule::run;
pub use submodules::Submodule;
