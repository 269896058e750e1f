//! Knowing that a package's tests have passed with the inputs that they have now.
//!
//! Tests are watched as builds are. A pass holds while all that they used is unchanged, and a run
//! with a gap is no pass. What is known beforehand is in a key. The test programs count by what
//! they were built from, because a package that was restored has none.

mod candidate;
mod inputs;
mod record;
mod stored;

pub use candidate::Passes;
pub use record::{stored_pass, used_by_current_pass, used_by_last_pass, used_by_pass, verdicts};
