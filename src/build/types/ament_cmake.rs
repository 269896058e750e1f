//! `ament_cmake`: CMake, with ament's own hooks and its own way of installing links.

use std::path::Path;

use super::cmake::{Cmake, define};
use crate::prefix::ExtraHook;

pub const TYPE: Cmake = Cmake {
    settings: |build| Some(("build.ament_cmake", &build.ament_cmake)),
    package_arguments: |options| &options.ament_cmake_args,
    defaults: |context| {
        let results = define("AMENT_TEST_RESULTS_DIR", context.build.join("test_results"));
        let links = context.symlinks().then(|| define("AMENT_CMAKE_SYMLINK_INSTALL", "1"));
        [results].into_iter().chain(links).collect()
    },
    extra_target: None,
    scratch: Some("ament_cmake_python"),
    marker: None,
    equip_tests: |_, _| {},
    hooks: |context, _, _| {
        let stem = Path::new("share").join(&context.package.name).join("local_setup");
        ["bash", "dsv", "sh", "zsh"].map(|it| ExtraHook::Source(stem.with_extension(it))).into()
    },
};
