//! What a workspace needs from outside: the repositories that its `.repos` files list, the
//! packages of the system that its manifests name, and the Python packages of its venv.

mod checkout;
mod children;
mod dpkg;
pub mod drift;
mod entry;
mod file;
mod git;
mod installation;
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
pub mod venv;
mod version;

pub use checkout::{Outcome, Request};
pub use children::Children;
pub use dpkg::System;
pub use entry::Entry;
pub use installation::Installation;
pub use listing::Listing;
pub use needs::outside;
pub use schedule::run;
pub use submodules::Submodule;
