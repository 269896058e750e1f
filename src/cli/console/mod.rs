//! Turning the events of builds and tests into text, and signals into their commands' ends.

mod builds;
mod commands;
mod output;
mod progress;
mod signals;
mod test_runs;

pub use builds::{build, dry_run};
pub use output::{Echo, Output};
pub use test_runs::test;
