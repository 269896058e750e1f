//! Looking a workspace over: the findings of `doctor`, and the settings that `init` starts with.

mod access;
mod dependencies;
mod finding;
mod gitignore;
mod helpers;
mod hook;
mod init;
mod litter;
mod manifests;
mod overrides;
mod owners;
mod python;
mod repos;
mod requests;
mod ros;
mod stack;

use std::collections::BTreeMap;
use std::path::Path;

pub use finding::Report;
use finding::{Check, Finding, Verdict};
pub use gitignore::missing_lines;
pub use init::{Detected, hook_for};
use stack::Stack;

use crate::build::{Overlay, Request};
use crate::hook::HookClient;
use crate::package::Graph;
use crate::report::{Error, Result, count, listed};
use crate::sync::Listing;
use crate::system::Environment;
use crate::workspace::root;

/// Runs every check that can be run. `shell` is the caller's environment, and `discover` finds the
/// packages in the sources.
pub fn examine(
    root: &Path,
    shell: &Environment,
    overlay: Result<Overlay>,
    discover: impl FnOnce(&Overlay) -> Result<Graph>,
) -> Report {
    let mut report = Report::new(root);
    let client = HookClient::of(shell);
    report.add(Check::Hook, hook::hook(&client, shell));
    let overlay = match overlay {
        Ok(overlay) => overlay,
        Err(error) => {
            report.add(Check::Workspace, Finding::error(error).into());
            return report;
        }
    };
    let graph = discover(&overlay);
    let absent = Listing::absent(&overlay.workspace);
    let is_bare =
        root::marked(root, shell).is_none() && Listing::files_of(&overlay.workspace).is_empty();
    if is_bare && graph.as_ref().is_ok_and(Graph::is_empty) {
        let problem = Error::in_file(root, "no packages, no install tree and no devros.toml")
            .help("change into a workspace, or start one here with `devros init`");
        report.add(Check::Workspace, Finding::warning(problem).into());
        return report;
    }
    report.add(Check::Workspace, workspace(&overlay, &graph));
    report.add(Check::Access, access::check(&overlay.workspace));
    if let Ok(client) = &client {
        report.add(Check::Trust, hook::trust(client, root));
    }
    let stack = Stack::of(&overlay, &crate::hook::without_activation(shell));
    report.add(Check::Underlays, stack.activation());
    report.add(Check::Distribution, stack.distributions());
    if let Ok(client) = &client {
        report.add(Check::Daemon, ros::daemon(client, &stack, shell));
        report.add(Check::Outdated, ros::outdated(client, &overlay.workspace));
    }
    report.add(Check::Python, python::check(&stack, graph.as_ref().ok()));
    if let Ok(graph) = &graph {
        report.add(Check::Tools, tools(&overlay, graph));
        let dependencies = dependencies::check(&stack, graph, &absent);
        let may_be_needed = graph.is_empty() || matches!(dependencies, Verdict::Found(_));
        if let Some(verdict) = repos::check(&overlay.workspace, shell, &absent, may_be_needed) {
            report.add(Check::Repos, verdict);
        }
        report.add(Check::Dependencies, dependencies);
        let unmet = overlay.unmet_bounds(graph, &Vec::from_iter(graph.ids()));
        let unmet = unmet.into_iter().map(Finding::warning);
        report.add(Check::Versions, Verdict::of(unmet, "no bound in a manifest is broken"));
        report.add(Check::Overrides, overrides::check(&stack, graph));
        report.add(Check::Manifests, manifests::check(&stack, graph));
    }
    if let Some(verdict) = helpers::check(&overlay) {
        report.add(Check::Helpers, verdict);
    }
    let sources = litter::Sources::walk(&stack, graph.as_ref().ok());
    report.add(Check::Links, litter::links(&stack, &sources));
    report.add(Check::Strays, litter::strays(&overlay.workspace, &sources));
    report
}

fn workspace(overlay: &Overlay, graph: &Result<Graph>) -> Verdict {
    let errors = overlay.check_folders().err().into_iter().chain(graph.as_ref().err().cloned());
    let warnings = overlay.workspace.warnings().iter().cloned().map(Finding::warning);
    let packages = count(graph.as_ref().map_or(0, Graph::len), "package");
    let (root, profile) = (overlay.workspace.root.display(), overlay.workspace.profile());
    let profile = if profile.is_default() { String::new() } else { format!(", profile {profile}") };
    let summary = format!("{packages} in {root}{profile}");
    Verdict::of(errors.map(Finding::error).chain(warnings), summary)
}

/// One finding for each missing program, however many packages need it.
fn tools(overlay: &Overlay, graph: &Graph) -> Verdict {
    let (request, mut findings) = (Request::default(), Vec::new());
    let mut missing = BTreeMap::<_, Vec<_>>::new();
    for package in graph.ids().map(|id| &graph[id]) {
        match overlay.missing_tools(&overlay.context(package, &request)) {
            Ok(tools) => {
                tools.into_iter().for_each(|it| missing.entry(it).or_default().push(&package.name));
            }
            Err(error) => findings.push(Finding::error(error)),
        }
    }
    findings.extend(missing.into_iter().map(|(tool, packages)| {
        let problem = Error::new(format_args!("{} is not on PATH", tool.program.display()));
        Finding::error(
            problem.note(format_args!("needed by {}", listed(&packages))).help(tool.remedy),
        )
    }));
    Verdict::of(findings, "PATH has the programs that the build types need")
}
