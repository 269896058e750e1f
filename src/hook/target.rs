//! The workspace that a shell should have active, with the settings that the user has approved.

use std::path::{Path, PathBuf};

use super::activation::Activation;
use super::decision;
use super::notices::Notices;
use super::trust::Trust;
use super::user_state::UserState;
use super::watch::{Sighting, WatchList};
use crate::env;
use crate::report::{Error, Result, printable};
use crate::system::Environment;
use crate::workspace::{self, Workspace, root};

/// The canonical root of the workspace that a shell in `folder` is in. `None` is a deleted folder.
pub fn locate(folder: Option<&Path>, environment: &Environment) -> Option<PathBuf> {
    if let Some(root) = folder.and_then(|folder| root::marked(folder, environment)) {
        return Some(root.to_owned());
    }
    // The user sees a workspace around a package that is linked into it, or a folder just deleted.
    let as_typed = environment.get("PWD").map(Path::new).filter(|typed| typed.is_absolute())?;
    if folder
        .is_some_and(|real| real == as_typed || as_typed.canonicalize().ok().as_deref() != folder)
    {
        return None;
    }
    root::marked(as_typed, environment)?.canonicalize().ok()
}

/// Watches for a workspace that appears around `folder`, or one at `root` that stops being one.
pub fn watch_for_roots(folder: &Path, root: Option<&Path>, list: &mut WatchList) {
    for candidate in folder.ancestors().filter(|candidate| candidate.parent().is_some()) {
        root::MARKERS.iter().for_each(|marker| list.watch_existence(candidate.join(marker)));
        if Some(candidate) == root {
            break;
        }
    }
}

#[derive(Debug)]
pub struct Target {
    /// With the approved settings, if it is allowed.
    pub workspace: Workspace,
    pub trust: Trust,
    /// Why its own settings could not be read.
    broken: Option<Error>,
}

impl Target {
    /// The files that [`Target::open`] reads.
    pub fn inputs(root: &Path, environment: &Environment, user_state: &UserState) -> Vec<Sighting> {
        let settings = workspace::settings_files(root, environment);
        settings.chain(decision::files(root, user_state)).map(Sighting::of).collect()
    }

    /// Runs nothing, and so may be called for a stranger's folder.
    pub fn open(root: &Path, environment: &Environment, user_state: &UserState) -> Result<Self> {
        let (mut workspace, broken) = match Workspace::open_or_default(root, environment) {
            Ok(workspace) => (workspace, None),
            // A merge conflict in devros.toml must not take the user's tools away.
            Err(error) => (Workspace::with_user_settings_only(root, environment)?, Some(error)),
        };
        let trust = Trust::of(&workspace, user_state)?;
        if let Trust::Changed(approved) = &trust {
            workspace = workspace.with_env_settings(approved.clone(), environment)?;
        }
        Ok(Self { workspace, trust, broken })
    }

    /// Says why it is not activated as its files ask.
    pub fn explain(&self, notices: &mut Notices<'_>) {
        let root = printable(&self.workspace.root);
        match (&self.trust, &self.broken) {
            (Trust::Unknown, _) => {
                notices.tell(format_args!("{root} is not allowed; `devros allow` activates it"));
            }
            (Trust::Denied, _) => {
                notices.tell(format_args!("{root} is denied; `devros allow` activates it"));
            }
            (_, Some(error)) => {
                notices.warn(&error.clone().note("devros keeps to the last approved settings"));
            }
            (Trust::Changed(_), None) => notices.tell(format_args!(
                "the settings of {root} have changed; \
                 keeping the approved ones until `devros allow`"
            )),
            (Trust::Allowed, None) => {}
        }
        if self.trust.activates() {
            self.workspace.warnings().iter().for_each(|warning| notices.warn(warning));
            if let Some(error) = self.workspace.missing_profile() {
                notices.warn(&error.clone().note("the hook activates the default profile here"));
            }
        }
    }

    pub fn name(&self) -> &Path {
        let root = &self.workspace.root;
        root.file_name().map_or(root, Path::new)
    }

    /// The files that appear or change when the workspace or what it stands on is built.
    pub fn built(&self) -> Vec<Sighting> {
        let setup_script = |root: &Path| Sighting::of(root.join("setup.sh"));
        let mut built = vec![setup_script(self.workspace.install_base())];
        // If they cannot be listed, the plan will say why.
        let underlays = env::underlays(&self.workspace).unwrap_or_default();
        built.extend(underlays.iter().map(|underlay| setup_script(&underlay.root)));
        let venv = self.workspace.settings.workspace.venv.as_ref();
        built.extend(venv.map(|venv| Sighting::of(venv.join("pyvenv.cfg"))));
        if let Some(conda) = &self.workspace.settings.workspace.conda {
            let records = env::conda::records(conda);
            built.extend([records.join("state"), records].map(Sighting::of));
        }
        built
    }

    /// Of the settings that decide the environment, the user's own included.
    pub fn settings_digest(&self) -> blake3::Hash {
        let settings = &self.workspace.settings;
        let workspace = &settings.workspace;
        let below = (&workspace.conda, &workspace.underlays, &workspace.venv);
        let own = (self.workspace.profile(), &workspace.install_base, workspace.short_paths);
        let all = (below, own, &settings.env);
        // Unlike serde, `Debug` takes any path. Should its form change, shells renew once.
        blake3::hash(format!("{all:?}").as_bytes())
    }

    /// Whether nothing that the hook watches has changed since `activation` was made of this.
    pub fn is_served_by(&self, activation: &Activation) -> bool {
        activation.root() == self.workspace.root
            && activation.settings == self.settings_digest()
            && activation.built.iter().all(Sighting::still_holds)
    }
}
