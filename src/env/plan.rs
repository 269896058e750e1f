//! Plans: ordered steps, made by reading files and running nothing.

use std::collections::{BTreeSet, HashSet};
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::entries::looks_like_list;
use super::step::{Action, Edit, Origin, Script, Step};
use super::{Secrets, conda};
use crate::package::PackageName;
use crate::prefix::dsv::{self, Operation};
use crate::prefix::hooks::Hook;
use crate::prefix::{Installed, Journal, Layout, Prefix, Problem, Underlay, Value};
use crate::report::Error;
use crate::shell::Shell;
use crate::system::{Environment, in_shares};
use crate::workspace::Workspace;

const MOST_UNDERLAYS: usize = 64;
const PACKAGES_PER_THREAD: usize = 24;

/// Gives the plan of one whole tree: [`Plan::of_prefix`], or something that remembers its answers.
pub type ReadTree<'a> = &'a dyn Fn(&Prefix, Shell) -> Plan;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Plan {
    /// Shared, because a build chains the same packages' steps again and again.
    parts: Vec<Arc<[Step]>>,
    #[serde(skip)]
    pub(super) problems: Vec<Problem>,
    roots: Vec<PathBuf>,
    packages: Vec<PackageName>,
    #[serde(skip)]
    held: BTreeSet<OsString>,
}

impl Plan {
    /// The hooks of one installed package. `shell` is the one that will source its scripts.
    pub fn of_package(prefix: &Prefix, package: &PackageName, shell: Shell) -> Self {
        let folder = prefix.folder(package);
        let (mut steps, mut missing) = (Vec::new(), Vec::new());
        let mut problems = prefix.hooks(package, |hook, place| {
            let action = match hook {
                Hook::Edit(edit) => resolve(edit, &folder, prefix.journal()),
                Hook::Script(scripts) => scripts.for_shell(shell).and_then(|path| {
                    let path = folder.join(path);
                    if prefix.journal().note(&path).is_file() {
                        return Some(Action::Source(Script::new(path, folder.clone())));
                    }
                    missing.push(place.missing(&path));
                    None
                }),
            };
            let origin = Origin::Package(package.clone(), place.clone());
            steps.extend(action.map(|action| Step { action, origin }));
        });
        problems.append(&mut missing);
        Self { problems, packages: vec![package.clone()], ..Self::of_steps(steps) }
    }

    /// Each underlay alone, deepest first. What is added to this plan is an overlay of them all.
    pub fn of_underlays(underlays: &[Underlay], shell: Shell) -> Self {
        Self::of_underlays_by(&Self::of_prefix, underlays, shell)
    }

    pub(super) fn of_underlays_by(
        read: ReadTree<'_>,
        underlays: &[Underlay],
        shell: Shell,
    ) -> Self {
        let mut plan = Self::default();
        if let Some(extra) = underlays.get(MOST_UNDERLAYS) {
            let message =
                format!("the underlay chain is longer than the limit of {MOST_UNDERLAYS}");
            let error = underlay_error(extra, &message);
            plan.problems.push(error.help("name fewer in [workspace] underlays").into());
            return plan;
        }
        for underlay in underlays {
            let origin = Origin::Root(underlay.root.clone());
            let script = [shell.name(), "sh"]
                .map(|extension| underlay.root.join("local_setup").with_extension(extension));
            match Prefix::open(&underlay.root) {
                Ok(Some(prefix)) => plan.extend(&read(&prefix, shell)),
                // Another tool's tree, such as catkin's, is activated by its own script.
                Ok(None) => match script.into_iter().find(|path| path.is_file()) {
                    Some(path) => {
                        let script = Script::new(path, underlay.root.clone());
                        plan.push(Action::Source(script), origin.clone());
                        plan.roots.push(underlay.root.clone());
                    }
                    None => plan.problems.push(absent(underlay).into()),
                },
                Err(error) => plan.problems.push(error.into()),
            }
            plan.push(Action::Overlay, origin);
        }
        plan
    }

    /// One whole tree without its underlays, as its `local_setup.sh` activates it.
    pub fn of_prefix(prefix: &Prefix, shell: Shell) -> Self {
        let mut plan = Self { roots: vec![prefix.root().to_owned()], ..Self::default() };
        if prefix.layout() != Layout::Ament {
            let raise = Edit::Raise(Value::literal(prefix.root()));
            let origin = Origin::Root(prefix.root().to_owned());
            plan.push(Action::Edit("COLCON_PREFIX_PATH".into(), raise), origin);
        }
        let installed = prefix.readable_packages(&mut plan.problems);
        plan.add_packages(prefix, &installed, shell);
        plan
    }

    pub(super) fn add_packages(&mut self, prefix: &Prefix, installed: &Installed, shell: Shell) {
        let order = prefix.activation_order(installed, &mut self.problems);
        let read = |packages: &[PackageName]| {
            let mut plan = Self::default();
            packages
                .iter()
                .for_each(|package| plan.extend(&Self::of_package(prefix, package, shell)));
            plan
        };
        in_shares(&order, PACKAGES_PER_THREAD, read).iter().for_each(|share| self.extend(share));
    }

    /// What goes below the workspace's underlays.
    pub fn of_conda(workspace: &Workspace) -> Self {
        let Some(prefix) = &workspace.settings.workspace.conda else { return Self::default() };
        let mut problems = Vec::new();
        let steps = conda::steps(prefix, &mut problems);
        Self { problems, ..Self::of_steps(steps) }
    }

    pub(super) fn of_steps(steps: Vec<Step>) -> Self {
        Self { parts: vec![steps.into()], ..Self::default() }
    }

    /// Has the plan leave these variables as it finds them, since the user has overridden them. A
    /// list is not among them: a program needs the workspace's entries, whatever else is there.
    pub fn hold<'a>(&mut self, names: impl IntoIterator<Item = &'a OsStr>) {
        let is_held = |name: &&OsStr| {
            let mut edits = self.steps().filter(|step| step.variable() == Some(name));
            match edits.next_back() {
                Some(Step {
                    action: Action::Edit(_, Edit::Prepend(_) | Edit::Raise(_) | Edit::Append(_)),
                    ..
                }) => false,
                Some(_) => true,
                None => !looks_like_list(name, OsStr::new("")),
            }
        };
        self.held = names.into_iter().filter(is_held).map(OsStr::to_owned).collect();
    }

    /// The variables that it gives a default.
    pub fn defaults(&self) -> impl Iterator<Item = &OsStr> {
        let has_default = |step: &&Step| matches!(step.action, Action::Edit(_, Edit::Default(_)));
        self.steps().filter(has_default).filter_map(Step::variable)
    }

    pub fn held(&self) -> &BTreeSet<OsString> {
        &self.held
    }

    /// The variables that its env files and rules may give a secret.
    pub fn secrets(&self) -> Secrets {
        let mut secrets = Secrets::default();
        for step in self.steps() {
            let Action::Edit(name, edit) = &step.action else { continue };
            if secrets.are_in(edit) {
                secrets.set(name, true);
            }
        }
        secrets
    }

    fn push(&mut self, action: Action, origin: Origin) {
        self.parts.push(Arc::new([Step { action, origin }]));
    }

    /// Adds the steps of `later` after this plan's, without copying them.
    pub fn extend(&mut self, later: &Self) {
        self.parts.extend_from_slice(&later.parts);
        self.problems.extend_from_slice(&later.problems);
        self.roots.extend_from_slice(&later.roots);
        self.packages.extend_from_slice(&later.packages);
    }

    pub fn steps(&self) -> impl DoubleEndedIterator<Item = &Step> {
        self.parts.iter().flat_map(|part| part.iter())
    }

    /// The steps to take from `start`: all but the scripts of a conda environment that it has active.
    pub(super) fn steps_from(&self, start: &Environment) -> impl Iterator<Item = &Step> + use<'_> {
        let active = conda::active_in(start);
        self.steps().filter(move |step| !active.iter().any(|it| conda::is_script_of(step, it)))
    }

    /// The variables that it edits as lists.
    pub fn list_variables(&self) -> HashSet<&OsStr> {
        let is_list_edit = |step: &&Step| {
            matches!(
                step.action,
                Action::Edit(_, Edit::Prepend(_) | Edit::Raise(_) | Edit::Append(_))
            )
        };
        self.steps().filter(is_list_edit).filter_map(Step::variable).collect()
    }

    /// Each list with the fixed text that it gains, if that is all that the plan does. Within one
    /// tree, adding the same text again changes nothing, at either end.
    pub fn added_entries(&self) -> Option<Vec<(&OsStr, &OsStr)>> {
        self.problems.is_empty().then(|| self.steps().map(Step::added_entry).collect())?
    }

    pub fn scripts(&self) -> impl Iterator<Item = &Script> {
        self.steps().filter_map(|step| match &step.action {
            Action::Source(script) => Some(script),
            _ => None,
        })
    }

    /// What was wrong in the files.
    pub fn problems(&self) -> &[Problem] {
        &self.problems
    }

    /// The whole trees that it activates, deepest first.
    pub fn roots(&self) -> &[PathBuf] {
        &self.roots
    }

    /// The packages that it activates, in order, those of underlays included.
    pub fn packages(&self) -> &[PackageName] {
        &self.packages
    }
}

/// Settles all that a `.dsv` line asks of the disk.
fn resolve(
    dsv::Edit { operation, name, value }: dsv::Edit<'_>,
    folder: &Path,
    journal: &Journal,
) -> Option<Action> {
    let exists = |value: &OsStr| value.is_empty() || journal.note(&folder.join(value)).exists();
    let path = || Value::path(folder, value);
    let path_or_text = || if exists(value) { path() } else { Value::template(value) };
    let edit = match operation {
        Operation::Set => Edit::Set(path_or_text()),
        Operation::SetIfUnset => Edit::SetIfUnset(path_or_text()),
        Operation::Prepend => Edit::Prepend(path()),
        Operation::PrependIfExists => exists(value).then(|| Edit::Prepend(path()))?,
        Operation::Append => Edit::Append(path()),
    };
    Some(Action::Edit(name.to_owned(), edit))
}

fn absent(underlay: &Underlay) -> Error {
    let root = underlay.root.display();
    let fault = if underlay.root.exists() { "is not an install tree" } else { "does not exist" };
    let error = underlay_error(underlay, &format!("the underlay {root} {fault}"));
    if underlay.root.join("install").is_dir() {
        error.help(format_args!("name {root}/install instead"))
    } else {
        error.help("restore it, or name the right ones in devros.toml: [workspace] underlays")
    }
}

fn underlay_error(underlay: &Underlay, message: &str) -> Error {
    match &underlay.recorded_at {
        Some(place) => place.error(message),
        None => Error::new(message),
    }
}
