//! The workspace that a shell should have active, with the settings that the user has approved.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::activation::Activation;
use super::approvals::Approvals;
use super::decision;
use super::notices::Notices;
use super::trust::Trust;
use super::user_state::UserState;
use super::watch::{Sighting, WatchList};
use crate::env::{self, Plan, Step, Supplements};
use crate::report::{Error, Result, listed, printable};
use crate::system::Environment;
use crate::workspace::{self, Inherited, Workspace, root};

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
    // It may come to include this one's settings.
    if let Some(outer) = root.and_then(|root| root::around_sources(root, &Environment::default())) {
        list.watch([Sighting::of(outer.join(workspace::SETTINGS_FILE))]);
    }
}

#[derive(Debug)]
pub struct Target {
    /// With the approved settings, if it is allowed.
    pub workspace: Workspace,
    pub trust: Trust,
    /// Why its own settings could not be read.
    broken: Option<Error>,
    /// As far as they are approved.
    pub supplements: Supplements,
    /// What the user is to be told of those that are not.
    pending: Vec<String>,
    /// The files that they come from, as they were before they were read.
    sources: Vec<Sighting>,
    /// The variables that its templates use, with the values that the shell has without it.
    pub used: BTreeMap<String, Option<OsString>>,
}

impl Target {
    /// The files that [`Target::open`] reads.
    pub fn inputs(root: &Path, environment: &Environment, user_state: &UserState) -> Vec<Sighting> {
        let settings = workspace::settings_files(root, environment);
        settings.chain(decision::files(root, user_state)).map(Sighting::of).collect()
    }

    /// Runs nothing, and so may be called for a stranger's folder.
    pub fn open(root: &Path, environment: &Environment, user_state: &UserState) -> Result<Self> {
        let (mut this, approvals) = Self::open_settings(root, environment, user_state)?;
        this.workspace = this.workspace.for_shell(environment);
        if this.trust.activates() {
            this.supplement(approvals.as_ref(), user_state);
            let plan = Plan::of_settings(&this.workspace, &this.supplements);
            let names = plan.steps().filter_map(Step::template).flat_map(|it| it.variables());
            this.used =
                names.map(|it| (it.to_owned(), environment.get(it).map(Into::into))).collect();
        }
        Ok(this)
    }

    fn open_settings(
        root: &Path,
        environment: &Environment,
        user_state: &UserState,
    ) -> Result<(Self, Option<Approvals>)> {
        let (mut workspace, broken) = match Workspace::open_or_default(root, environment) {
            Ok(workspace) => (workspace, None),
            // A merge conflict in devros.toml must not take the user's tools away.
            Err(error) => (Workspace::with_user_settings_only(root, environment)?, Some(error)),
        };
        let (mut trust, approvals) = Trust::of(&workspace, user_state)?;
        if let Some(approvals) =
            approvals.as_ref().filter(|_| trust == Trust::Changed || broken.is_some())
        {
            trust = Trust::Changed;
            workspace = workspace.with_env_settings(approvals.approved.clone(), environment)?;
        }
        let mut pending = Vec::new();
        if trust == Trust::Changed && broken.is_none() {
            let root = printable(root);
            pending.push(format!("the settings of {root} have changed; keeping the approved ones until `devros allow`"));
        }
        let (supplements, sources, used) = Default::default();
        Ok((Self { workspace, trust, broken, supplements, pending, sources, used }, approvals))
    }

    /// An underlay's `[env]` needs the approval of its own workspace.
    fn supplement(&mut self, approvals: Option<&Approvals>, user_state: &UserState) {
        let Self { workspace, pending, sources, .. } = self;
        let settings = &workspace.settings.workspace;
        sources.extend(settings.env_files.iter().chain(&settings.scripts).map(Sighting::of));
        // If they cannot be listed, the plan will say why.
        let underlays = env::underlays(workspace).unwrap_or_default();
        self.supplements =
            Supplements::of_by(workspace, &underlays, &mut |root, tree, environment| {
                let root = root.canonicalize()?;
                sources.extend(Self::inputs(&root, environment, user_state));
                let (underlay, _) = Self::open_settings(&root, environment, user_state)?;
                let inherited = Inherited::of_workspace(underlay.workspace, tree);
                let is_wanted = inherited.as_ref().is_some_and(|it| !it.env.is_empty());
                if underlay.trust == Trust::Changed
                    || (is_wanted && underlay.trust == Trust::Unknown)
                {
                    let root = shell_words::quote(&printable(&root)).into_owned();
                    pending.push(format!(
                        "the [env] of the underlay {root} waits for `devros -C {root} allow`"
                    ));
                }
                Ok(inherited.filter(|_| underlay.trust.activates()))
            });
        let withheld =
            approvals.map(|it| it.withhold(workspace, &mut self.supplements)).unwrap_or_default();
        if !withheld.is_empty() {
            self.trust = Trust::Changed;
            pending.push(format!("new, and left out until `devros allow`: {}", listed(&withheld)));
        }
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
            (Trust::Allowed | Trust::Changed, None) => {}
        }
        if self.trust.activates() {
            self.pending.iter().for_each(|line| notices.tell(line));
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

    /// The files that appear or change when the workspace or what it stands on is built, and
    /// those of its supplements.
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
        built.extend_from_slice(&self.sources);
        built
    }

    /// Of the settings that decide the environment, the user's own included.
    pub fn settings_digest(&self) -> blake3::Hash {
        let settings = &self.workspace.settings;
        let workspace = &settings.workspace;
        let below = (&workspace.conda, &workspace.underlays, &workspace.venv, &workspace.container);
        let own = (self.workspace.profile(), &workspace.install_base, workspace.short_paths);
        let supplements = (&workspace.env_files, &self.supplements, &self.used);
        let all = (below, own, &settings.env, supplements);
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
