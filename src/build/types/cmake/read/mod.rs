//! Reading CMake's files.

pub mod cache;
pub mod generated;
pub mod opening;
pub mod rules;
