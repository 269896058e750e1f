//! Putting a package's fingerprint together.

use std::collections::BTreeMap;
use std::ffi::OsStr;

use crate::build::types::BuildType;
use crate::build::{Context, Overlay};
use crate::cache::{Fingerprint, Part};
use crate::package::{Category, PackageName};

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

/// Variables that steer what a configure step finds. So do all that start with these two.
const SEARCH_VARIABLES: &[&str] = &[
    "AMENT_PREFIX_PATH",
    "LD_LIBRARY_PATH",
    "PYTHONPATH",
    "ROS_DISTRO",
    "ROS_PYTHON_VERSION",
    "ROS_VERSION",
];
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

/// The part that all packages have in common.
pub fn shared(overlay: &Overlay) -> Fingerprint {
    let mut fingerprint = Fingerprint::default();
    if !overlay.script_values.scripts.is_empty() {
        fingerprint.add(Part::Underlays, "an underlay's scripts", &overlay.script_values.scripts);
    }
    fingerprint
}

/// All but the part about dependencies.
pub fn own(
    shared: &Fingerprint,
    overlay: &Overlay,
    context: &Context,
    kind: &dyn BuildType,
) -> Fingerprint {
    let (mut fingerprint, package) = (shared.clone(), context.package);
    fingerprint.add(Part::Location, "source folder", package.path.display());
    fingerprint.add(Part::Location, "build folder", context.build.display());
    fingerprint.add(Part::Location, "install folder", context.prefix.display());
    fingerprint.add(Part::BuildType, "the build type", package.colcon_type());
    fingerprint.add(
        Part::InstallMode,
        "the install mode",
        if context.symlinks() { "symlink" } else { "copy" },
    );
    let needed: Vec<_> =
        package.dependency_names(Category::Run).into_iter().map(PackageName::as_str).collect();
    fingerprint.add(Part::Options, "its run dependencies", needed.join(" "));
    fingerprint.add(Part::Options, "its hooks", package.options.hooks.join(" "));
    kind.describe(context, &mut fingerprint);
    for tool in kind.tools(context) {
        let files = overlay.tools.find(&tool, context.environment);
        let shown: Vec<_> = files.iter().map(|file| file.to_string_lossy()).collect();
        fingerprint.add(Part::Toolchain, tool.role, shown.join(" for "));
    }
    fingerprint.make_portable(&overlay.roots);
    fingerprint
}
