//! Writing colcon's install layout, each file by rename, because builds and shells share the tree.

mod automatic;
mod package;
mod root;
mod script;

pub use package::{ExtraHook, PackageLayout};
