//! Shortcuts that rewrite or copy CMake's private files.

pub mod compilers;
pub mod interpreter;
pub mod messages;
pub mod recipes;
mod switch;

pub use switch::Switch;
