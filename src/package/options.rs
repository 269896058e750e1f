//! What colcon's files say about one package.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::system::yaml::Node;

/// One package's options from colcon's files. They come after those of the command line.
#[derive(Debug, Clone, Default)]
pub struct Options {
    pub cmake_args: Vec<String>,
    pub ament_cmake_args: Vec<String>,
    pub catkin_cmake_args: Vec<String>,
    pub cargo_args: Vec<String>,
    pub ctest_args: Vec<String>,
    pub pytest_args: Vec<String>,
    /// Environment hooks that the package installs itself, relative to its prefix.
    pub hooks: Vec<String>,
    /// Every option as it was written, merged, whether devros has a use for it or not.
    pub written: BTreeMap<Arc<str>, Node>,
}
