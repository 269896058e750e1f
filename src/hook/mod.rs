//! The prompt hook: activating the workspace that a shell is in, and taking that back.

mod record;
mod store;
mod sweep;
mod trust;
mod undo;
mod watch;

pub use record::without_activation;
pub use trust::give_first_trust;
