//! Knowing what a build read and wrote, and whether any of it has changed since.

mod assess;
mod claims;
mod digest;
mod files;
mod fingerprint;
mod inspector;
mod ledger;
mod moment;
mod published;
mod raw_path;
mod reason;
mod record;
mod sources;
mod store;

pub use assess::{Assessment, Subject, colcon_traces};
pub use digest::Digest;
pub use files::{Change, FileSet};
pub use fingerprint::{Fingerprint, Part};
pub use inspector::{Content, Inspector};
pub use ledger::Ledger;
pub use moment::Moment;
pub use published::{Published, is_binary_or_header, is_document};
pub use reason::{Reach, Reason, Role};
pub use record::{Record, Standing};
pub use sources::{Sources, is_litter};
pub use store::Store;
