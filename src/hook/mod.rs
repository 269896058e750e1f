//! The prompt hook: activating the workspace that a shell is in, and taking that back.
//!
//! The code in `shells/hook.*` checks a watch list at each prompt, and on a change asks for a
//! [`step`]. Typed commands reach the hook through a [`Session`].

mod activate;
mod definitions;
mod direnv;
mod install;
mod notices;
mod plans;
mod record;
mod request;
mod scripts;
mod session;
mod shelf;
mod step;
mod store;
mod sweep;
mod target;
mod trust;
mod undo;
mod watch;

pub use install::HookShell;
pub use plans::stored_plan;
pub use record::without_activation;
pub use session::{Session, Status};
pub use step::{Prompt, step};
pub use trust::{Trust, give_first_trust};
