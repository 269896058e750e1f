//! Turning the events of builds and tests into text, and signals into their commands' ends.

mod builds;
mod commands;
pub mod feed;
mod forecast;
mod message;
mod output;
mod progress;
mod signals;
mod test_runs;

pub use builds::{Summary, build, dry_run};
pub use feed::MessageArgs;
pub use output::{Echo, Output};
pub use signals::{Recipient, Relay, has_running_jobs, interruption, is_interrupted};
pub use test_runs::test;
