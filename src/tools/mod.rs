//! All that devros knows of the programs that builds and tests run.
//!
//! **What is not understood counts.** For a program that has no file here, the rules of
//! [`unknown`] hold: the kernel watches it, and all that it could have learned is an input.
//!
//! **A known tool has one file.** It says how to recognise the tool, and how the tool differs from
//! that default: a linker takes only a library's interface, and CMake lists `/usr/share` only to
//! find one name in it. A known tool also runs the package's own scripts, and what those ask for
//! counts as any other program's would.
//!
//! **Each rule gives a [`Verdict`](rule::Verdict)**: count, ignore for a stated reason, or gap.
//! Rules only read. They are given a [`Log`](crate::trace::Log) and change nothing, so a test can
//! replay one, and `devros build --explain=PATH` can say why something did not count.

mod caches;
mod cargo;
pub mod cmake;
mod collector;
mod command_line;
mod compilers;
mod conduct;
mod coreutils;
mod depfile;
mod driver;
pub mod engines;
pub mod git;
mod interpret;
mod known;
mod launchers;
pub mod machine;
mod make;
pub mod mentions;
mod ninja;
mod process;
pub mod python;
mod ros;
mod rule;
mod shell;
mod sight;
mod system;
#[cfg(test)]
mod tests;
mod tool;
mod unknown;
pub mod variables;

pub use caches::{is_cache, is_for_editors, is_temporary};
pub use command_line::CommandLine;
pub use compilers::are_of_a_compile;
pub use conduct::{Conduct, conduct, was_killed};
pub use depfile::targets_in;
pub use interpret::interpret;
pub use known::{needs, needs_in_build, needs_in_configure};
pub use launchers::steer as steer_launchers;
pub use rule::{Folders, is_library};
pub use system::why_never;
