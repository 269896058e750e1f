//! What devros wants of the library in one program, beyond its usual notes.

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Needs {
    /// To have the kernel report the calls of this process and of all that it starts.
    pub kernel: bool,
    /// To show it each [`FormerTime`](super::FormerTime).
    pub former_times: bool,
    /// To note each read of a stream, and the first seek in it.
    pub seeks: bool,
    /// To leave it the word in `MAKEFILES` by which it tells each child its target.
    pub targets: bool,
    /// To hold those of its children that are commands. This and the next are for devros alone.
    pub starts_commands: bool,
    /// To [hold](super::Held) it, if such a program has started it.
    pub is_command: bool,
}

/// The whole answer to a process that is held.
pub(super) const HOLD: u64 = 16;

impl Needs {
    /// As `enum need` in `preload/preload.h` has them.
    pub(super) fn bits(self) -> u64 {
        let flags = [self.kernel, self.former_times, self.seeks, self.targets];
        flags.into_iter().zip(0..).map(|(is_set, at)| u64::from(is_set) << at).sum()
    }
}
