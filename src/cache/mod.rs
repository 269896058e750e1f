//! Knowing what a build read and wrote, and whether any of it has changed since.
//!
//! # Why it is built this way
//!
//! **Inputs are seen, not inferred.** No list that a build tool keeps is complete: a rule may run a
//! script that it does not declare, and a `find_package` that fails leaves no trace. So
//! [`observe`](crate::observe) reports what each process did, and that is all that counts. A
//! package is out of date exactly when something that it read has changed. There is no rule that
//! says "a dependency was rebuilt".
//!
//! **An input counts for what was taken from it.** A file that was read counts by its contents, one
//! that was looked at by its kind, and a library that was linked by its interface. A search path
//! counts for the names that were sought. Counting more would rebuild half a workspace for an edit
//! inside one function; counting less would be wrong.
//!
//! **Timestamps decide nothing.** They only save reading a file again: a [`State`] is kept with a
//! mark made from the file's size, inode, mode and both times, and is found anew if that has moved.
//! A file that is so new that a second write could share its times has no mark. make and ninja do
//! go by timestamps, so outputs that must be made again are deleted, and a file that was only
//! touched is shown to them with its former time.
//!
//! **Within a package the unit is the task**: one rule of the build system, with all its processes.
//! A [`TaskGraph`] has the tasks of one [`Phase`]. After each run it is checked again, because a
//! rule may have changed what another uses without saying so, and the phase runs until it holds.
//!
//! **What cannot be seen is assumed.** A task with a gap is given all the package's sources and all
//! that its dependencies install as inputs. A file that changed while a task may have been reading
//! it gets a state that equals no other.
//!
//! **Three files, for three lifetimes.** The [`Ledger`] lists installed files and is the only
//! licence to delete them, so it outlives any failure. The [`Record`] and the [`History`] describe
//! the build folder, so they are withdrawn before a build's first action and a crash leaves none.
//! The record is small, and its [`Shortcut`] answers the usual question, whether anything has
//! changed at all, with one `stat` for each path that all packages together have used.
//!
//! **A key holds nothing of this machine's layout.** The [`Fingerprint`] has the inputs that are not
//! files: arguments, the build type, the dependencies' hooks. In it and in [`Record::key`], paths are
//! named from their [`Roots`]. A variable's value may be a secret, so only its digest is kept.

mod assess;
mod claims;
mod db;
mod digest;
mod drift;
mod earlier;
mod elf;
mod files;
mod fingerprint;
mod footprint;
mod graph;
mod history;
mod inspector;
mod ledger;
mod moment;
mod packed;
pub mod raw_path;
mod reason;
mod receipt;
mod record;
mod restored;
mod roots;
mod search;
mod shortcut;
mod stamp;
mod state;
mod variables;

pub use assess::{Assessment, colcon_traces};
pub use db::{Clash, Db};
pub use digest::{Digest, hash_of, hash_of_file};
pub use drift::drifted_input;
pub use files::{Change, Content, FileSet};
pub use fingerprint::Fingerprint;
pub use footprint::{Checkout, Difference, Footprint, Outline, Surveys, Taken, Witness};
pub use graph::{Cleared, Run, TaskGraph};
pub use history::{History, Phase};
pub use inspector::{Inspector, Settled};
pub use ledger::Ledger;
pub use moment::Moment;
pub use reason::{Part, Reason, RebuildLevel};
pub use receipt::Receipt;
pub use record::Record;
pub use restored::Restored;
pub use roots::Roots;
pub use shortcut::Shortcut;
pub use state::Scope;
pub use variables::Variables;
