//! Watching what the processes of a command really do. Nothing here knows any tool.
//!
//! A [`Watch`] has the library in `preload/` loaded into every process under a command. Each
//! appends [notes](Note) to one log in shared memory: the files that it read, looked for, listed and
//! wrote. As it starts, each also asks devros what else is [needed](Needs) of it. A program that
//! devros does not know then has the `kernel` report its calls too, which sees static programs and
//! all that passes the C library by.
//!
//! A process that a build tool starts for a rule is [`Held`] first, so that devros can spare it its
//! work, or have it wait.
//!
//! The result is a [`Log`]. The rules in `tools` read that into a [`Trace`]: the
//! tasks of the run, with their inputs and outputs. Where neither watcher can see, a task has a gap.
//! An empty list of inputs therefore always means that there were none.

mod account;
mod additions;
mod channel;
mod held;
mod input;
mod kernel;
mod library;
mod line;
mod log;
mod memory_file;
mod needs;
mod note;
mod places;
mod recordings;
mod server;
mod sought;
mod tasks;
mod watch;

pub use account::{Account, Used};
pub use channel::FormerTime;
pub use held::{Arrival, Held, Output, Ran, Substitute};
pub use input::{Aspect, Input};
pub use kernel::{PASS_ON, pass_on};
pub use log::Log;
pub use needs::Needs;
pub use note::{Access, Address, DEVROS, Note, ProcessId, Question, Start};
pub use places::{Places, Resolver, Zone};
pub use sought::Sought;
pub use tasks::{Dismissal, RuleId, Seen, Task, TaskKind, Trace};
pub use watch::{Excerpt, Options, Watch};
