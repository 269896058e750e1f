//! Whether what an action has used is still the same. It knows no package and no ROS.
//!
//! An *action* is work whose inputs are learned by watching it: a package's build, or a run of its
//! tests.
//!
//! # Why it is built this way
//!
//! **Inputs are seen, not inferred.** No list that a build tool keeps is complete: a rule may run a
//! script that it does not declare, and a `find_package` that fails leaves no trace. So
//! [`trace`](crate::trace) reports what each process did, and [`tools`](crate::tools) says what of
//! that counts. An action is out of date exactly when one of its inputs has changed. There is no
//! rule that says "a dependency was rebuilt".
//!
//! **An input counts for what was taken from it.** A file that was read counts by its contents, one
//! that was looked at by its kind, and a library that was linked by its interface. A search path
//! counts for the names that were sought. Counting more would rebuild half a workspace for an edit
//! inside one function; counting less would be wrong.
//!
//! **Timestamps decide nothing.** They only save reading a file again: a [`State`](state::State) is
//! kept with a mark made from the file's size, inode, mode and both times, and is found anew if that
//! has moved. A file that is so new that a second write could share its times has no mark. Build
//! tools do go by timestamps, so outputs that must be made again are deleted, and a file that was
//! only touched is shown to them with its former time.
//!
//! **Within an action the unit is the task**: one rule of the build system, with all its processes.
//! A [`TaskGraph`] has the tasks of one [`Phase`]. After each run it is checked again, because a
//! rule may have changed what another uses without saying so, and the phase runs until it holds.
//! A file that changed while a task may have been reading it gets a state that equals no other.
//!
//! **There are three ways to ask**, from the cheapest. A [`Shortcut`] says whether anything has been
//! touched at all, with one `stat` for each path. A [`History`] says which tasks must run again. A
//! [`Footprint`] is what is left of a history in any other checkout, for the store.

mod change;
mod digest;
mod drift;
mod elf;
mod files;
mod footprint;
mod graph;
mod history;
mod inspector;
mod moment;
pub mod packed;
pub mod raw_path;
mod roots;
mod search;
mod shortcut;
mod stamp;
mod state;
mod variables;

pub use change::{Change, InputChange};
pub use digest::{Digest, hash_of, hash_of_file};
pub use drift::drifted_input;
pub use files::{Content, FileSet};
pub use footprint::{Checkout, Difference, Footprint, Outline, Surveys, Taken, Witness};
pub use graph::{AwaitedFiles, Cleared, Run, TaskGraph};
pub use history::{History, Phase};
pub use inspector::{Inspector, IsSettled, Settled};
pub use moment::Moment;
pub use roots::Roots;
pub use shortcut::Shortcut;
pub use state::Scope;
pub use variables::Variables;

/// Records and the store's entries both have this, so a devros that builds in another way trusts
/// neither. Raise the number when the same inputs come to give other files, or when more comes to
/// count as an input.
pub const BUILD_LOGIC: &str = concat!(env!("CARGO_PKG_VERSION"), ", logic 4");
