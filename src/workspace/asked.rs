//! Which profiles a workspace is in: those that the shell asks for, or else those of its settings.

use std::path::Path;

use super::layers::{Layers, Source};
use super::profile::Definitions;
use super::profile_name::Profiles;
use super::shell_choices::ShellChoices;
use crate::report::Error;
use crate::system::Environment;

/// The setting that `devros use --save` writes.
pub(super) const SAVED: &str = "workspace.profile";

/// The profiles that are asked for where no flag names any.
#[derive(Debug, Clone, Default)]
pub(super) struct Asked {
    pub profiles: Profiles,
    pub is_by_shell: bool,
    /// Why they are not to be had.
    pub problem: Option<Error>,
}

impl Asked {
    pub fn of(root: &Path, layers: &Layers, environment: &Environment) -> Self {
        let problem = |profiles: &Profiles| Definitions(layers).lineage(profiles).err();
        match ShellChoices::of(environment).for_root(root) {
            Ok(Some((profiles, asker))) => {
                let problem = problem(&profiles).map(|error| error.note(asker));
                Self { profiles, is_by_shell: true, problem }
            }
            Ok(None) => {
                let profiles = saved(layers);
                let problem = problem(&profiles).map(|error| error.note(saver(layers)));
                Self { profiles, is_by_shell: false, problem }
            }
            Err(error) => Self { is_by_shell: true, problem: Some(error), ..Self::default() },
        }
    }

    /// They, or `default` if they are not to be had.
    pub fn usable(&self) -> Profiles {
        if self.problem.is_some() { Profiles::default() } else { self.profiles.clone() }
    }
}

/// A profile's own table has no say in this.
pub fn saved(layers: &Layers) -> Profiles {
    let files = layers.iter().filter(|layer| !matches!(layer.source, Source::Profile { .. }));
    let named = files.filter_map(|layer| layer.get(SAVED)?.as_str()).last();
    named.and_then(|names| names.parse().ok()).unwrap_or_default()
}

fn saver(layers: &Layers) -> String {
    let place = layers.locate(SAVED).map(|(file, line)| format!(" in {}:{line}", file.display()));
    let place = place.unwrap_or_default();
    format!("{SAVED}{place} is {}; `devros use --save NAME` changes it", saved(layers))
}
