//! Running a program beyond a command such as `sudo` or `docker compose exec`.
//!
//! Such a command may pass on neither variables nor signals, and others can read its command line.
//! So it starts a second devros, which meets the first at a socket in a private folder. The outer one
//! sends a sealed message with its length, and then a byte for each signal that it gets. The inner
//! one runs the program, and answers with its wait status.

mod inner;
mod outer;
mod protocol;

pub use inner::Inner;
pub use outer::Meeting;
