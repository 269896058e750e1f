//! Taking a built file from one workspace's folder to another's.
//!
//! A file names the root that built it in one of a few ways, its [`RootUse`]. Text is rewritten, and so
//! are the two binary fields whose structure is known: a `RUNPATH` and a module's file name in
//! bytecode. No other string in a binary is ever patched, since C++ and Rust keep their lengths
//! elsewhere. Such a file is bound to its root, and so is one that cannot be seen into.

mod bytecode;
mod elf;
mod file;
mod root;

pub use elf::{Linkage, constants, has_debug_information, is_room, room};
pub use file::{RootUse, Survey, is_text, move_file};
pub use root::{Root, paths_under};
