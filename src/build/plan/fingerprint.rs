//! Putting a package's fingerprint together.

use crate::build::types::BuildType;
use crate::build::{Context, Overlay};
use crate::cache::{Fingerprint, Part};
use crate::engine::BUILD_LOGIC;
use crate::package::{Category, PackageName};

/// The part that all packages have in common.
pub fn shared(overlay: &Overlay) -> Fingerprint {
    let mut fingerprint = Fingerprint::default();
    fingerprint.add(Part::BuildType, "the version of devros", BUILD_LOGIC);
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
