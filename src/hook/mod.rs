//! The prompt hook: activating the workspace that a shell is in, and taking that back.
//!
//! The code in `shells/hook.*` checks a watch list at each prompt, and on a change asks for a
//! [`refresh`]. Typed commands reach the hook through a [`HookClient`].

mod activate;
mod activation;
mod approvals;
mod briefing;
mod client;
mod correction;
mod daemons;
mod decision;
mod definitions;
mod destination;
mod direnv;
mod entered;
mod identity;
mod known_roots;
mod list;
mod memo;
mod notices;
mod outdated;
mod overrides;
mod owner;
mod plans;
mod pointer;
mod records;
mod refresh;
mod repair;
mod request;
mod ros_status;
mod scripts;
mod short_paths;
mod sourced;
mod sweep;
mod target;
mod trust;
mod undo;
mod user_edits;
mod user_state;
mod veil;
mod watch;

pub use activation::without_activation;
pub use client::{HookClient, Status, pinned};
pub use correction::Correction;
pub use daemons::DaemonStatus;
pub use entered::set_since_entering;
pub use plans::stored_plan;
pub use refresh::{Prompt, refresh};
pub use request::ShellId;
pub use ros_status::RosStatus;
pub use short_paths::{Shortening, lengthen, linked_entries, shorten};
pub use sourced::{note_sourced, sourced_trees};
pub use target::locate;
pub use trust::{Trust, give_first_trust};
pub use user_edits::UserEdits;
