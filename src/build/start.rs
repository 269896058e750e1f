//! What a tree needs before its first package is built.

use std::io;

use super::{Overlay, instrument};
use crate::exec::Logs;
use crate::system::guard;

/// Has git pass over the folder that holds it.
pub const GITIGNORE: (&str, &str) = (".gitignore", "*\n");

pub fn prepare(overlay: &Overlay) -> io::Result<()> {
    let workspace = &overlay.workspace;
    // A team's `.gitignore` names `build/` and `install/`, and knows nothing of a profile's folders.
    if !workspace.tree().is_default() {
        let folders = [workspace.build_base(), workspace.install_base(), &Logs::base(workspace)];
        for folder in folders.into_iter().filter(|folder| guard::entries(folder).next().is_none()) {
            for (name, text) in [GITIGNORE, ("COLCON_IGNORE", "")] {
                guard::create(&folder.join(name), text)?;
            }
        }
    }
    guard::create(&workspace.build_base().join("COLCON_IGNORE"), "")?;
    overlay.script_values.keep(workspace)?;
    instrument::prepare_python(workspace, &overlay.outline)
}
