//! `[workspace] container`: which side of it a process is on, and what the host's side has.

use std::path::Path;

use super::file::LIMIT;
use super::{Layer, Parcel, Source, Workspace};
use crate::system::{Environment, read};

/// Set for whatever runs inside the container, which must not enter it again.
pub const CONTAINER_VARIABLE: &str = "DEVROS_CONTAINER";

impl Workspace {
    /// The command that leads into the container, unless `environment` is in there already.
    pub fn container(&self, environment: &Environment) -> Option<&[String]> {
        let command = &self.settings.workspace.container;
        let program = command.first()?;
        // The user has entered by themselves, as an editor does. The host may be a container too, as
        // in CI, but then it has the program.
        let has_entered = || {
            ["/.dockerenv", "/run/.containerenv"].iter().any(|mark| Path::new(mark).exists())
                && ["docker", "docker-compose", "podman", "podman-compose"].contains(&&**program)
                && environment.find_program(program).is_none()
        };
        let is_inside = environment.non_empty(CONTAINER_VARIABLE).is_some() || has_entered();
        (!is_inside).then_some(command)
    }

    /// What a shell with `environment` is to activate. On the host of a container that is `[env]` and
    /// the env files, and only there does the result [have a container](Self::has_container).
    #[must_use]
    pub fn for_shell(mut self, environment: &Environment) -> Self {
        let is_host = self.container(environment).is_some();
        let settings = &mut self.settings.workspace;
        if is_host {
            settings.underlays = Some(Vec::new());
            settings.conda = None;
            settings.venv = None;
            settings.short_paths = false;
            settings.scripts.clear();
        } else {
            settings.container.clear();
        }
        self
    }

    /// What the container needs of the host's files to set the variables that the host's hook sets.
    pub fn parcel(&self) -> Parcel {
        let mut parcel = Parcel::default();
        for layer in self.layers.iter() {
            let Source::User(file) = &layer.source else { continue };
            // The rest, such as a launcher or the store's folder, is about the host's machine.
            let mut sent = Layer::new(Source::Flags);
            for key in ["env", "profile", "workspace.env_files", "workspace.profile"] {
                if let Some(value) = layer.get(key) {
                    sent.set(key, value.clone());
                }
            }
            if !sent.table.is_empty() {
                parcel.add_user_settings(file, sent.table.to_string());
            }
        }
        for file in self.includes().files.iter().chain(&self.settings.workspace.env_files) {
            if let Ok(Some(bytes)) = read::bytes(file, LIMIT) {
                parcel.add(file, bytes, &self.root, self.home());
            }
        }
        parcel
    }

    pub fn has_container(&self) -> bool {
        !self.settings.workspace.container.is_empty()
    }
}
