//! The operating system as devros uses it: variables, paths, and careful reads and writes.

pub mod clock;
mod environment;
pub mod paths;
pub mod read;
pub mod write;
pub mod yaml;

pub use environment::Environment;
