//! Shortcuts that rewrite or copy CMake's private files.

pub mod compilers;
pub mod interpreter;
mod probes;
pub mod recipes;

pub use probes::Probes;
