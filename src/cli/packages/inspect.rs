//! What the verbs that only look at packages have in common.

use std::cell::LazyCell;
use std::path::PathBuf;
use std::time::Duration;

use clap::Args;

use super::{Named, PackageArgs};
use crate::cli::Caller;
use crate::env::{self, Plan, Scope, ScriptRunner};
use crate::package::{Graph, PackageId};
use crate::report::{self, Result};
use crate::shell::Shell;
use crate::system::Environment;
use crate::workspace::Workspace;

#[derive(Args)]
pub struct InspectArgs {
    /// Where to find how the last builds and tests ended [default: build]
    #[arg(long, value_name = "DIR")]
    build_base: Option<PathBuf>,

    #[command(flatten)]
    packages: PackageArgs,
}

impl InspectArgs {
    /// The graph, and the selected packages in build order.
    pub fn resolve(&self, caller: &Caller, named: Named) -> Result<(Graph, Vec<PackageId>)> {
        let mut workspace = caller.workspace()?;
        if let Some((folder, typed)) = caller.folder.as_ref().zip(self.build_base.as_ref()) {
            workspace.settings.workspace.build_base = folder.join(typed);
        }
        let environment = LazyCell::new(|| under_workspace(caller, &workspace));
        self.packages.resolve(caller, &workspace, environment, named)
    }
}

/// What conditions see. A broken underlay is no reason to withhold a list of the sources.
fn under_workspace(caller: &Caller, workspace: &Workspace) -> Environment {
    let base = env::without(&caller.environment, &[workspace.install_base()]);
    let plan = match Plan::of_workspace(workspace, &Scope::UnderlayOnly, Shell::Sh) {
        Ok(plan) => plan,
        Err(error) => {
            report::warning(error);
            return base;
        }
    };
    let timeout = Duration::from_secs(workspace.settings.hook.script_timeout.get());
    let applied = plan.apply(base, &mut ScriptRunner::new(Shell::Sh, timeout));
    applied.problems.iter().for_each(|problem| report::warning(&problem.error));
    applied.environment
}
