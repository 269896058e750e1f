//! Staying beneath direnv.
//!
//! direnv undoes its work by restoring whole values. An activation that came or went while it was
//! loaded would be lost, or come back for good. So it steps aside while an activation changes.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Stdio;

use crate::system::Environment;

pub struct Direnv {
    program: PathBuf,
}

impl Direnv {
    /// Takes direnv's changes out of `environment`, if it has any there.
    pub fn unload(environment: &mut Environment) -> Option<Self> {
        environment.non_empty("DIRENV_DIFF")?;
        let direnv = Self { program: environment.find_program("direnv")? };
        direnv.export(Path::new("/"), Stdio::null(), environment)?;
        Some(direnv)
    }

    /// Lets it load what `folder` asks for. Its own hook may have had its turn at this prompt.
    pub fn load(self, folder: &Path, environment: &mut Environment) {
        self.export(folder, Stdio::inherit(), environment);
    }

    fn export(&self, folder: &Path, log: Stdio, environment: &mut Environment) -> Option<()> {
        let mut command = environment.command(&self.program);
        let output =
            command.args(["export", "json"]).current_dir(folder).stderr(log).output().ok()?;
        let changes: BTreeMap<String, Option<String>> =
            serde_json::from_slice(&output.stdout).ok()?;
        for (name, value) in changes {
            environment.assign(name.as_ref(), value.as_ref().map(AsRef::as_ref));
        }
        Some(())
    }
}
