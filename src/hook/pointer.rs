//! How a shell and its children find their activation.

/// The variable that holds the path of the shell's activation.
pub const POINTER: &str = "DEVROS_ACTIVATION";
