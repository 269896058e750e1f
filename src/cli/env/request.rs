//! What `exec` and the `env` verbs share: from flags to a plan, and from problems to an exit code.

use std::process::ExitCode;

use crate::cli::Caller;
use crate::cli::profile::ProfileArgs;
use crate::env::{self, Applied, Extent, Plan, Problem, ScriptRunner};
use crate::hook::{self, Shortening, UserEdits};
use crate::package::PackageName;
use crate::report::{self, Error, Result};
use crate::shell::Shell;
use crate::system::Environment;
use crate::workspace::{ShellChoices, Workspace, root};

/// Stands for a value that comes from an env file.
pub const HIDDEN: &str = "(secret)";

#[derive(clap::Args)]
pub struct ScopeArgs {
    /// Only the underlays, this package and its run dependencies (may be repeated)
    #[arg(long = "package", value_name = "PACKAGE")]
    packages: Vec<String>,

    /// Leave out the workspace's own packages
    #[arg(long, conflicts_with = "packages")]
    underlay_only: bool,

    #[command(flatten)]
    profile: ProfileArgs,
}

impl ScopeArgs {
    fn extent(&self) -> Extent {
        match self.packages.as_slice() {
            [] if self.underlay_only => Extent::UnderlayOnly,
            [] => Extent::Whole,
            names => {
                Extent::Packages(names.iter().map(|name| PackageName::from(&**name)).collect())
            }
        }
    }
}

/// A plan, ready to be applied.
pub struct Request {
    pub workspace: Workspace,
    pub plan: Plan,
    /// The environment to apply it to.
    pub start: Environment,
    pub runner: ScriptRunner,
    pub edits: UserEdits,
}

impl Request {
    /// For a verb that starts from the shell as it was before the hook, and runs scripts in a child.
    pub fn new(args: &ScopeArgs, caller: &Caller) -> Result<Self> {
        let start = hook::without_activation(&caller.environment);
        Self::for_shell(args, caller, start, env::script_shell(Shell::Bash, &caller.environment))
    }

    pub fn for_shell(
        args: &ScopeArgs,
        caller: &Caller,
        start: Environment,
        shell: Shell,
    ) -> Result<Self> {
        let workspace = caller.workspace()?.for_shell(&caller.environment);
        let extent = Extent::for_shell(&workspace, args.extent());
        Self::of(workspace, &extent, caller, start, shell)
    }

    pub fn of(
        workspace: Workspace,
        extent: &Extent,
        caller: &Caller,
        mut start: Environment,
        shell: Shell,
    ) -> Result<Self> {
        let (mut plan, edits) =
            (Plan::of_workspace(&workspace, extent, shell)?, UserEdits::of(&caller.environment));
        plan.hold(edits.overridden());
        if plan.steps().next().is_none() && root::marked(&workspace.root, &start).is_none() {
            let error = Error::in_file(&workspace.root, "nothing to activate here");
            return Err(error.help("run `devros build` first, or name a workspace with -C"));
        }
        // A package that this profile lacks must not be found in another's tree.
        for other in workspace.other_trees() {
            if other.is_active_in(&start) {
                start = env::without(&start, &[&other.install_base, &other.build_base]);
            }
        }
        if caller.profile.is_some() {
            ShellChoices::impose(workspace.profile(), &mut start);
        } else {
            ShellChoices::of(&start).store(Some(&workspace.root), &mut start);
        }
        if *extent != Extent::Whole {
            start = env::without_own_packages(&workspace, &start);
        }
        let runner = ScriptRunner::new(shell, &workspace.settings.hook);
        Ok(Self { workspace, plan, start, runner, edits })
    }

    pub fn apply(&mut self) -> Applied {
        let mut applied = self.plan.apply(self.start.clone(), &mut self.runner);
        self.edits.keep_in(&mut applied.environment, &self.start, &self.plan);
        applied
    }

    /// Without the hook nothing tells a value that was typed before the command from an old one, and
    /// the settings win. For this one variable that may move a robot.
    pub fn warn_of_lost_domain(&self, applied: &Environment) {
        const DOMAIN: &str = "ROS_DOMAIN_ID";
        let given = self.start.non_empty(DOMAIN).filter(|it| Some(*it) != applied.get(DOMAIN));
        if given.is_some() && !self.edits.are_known() {
            let message =
                format!("the workspace sets {DOMAIN}, in place of the value that you gave");
            let help = format!(
                "with the hook a typed value wins, and so it does over {DOMAIN} = {{ default = ... }}"
            );
            report::warning(Error::new(message).help(help));
        }
    }

    /// The same, with short paths if the settings ask for them.
    pub fn apply_for_running(&mut self) -> Applied {
        let mut applied = self.apply();
        shorten(&self.workspace, &self.plan, &mut applied.environment);
        applied
    }
}

/// A failure is only a warning, as the long lists work too.
pub fn shorten(
    workspace: &Workspace,
    plan: &Plan,
    environment: &mut Environment,
) -> Vec<Shortening> {
    hook::shorten(workspace, plan, environment)
        .inspect_err(|it| report::warning(it))
        .unwrap_or_default()
}

/// Prints each problem. Any at all makes the exit code a failure.
pub fn report_problems(problems: &[Problem]) -> ExitCode {
    for problem in problems {
        if problem.is_fatal() {
            report::error(&problem.error);
        } else {
            report::warning(&problem.error);
        }
    }
    if problems.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
