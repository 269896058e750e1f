//! `devros list`.

use std::process::ExitCode;

use super::packages::{InspectArgs, Named};
use super::{Caller, Format};
use crate::build::{BuildPlan, Request};
use crate::package::PackageId;
use crate::package::view::{self, Columns, IndexEntry};
use crate::report::{self, Result};

/// List the packages in the sources
#[derive(clap::Args)]
pub struct Args {
    /// In build order, not by name
    #[arg(short, long)]
    topological_order: bool,

    /// Print only names
    #[arg(short, long, conflicts_with = "format")]
    names_only: bool,

    /// Print only paths
    #[arg(short, long, conflicts_with_all = ["names_only", "format"])]
    paths_only: bool,

    /// With json, an index of the manifests
    #[arg(long, value_enum, default_value = "text")]
    format: Format,

    #[command(flatten)]
    inspect: InspectArgs,
}

#[derive(serde::Serialize)]
struct Entry<'a> {
    #[serde(flatten)]
    manifest: IndexEntry<'a>,
    built: bool,
    /// Whether a build with the flags of the last one would skip it.
    fresh: bool,
}

pub fn run(args: Args, caller: &Caller) -> Result<ExitCode> {
    let workspace = args.inspect.workspace(caller)?;
    let (graph, selected) =
        args.inspect.resolve(caller, &workspace, Named::WithDependencies(&[]))?;
    let columns = match (args.names_only, args.paths_only) {
        (true, _) => Columns::Name,
        (_, true) => Columns::Path,
        _ => Columns::All,
    };
    let mut rows: Vec<_> =
        selected.iter().map(|&id| (view::line(&graph[id], columns), id)).collect();
    if !args.topological_order {
        rows.sort_unstable();
    }
    match args.format {
        Format::Text => {
            let lines = rows.iter().flat_map(|(line, _)| line.iter().chain(b"\n"));
            report::data(Vec::from_iter(lines.copied()))?;
        }
        Format::Json => {
            let flags = workspace.last_flags();
            let (overlay, request) = (caller.overlay(workspace.with(flags)?)?, Request::default());
            let plan = BuildPlan::new(&overlay, &graph, &selected, &request, None);
            let entry = |id: PackageId| Entry {
                manifest: IndexEntry::of(&graph[id]),
                built: overlay.is_installed(&graph[id].name),
                fresh: plan.is_fresh(id),
            };
            report::json(&Vec::from_iter(rows.iter().map(|&(_, id)| entry(id))))?;
        }
    }
    Ok(ExitCode::SUCCESS)
}
