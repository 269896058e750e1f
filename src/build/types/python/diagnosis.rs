//! How Python words things. Any type's commands may run it, so all output is read with these.

/// devros compiles the bytecode itself, afterwards.
pub const NOISE: &str = "byte-compiling is disabled";
pub const ERROR: &str = "Traceback (";
/// What precedes the name of a module that it has not found.
pub const MISSING_MODULE: &str = "No module named";
