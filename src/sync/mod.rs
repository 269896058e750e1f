//! What a workspace needs from outside: the repositories that its `.repos` files list, and the
//! packages of the system that its manifests name.

mod checkout;
mod dpkg;
mod entry;
mod git;
mod listing;
pub mod lock;
mod needs;
mod reader;
pub mod rosdep;
mod schedule;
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
