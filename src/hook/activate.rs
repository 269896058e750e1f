//! Applying a workspace's plan for a live shell.

use std::collections::BTreeSet;
use std::ffi::{OsStr, OsString};

use super::definitions::Definitions;
use super::notices::Notices;
use super::scripts::{Replays, Scripts};
use super::target::Target;
use super::undo::Undo;
use super::user_state::UserState;
use super::watch::Sighting;
use super::{plans, short_paths};
use crate::env::{self, Action, Extent, Plan, Step};
use crate::prefix::Prefix;
use crate::report::{Error, Result};
use crate::shell::Shell;
use crate::system::Environment;

/// The variable for prompt themes.
const NAME: &str = "DEVROS_WORKSPACE";

pub struct Activated {
    pub environment: Environment,
    pub definitions: Definitions,
    pub package_count: usize,
    /// Without the user's edits.
    pub undo: Undo,
    /// The overridden variables that the plan has left alone.
    pub held: BTreeSet<OsString>,
}

/// How one activation is to be made.
pub struct Activator<'a> {
    pub shell: Shell,
    pub user_state: &'a UserState,
    /// The files that tell of a new build, as they are now.
    pub built: &'a [Sighting],
    /// Whether to read every tree and run every script, whatever is stored.
    pub reload: bool,
}

impl Activator<'_> {
    /// Faults in single packages become warnings. An error means that `base` must stay as it is.
    pub fn activate(
        &self,
        target: &Target,
        base: &Environment,
        overridden: &[&OsStr],
        notices: &mut Notices<'_>,
    ) -> Result<Activated> {
        let workspace = &target.workspace;
        let shell = env::script_shell(self.shell, base);
        let read = |prefix: &Prefix, shell| {
            if self.reload {
                Plan::of_prefix(prefix, shell)
            } else {
                plans::of_prefix(prefix, shell, &self.user_state.plans())
            }
        };
        let extent = Extent::for_shell(workspace, Extent::Whole);
        let mut plan =
            Plan::of_workspace_by(&read, workspace, &target.supplements, &extent, shell)?;
        plan.hold(overridden.iter().copied());
        let replays = Replays {
            memo: self.user_state.replays(),
            plan: &plan,
            built: self.built,
            renew: self.reload,
        };
        let mut scripts = Scripts::new(shell, &workspace.settings.hook, replays);
        let mut applied = plan.apply(base.clone(), &mut scripts);
        applied.environment.set(NAME, target.name());
        if workspace.settings.workspace.conda.is_some() {
            for name in self.shell.hook().into_iter().flat_map(|hook| hook.prompt_variables) {
                applied.environment.assign(name.as_ref(), base.get(name));
            }
        }
        if let Err(error) = short_paths::shorten(workspace, &plan, &mut applied.environment) {
            notices.warn(&error);
        }
        env::check_size(&applied.environment)?;

        applied.problems.iter().for_each(|problem| notices.warn(&problem.error));
        if let Some(warning) = other_distribution(base, &applied.environment) {
            notices.warn_once_for_life(&warning);
        }
        let mut undo = Undo::between(base, &applied.environment);
        let is_set =
            |step: &&Step| matches!(step.action, Action::Edit(..)) && step.added_entry().is_none();
        let set = plan.steps().filter(is_set).filter_map(Step::variable);
        undo.include(set.chain(workspace.all_variables().map(OsStr::new)), base);
        undo.keep_secret(&applied.secrets);
        let defaults = plan.defaults().filter(|name| !applied.secrets.has(name));
        undo.defaults = defaults.map(OsStr::to_owned).collect();
        Ok(Activated {
            undo,
            held: plan.held().clone(),
            environment: applied.environment,
            definitions: scripts.into_definitions(),
            package_count: plan.packages().len(),
        })
    }
}

/// A warning if the shell has sourced another ROS distribution than the workspace's.
fn other_distribution(base: &Environment, activated: &Environment) -> Option<Error> {
    let (carried, own) = (base.non_empty("ROS_DISTRO")?, activated.non_empty("ROS_DISTRO")?);
    (carried != own).then(|| {
        let (carried, own) = (carried.display(), own.display());
        Error::new(format_args!(
            "this shell already carries ROS {carried}, and the workspace is on {own}"
        ))
        .note("nodes may load libraries of both")
        .help(format_args!(
            "stop sourcing {carried} in your shell's start-up file: devros activates the underlays"
        ))
    })
}
