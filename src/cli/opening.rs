//! The opening of a build, which every verb that builds shares.

use std::time::Instant;

use super::Caller;
use super::console::{self, Output};
use crate::build::{BuildPlan, Overlay, Request};
use crate::exec::Lock;
use crate::package::{Graph, PackageId};
use crate::report::{self, Error, Result, listed, printable};
use crate::sync::{Listing, drift};
use crate::workspace::Workspace;

/// A workspace that is locked, and fit to build in.
pub struct Opening {
    pub lock: Lock,
    pub overlay: Overlay,
    /// When the verb began, for its summary.
    pub clock: Instant,
}

impl Opening {
    pub fn new(caller: &Caller, workspace: Workspace) -> Result<Self> {
        Self::warning(caller, workspace, |it| report::warning(it))
    }

    /// The overlay is read after the lock is taken, since whoever held that may have changed the tree.
    pub fn warning(caller: &Caller, workspace: Workspace, warn: impl Fn(&Error)) -> Result<Self> {
        let clock = Instant::now();
        let lock = caller.lock(&workspace)?;
        let overlay = caller.overlay(workspace)?;
        overlay.preflight(&warn)?;
        if let Some(warning) = drifted(&overlay.workspace, caller) {
            warn(&warning);
        }
        Ok(Self { lock, overlay, clock })
    }

    pub fn plan<'a>(
        &'a self,
        graph: &'a Graph,
        ids: &[PackageId],
        request: &'a Request,
    ) -> BuildPlan<'a> {
        BuildPlan::new(&self.overlay, graph, ids, request, Some(&self.lock))
    }

    /// Builds those of the packages that are out of date. Returns the exit code.
    pub fn build(
        &self,
        graph: &Graph,
        ids: &[PackageId],
        request: &Request,
        output: Output,
    ) -> Result<u8> {
        let plan = self.plan(graph, ids, request);
        plan.preflight()?;
        let summary = console::Summary::UnlessAllFresh;
        Ok(console::build(&plan, &self.lock, output, self.clock, summary)?.exit_code)
    }
}

/// The clones that are not at their listed versions. Work on a branch is no news to the user.
fn drifted(workspace: &Workspace, caller: &Caller) -> Option<Error> {
    let listing = Listing::usable(workspace);
    let mut found = drift::find(&workspace.root, &listing, &caller.environment);
    found.retain(|(_, drift)| !drift.is_own_branch);
    let warning = match &found[..] {
        [] => return None,
        [(entry, drift)] => drift.described(entry),
        several => {
            let folders =
                Vec::from_iter(several.iter().map(|(entry, _)| printable(entry.folder())));
            Error::new(format_args!("{} are not at their listed versions", listed(&folders)))
        }
    };
    Some(warning.help(drift::advice(&workspace.root)))
}
