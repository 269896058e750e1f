//! `env.sh`. CI keeps build folders and its variables hold tokens, so the script has only what
//! devros set and what decides the build. The rest comes from whoever runs it.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::io;
use std::path::Path;

use super::folder::ENV_SCRIPT;
use crate::build::Overlay;
use crate::env::{self, Step};
use crate::shell::{Shell, Statements};
use crate::system::write::{self, Mode};
use crate::system::{Environment, is_variable_name};

pub fn write(overlay: &Overlay, folder: &Path, environment: &Environment) -> io::Result<()> {
    let changed = env::diff(&overlay.caller, environment).into_iter().map(|change| change.name);
    // In a shell that has sourced the underlays, these are set to what they already hold.
    let planned = overlay.below.steps().chain(overlay.settings.steps()).filter_map(Step::variable);
    let deciding = overlay.deciding_variables().into_keys().chain(overlay.script_values.names());
    let deciding = deciding.chain(["CMAKE_PREFIX_PATH", "DESTDIR", "PYTHONDONTWRITEBYTECODE"]);
    let names: BTreeSet<&OsStr> = changed.chain(planned).chain(deciding.map(OsStr::new)).collect();

    let mut script = Statements::new(Shell::Sh);
    script.code("#!/bin/sh\n# Runs a command with the variables of this package's last build.\n");
    for name in
        names.into_iter().filter(|name| is_variable_name(name) && !overlay.secrets.has(name))
    {
        script.assign(name, environment.get(name));
    }
    script.code("[ $# -gt 0 ] || set -- /usr/bin/env\nexec \"$@\"\n");
    // `[env]` may still hold a secret.
    write::update(&folder.join(ENV_SCRIPT), script.as_bytes(), Mode::PrivateExecutable)
}
