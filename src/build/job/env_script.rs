//! `env.sh`. CI keeps build folders and its variables hold tokens, so the script has only what
//! devros set and what decides the build. The rest comes from whoever runs it.
//!
//! It is there only between builds. So a package cannot read, list or install it, and one that
//! makes a file of that name finds the place free.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::io;
use std::path::{Path, PathBuf};

use super::folder::{ENV_SCRIPT, ENV_SCRIPT_HEADER, ENV_SCRIPT_PROOF, PRIVATE};
use crate::build::Overlay;
use crate::env::{self, Step};
use crate::shell::{Shell, Statements};
use crate::system::write::{self, Mode};
use crate::system::{Environment, guard, is_variable_name};

/// Its usual place, and the one that it takes if another file is there.
fn places(folder: &Path) -> [PathBuf; 2] {
    [folder.join(ENV_SCRIPT), folder.join(PRIVATE).join(ENV_SCRIPT)]
}

/// Where it is, or would be written.
pub fn path(folder: &Path) -> PathBuf {
    let [usual, other] = places(folder);
    if ENV_SCRIPT_PROOF.allows_writing(&usual) { usual } else { other }
}

pub fn remove(folder: &Path) -> io::Result<()> {
    places(folder).iter().try_for_each(|file| guard::remove(file, ENV_SCRIPT_PROOF))
}

pub fn write(overlay: &Overlay, folder: &Path, environment: &Environment) -> io::Result<()> {
    let changed = env::diff(&overlay.caller, environment).into_iter().map(|change| change.name);
    // In a shell that has sourced the underlays, these are set to what they already hold.
    let planned = overlay.below.steps().chain(overlay.settings.steps()).filter_map(Step::variable);
    let deciding = overlay.deciding_variables().into_keys().chain(overlay.script_values.names());
    let deciding = deciding.chain(["CMAKE_PREFIX_PATH", "DESTDIR", "PYTHONDONTWRITEBYTECODE"]);
    let names: BTreeSet<&OsStr> = changed.chain(planned).chain(deciding.map(OsStr::new)).collect();

    let mut script = Statements::new(Shell::Sh);
    script.code(ENV_SCRIPT_HEADER);
    for name in
        names.into_iter().filter(|name| is_variable_name(name) && !overlay.secrets.has(name))
    {
        script.assign(name, environment.get(name));
    }
    script.code("[ $# -gt 0 ] || set -- /usr/bin/env\nexec \"$@\"\n");
    // `[env]` may still hold a secret.
    write::update(&path(folder), script.as_bytes(), Mode::PrivateExecutable)
}
