//! Watching what the processes of a build really do.
//!
//! A [`Watch`] has the library in `preload/` loaded into every process under a command. Each
//! appends notes to one log in shared memory: the files that it read, looked for, listed and wrote.
//! Afterwards the log is read into a [`Trace`], which groups the processes into tasks and keeps
//! what counts.
//!
//! Where the library cannot see, as in a static program, the task has a gap. An empty list of
//! inputs therefore always means that there were none.

mod channel;
mod cmake;
mod input;
mod interpret;
mod library;
mod log;
mod makefile;
mod memory_file;
mod places;
mod process;
mod programs;
mod python;
mod sought;
mod tally;
mod trace;
mod variables;
mod watch;

pub use channel::FormerTime;
pub use cmake::is_search_folder;
pub use input::{Aspect, Input};
pub use makefile::targets_in;
pub use places::{Places, Zone};
pub use programs::is_library;
pub use python::distribution as python_distribution;
pub use sought::Sought;
pub use trace::{RuleId, Seen, Task, TaskKind, Trace};
pub use variables::{PROCESSOR, counts as variable_counts};
pub use watch::{Excerpt, Watch};
