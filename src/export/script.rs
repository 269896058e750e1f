//! The scripts through which an editor runs devros.
//!
//! make expands `$(...)` in a CMake command, and VS Code `${...}` in a task. So a command holds
//! little but a script's name, and every other path and name is here, quoted for sh.

use std::path::Path;

use crate::build::Overlay;
use crate::shell::{Shell, Statements, posix};
use crate::workspace::{CHOICES_VARIABLE, PROFILE_VARIABLE};

/// Builds the package that its argument names, or all. An alias is a plain word for a package's name.
pub fn for_building(
    header: &str,
    overlay: &Overlay,
    aliases: &[(&str, &str)],
    program: &Path,
) -> Statements {
    let mut script = opening(header, overlay, program);
    for (alias, package) in aliases {
        script.code(format!("[ \"${{1-}}\" != {alias} ] || "));
        script.code("_devros_package=").quoted(package).end();
    }
    script.code(posix::without_comments(include_str!("../../shells/target.sh")));
    script
}

/// Runs `tool` with its arguments in the workspace's environment.
pub fn for_running(header: &str, overlay: &Overlay, tool: &str, program: &Path) -> Statements {
    let mut script = opening(header, overlay, program);
    script.set("_devros_tool", tool);
    script.code(posix::without_comments(include_str!("../../shells/tool.sh")));
    script
}

fn opening(header: &str, overlay: &Overlay, program: &Path) -> Statements {
    let mut script = Statements::new(Shell::Sh);
    script.code(header);
    // An editor's own `PATH` or `CC` would have it and the terminal rebuild each other's work.
    for (name, value) in overlay.deciding_variables() {
        script.assign(name, value);
    }
    script.assign(PROFILE_VARIABLE, Some(overlay.workspace.profile().to_string().as_ref()));
    script.assign(CHOICES_VARIABLE, None);
    script.set("_devros_program", program).set("_devros_root", &overlay.workspace.root);
    script.code("[ -x \"$_devros_program\" ] || _devros_program=devros\n");
    script
}
