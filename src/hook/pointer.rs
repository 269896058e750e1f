//! The variables by which a shell and its children know of their activation. All go on leaving.

/// The path of the shell's activation.
pub const POINTER: &str = "DEVROS_ACTIVATION";

/// The trees of the activation that the user has sourced as well.
pub const SOURCED: &str = "DEVROS_SOURCED";

/// On the host of a container, a digest of each variable that the shell had on entering.
pub const ENTERED: &str = "DEVROS_ENTERED";
