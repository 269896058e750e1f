//! What the verbs that only look at packages have in common.

use std::cell::LazyCell;
use std::path::PathBuf;

use clap::Args;

use super::{Named, PackageArgs};
use crate::cli::Caller;
use crate::cli::profile::ProfileArgs;
use crate::package::{Graph, PackageId};
use crate::report::{self, Result};
use crate::workspace::Workspace;

#[derive(Args)]
pub struct InspectArgs {
    /// Where to find how the last builds and tests ended [default: build]
    #[arg(long, value_name = "DIR")]
    build_base: Option<PathBuf>,

    #[command(flatten)]
    profile: ProfileArgs,
    #[command(flatten)]
    packages: PackageArgs,
}

impl InspectArgs {
    pub fn workspace(&self, caller: &Caller) -> Result<Workspace> {
        let mut workspace = caller.workspace()?;
        if let Some((folder, typed)) = caller.folder.as_ref().zip(self.build_base.as_ref()) {
            workspace.settings.workspace.build_base = folder.join(typed);
        }
        Ok(workspace)
    }

    /// The graph, and the selected packages in build order.
    pub fn resolve(
        &self,
        caller: &Caller,
        workspace: &Workspace,
        named: Named,
    ) -> Result<(Graph, Vec<PackageId>)> {
        let environment = LazyCell::new(|| match caller.overlay(workspace.clone()) {
            Ok(overlay) => overlay.outline,
            // A broken install tree is no reason to withhold a list of the sources.
            Err(error) => {
                report::warning(error);
                caller.environment.clone()
            }
        });
        self.packages.resolve(caller, workspace, environment, named)
    }
}
