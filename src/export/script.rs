//! The script that the targets run.
//!
//! make expands `$(...)` in a CMake command, `VERBATIM` or not. So a command holds nothing but a
//! target's name, and every path and package name is here, quoted for sh.

use std::path::Path;

use super::Target;
use crate::build::Overlay;
use crate::shell::{Shell, Statements, posix};
use crate::workspace::PROFILE_VARIABLE;

pub fn of(overlay: &Overlay, targets: &[Target], program: &Path) -> Statements {
    let mut script = Statements::new(Shell::Sh);
    script.code("# Builds the package of one target, or all. Written by `devros export cmake`.\n");
    // An editor's own `PATH` or `CC` would have it and the terminal rebuild each other's work.
    for (name, value) in overlay.deciding_variables() {
        script.assign(name, value);
    }
    script.assign(PROFILE_VARIABLE, Some(overlay.workspace.profile().as_str().as_ref()));
    script.set("_devros_program", program).set("_devros_root", &overlay.workspace.root);
    for target in targets.iter().filter(|target| target.name != target.package.name.as_str()) {
        script.code(format!("[ \"${{1-}}\" != {} ] || ", target.name));
        script.code("_devros_package=").quoted(target.package.name.as_str()).end();
    }
    script.code(posix::without_comments(include_str!("../../shells/target.sh")));
    script
}
