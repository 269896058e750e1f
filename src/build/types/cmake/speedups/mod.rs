//! Shortcuts that rewrite or copy CMake's private files.

pub mod compilers;
pub mod interpreter;
mod probes;
pub mod recipes;
mod switch;

pub use probes::Probes;
pub use switch::Switch;
