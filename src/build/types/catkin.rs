//! `catkin`: CMake, as ROS 1 used it.

use std::path::{Path, PathBuf};

use super::cmake::{self, Cmake, define};
use super::prepend;
use crate::build::Context;
use crate::prefix::ExtraHook;
use crate::system::Environment;

pub const TYPE: Cmake = Cmake {
    settings: |build| Some(("build.catkin", &build.catkin)),
    package_arguments: |options| &options.catkin_cmake_args,
    defaults: |context| {
        // The root's setup scripts are devros's to write.
        let no_scripts = define("CATKIN_INSTALL_INTO_PREFIX_ROOT", "0");
        let links = context.symlinks().then(|| define("CATKIN_SYMLINK_INSTALL", "ON"));
        [no_scripts].into_iter().chain(links).collect()
    },
    extra_target: Some("tests"),
    scratch: None,
    marker: Some(".catkin"),
    equip_tests: |Context { package, .. }, environment| {
        // Its tests find data through `$(find NAME)` that is never installed.
        let mut folders = vec![package.path.clone()];
        folders.extend(environment.entries("ROS_PACKAGE_PATH").map(Into::into));
        environment.set_entries("ROS_PACKAGE_PATH", &folders);
    },
    hooks,
};

fn hooks(context: &Context, files: &[PathBuf], environment: &Environment) -> Vec<ExtraHook> {
    let mut hooks = vec![prepend("ros_package_path", "ROS_PACKAGE_PATH", "share")];
    let python = cmake::cached(&context.build, "PYTHON_INSTALL_DIR");
    let python = python.filter(|folder| files.iter().any(|file| file.starts_with(folder)));
    hooks.extend(python.map(|folder| prepend("catkin_pythonpath", "PYTHONPATH", folder)));
    hooks.extend(cmake::pkg_config_hooks(context, environment));
    let folder = Path::new("share").join(&context.package.name).join("catkin_env_hook");
    let scripts: Vec<_> = files.iter().filter(|file| file.parent() == Some(&folder)).collect();
    if !scripts.is_empty() {
        let (name, variable) =
            ("catkin_env_hook_workspace".into(), "CATKIN_ENV_HOOK_WORKSPACE".into());
        hooks.push(ExtraHook::SetToFolder { name, variable });
    }
    hooks.extend(scripts.into_iter().cloned().map(ExtraHook::Source));
    hooks
}
