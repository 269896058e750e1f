//! What programs are told, beside the text for people: JSON on stdout, and annotations.

pub(super) mod builds;
mod github;
mod line;
mod sink;
pub(super) mod test_runs;

pub use line::{Line, text};
pub use sink::{MessageArgs, around, has_stdout, say, tell};
