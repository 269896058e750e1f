//! The operating system as devros uses it: variables, paths, and careful reads and writes.

pub mod clock;
mod environment;
pub mod git;
pub mod guard;
pub mod heap;
mod lines;
pub mod mark;
pub mod modes;
pub mod paths;
pub mod projects;
pub mod read;
mod sealed;
#[cfg(test)]
mod seeded;
pub mod signals;
mod threads;
pub mod write;
pub mod xml_limits;
pub mod yaml;

pub use environment::{Environment, is_variable_name};
pub use lines::Lines;
pub use sealed::Sealed;
#[cfg(test)]
pub use seeded::{fuzzing, seeded};
pub use threads::{in_shares, locked};
