//! The variables that are known to decide what a build makes. The coarse rule counts them, and
//! `env.sh` sets them.

use std::collections::BTreeMap;
use std::ffi::OsStr;

use crate::build::Overlay;

/// Variables that compilers, linkers and build tools read by themselves.
const TOOL_VARIABLES: &[&str] = &[
    "AR",
    "ASMFLAGS",
    "CC",
    "CFLAGS",
    "COMPILER_PATH",
    "CPATH",
    "CPLUS_INCLUDE_PATH",
    "CPPFLAGS",
    "CUDACXX",
    "CUDAFLAGS",
    "CUDAHOSTCXX",
    "CXX",
    "CXXFLAGS",
    "C_INCLUDE_PATH",
    "FC",
    "FFLAGS",
    "GCC_EXEC_PREFIX",
    "LDFLAGS",
    "LD_RUN_PATH",
    "LIBRARY_PATH",
    "PYENV_VERSION",
    "PYTHONHOME",
    "RUSTC",
    "RUSTFLAGS",
    "RUSTUP_TOOLCHAIN",
    "SOURCE_DATE_EPOCH",
];

/// Variables that steer what a configure step finds.
const SEARCH_VARIABLES: &[&str] = &[
    "AMENT_PREFIX_PATH",
    "LD_LIBRARY_PATH",
    "PYTHONPATH",
    "ROS_DISTRO",
    "ROS_PYTHON_VERSION",
    "ROS_VERSION",
];

/// So do those that start with one of these, and have one of the [`ENDINGS`].
const SEARCH_FAMILIES: [&str; 2] = ["CMAKE_", "PKG_CONFIG"];

/// How the families' real members end. A CI server's `CMAKE_CACHE_TOKEN` is none of them.
const ENDINGS: [&str; 14] = [
    "_ARCHITECTURES",
    "_COMMAND",
    "_COMMANDS",
    "_DIR",
    "_EMULATOR",
    "_FILE",
    "_LAUNCHER",
    "_LIBDIR",
    "_MINIMUM",
    "_MODE",
    "_PATH",
    "_TYPE",
    "_TYPES",
    "PKG_CONFIG",
];

fn is_deciding(variable: &str) -> bool {
    SEARCH_FAMILIES.iter().any(|family| variable.starts_with(family))
        && ENDINGS.iter().any(|end| variable.ends_with(end))
}

impl Overlay {
    /// The caller's variables that decide what a build makes, with `None` for those it lacks.
    pub fn deciding_variables(&self) -> BTreeMap<&str, Option<&OsStr>> {
        let present = self.caller.iter().filter_map(|(name, _)| name.to_str());
        let present = present.filter(|name| is_deciding(name));
        let known = [TOOL_VARIABLES, SEARCH_VARIABLES, &["COLCON_PREFIX_PATH", "PATH"]].concat();
        present.chain(known).map(|name| (name, self.caller.get(name))).collect()
    }
}
