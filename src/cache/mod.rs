//! What is known of each package's last build, and the reasons to build it again.
//!
//! **Three files, for three lifetimes.** The [`Ledger`] lists installed files and is the only
//! licence to delete them, so it outlives any failure. The [`Record`] and the
//! [`History`](crate::engine::History) describe the build folder, so they are withdrawn before a
//! build's first action and a crash leaves none. The record is small, and answers the usual
//! question, whether anything has changed at all.
//!
//! **A key holds nothing of this machine's layout.** The [`Fingerprint`] has the inputs that are not
//! files: arguments, the build type, the dependencies' hooks. In it and in [`Record::key`], paths are
//! named from their [`Roots`](crate::engine::Roots).

mod assess;
mod claims;
mod db;
mod dismissed;
mod fingerprint;
mod ledger;
mod peaks;
mod reason;
mod receipt;
mod record;
mod restored;

pub use assess::{Assessment, colcon_traces};
pub use db::{Clash, Db};
pub use dismissed::Dismissed;
pub use fingerprint::Fingerprint;
pub use ledger::{FolderMode, Ledger};
pub use peaks::Peaks;
pub use reason::{Part, Reason, RebuildLevel};
pub use receipt::Receipt;
pub use record::Record;
pub use restored::Restored;
