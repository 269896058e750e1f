//! Writing colcon's install layout, each file by rename, because builds and shells share the tree.

mod automatic;
mod layout;
mod package;
mod root;
mod script;
mod standalone;
#[cfg(test)]
mod tests;

pub use layout::{ExtraHook, PackageLayout};
