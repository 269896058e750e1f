//! Running packages' tests, and reading their results.

pub mod coverage;
mod domains;
mod event;
mod folder;
mod job;
mod network;
mod passes;
pub mod results;
mod tester;

pub use event::{Event, Listener, Report};
pub use job::Verdict;
pub use passes::{
    Passes, stored_pass, used_by_current_pass, used_by_last_pass, used_by_pass, verdicts,
};
pub use tester::run;
