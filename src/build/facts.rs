//! Putting a package's fingerprint together.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

use super::types::BuildType;
use super::{Context, Site};
use crate::cache::{Digest, Fingerprint, Part, Published};
use crate::package::{Category, PackageName};
use crate::system::Environment;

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

/// Variables that differ between terminals and say nothing of a build, whatever script names them.
/// What `PATH` and a virtual environment decide is seen in the tools that are found.
const INCIDENTAL: &[&str] = &[
    "CMAKE_BUILD_PARALLEL_LEVEL",
    "CMAKE_GENERATOR",
    "COLORTERM",
    "COLUMNS",
    "DESTDIR",
    "DISPLAY",
    "HOME",
    "LANG",
    "LC_ALL",
    "LINES",
    "MAKEFLAGS",
    "OLDPWD",
    "PATH",
    "PWD",
    "SHELL",
    "SHLVL",
    "SSH_AUTH_SOCK",
    "TERM",
    "TMPDIR",
    "VIRTUAL_ENV",
];

fn part_of(variable: &str) -> Option<Part> {
    if INCIDENTAL.contains(&variable) {
        None
    } else if TOOL_VARIABLES.contains(&variable) {
        Some(Part::Variable)
    } else {
        let is_family = SEARCH_FAMILIES.iter().any(|family| variable.starts_with(family));
        (is_family || SEARCH_VARIABLES.contains(&variable)).then_some(Part::SearchVariable)
    }
}

/// Whether a variable that a package's scripts name needs watching for that package.
pub fn is_own_variable(variable: &str) -> bool {
    part_of(variable).is_none() && !INCIDENTAL.contains(&variable)
}

impl Site {
    /// The caller's variables that decide what a build makes, with `None` for those it lacks.
    pub fn deciding_variables(&self) -> BTreeMap<&str, Option<&OsStr>> {
        let present = self.caller.iter().filter_map(|(name, _)| name.to_str());
        let present = present.filter(|name| part_of(name).is_some());
        let known = [TOOL_VARIABLES, SEARCH_VARIABLES, &["COLCON_PREFIX_PATH", "PATH"]].concat();
        present.chain(known).map(|name| (name, self.caller.get(name))).collect()
    }
}

/// The facts that all packages have in common.
pub fn shared(site: &Site) -> Fingerprint {
    let mut facts = Fingerprint::default();
    for (name, value) in site.variables.iter() {
        if let Some(part) = name.to_str().and_then(part_of) {
            facts.add(part, name.display(), value.display());
        }
    }
    if !site.underlays.is_empty() {
        let roots: Vec<_> = site.underlays.iter().map(|root| root.to_string_lossy()).collect();
        facts.add(Part::Underlays, "the underlays", roots.join(":"));
        let effect = site.below.apply_without_scripts(Environment::default());
        let values = effect.iter().flat_map(|(name, value)| [name.as_bytes(), value.as_bytes()]);
        let names = site.below.packages().iter().map(|name| name.as_str().as_bytes());
        facts.add(Part::Underlays, "an underlay's packages", Digest::of(names.chain(values)));
        facts.add(Part::Underlays, "an underlay's scripts", &site.script_values.scripts);
    }
    facts
}

/// All but the facts about dependencies, and the files of the tools.
pub fn own(
    shared: &Fingerprint,
    site: &Site,
    context: &Context,
    kind: &dyn BuildType,
) -> (Fingerprint, Vec<PathBuf>) {
    let (mut facts, package) = (shared.clone(), context.package);
    facts.add(Part::Location, "source folder", package.path.display());
    facts.add(Part::Location, "build folder", context.build.display());
    facts.add(Part::Location, "install folder", context.prefix.display());
    facts.add(Part::BuildType, "the build type", package.colcon_type());
    facts.add(
        Part::InstallMode,
        "the install mode",
        if context.symlinks() { "symlink" } else { "copy" },
    );
    let needed: Vec<_> =
        package.dependency_names(Category::Run).into_iter().map(PackageName::as_str).collect();
    facts.add(Part::Options, "its run dependencies", needed.join(" "));
    facts.add(Part::Options, "its hooks", package.options.hooks.join(" "));
    kind.describe(context, &mut facts);
    let mut programs = Vec::new();
    for tool in kind.tools(context) {
        let files = site.tools.find(&tool, context.environment);
        let shown: Vec<_> = files.iter().map(|file| file.to_string_lossy()).collect();
        facts.add(Part::Toolchain, tool.role, shown.join(" for "));
        programs.extend(files);
    }
    (facts, programs)
}

pub fn add_dependency(facts: &mut Fingerprint, name: &PackageName, published: Published) {
    facts.add(Part::Interface, name, published.interface);
    facts.add(Part::Code, name, published.code);
}
