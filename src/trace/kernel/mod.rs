//! The kernel as a second watcher, through seccomp's user notification. It needs Linux 5.8.
//!
//! The library installs a [`filter`] in a process, and hands its [`Listener`] to devros. From then
//! on the kernel holds up each of the [`calls`] that this process or a descendant makes, until
//! devros has made a note of it. The call then goes on unchanged.
//!
//! A filter cannot be taken off, and without a listener its calls fail. So for a server that
//! outlives the run, a small process stays behind to [`pass_on`] its calls.

mod calls;
mod filter;
mod listener;
mod meaning;
mod seccomp;

pub use filter::filter;
pub use listener::{Listener, PASS_ON, pass_on};
