//! `devros list`.

use std::process::ExitCode;

use super::packages::{InspectArgs, Named};
use super::{Caller, Format};
use crate::package::view::{self, Columns, IndexEntry};
use crate::report::{self, Error, Result};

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

pub fn run(args: Args, caller: &Caller) -> Result<ExitCode> {
    let (graph, selected) = args.inspect.resolve(caller, Named::WithDependencies(&[]))?;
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
    report::data(match args.format {
        Format::Text => {
            rows.iter().flat_map(|(line, _)| line.iter().chain(b"\n")).copied().collect()
        }
        Format::Json => {
            let index: Vec<_> = rows.iter().map(|&(_, id)| IndexEntry::of(&graph[id])).collect();
            (serde_json::to_string_pretty(&index).map_err(Error::new)? + "\n").into_bytes()
        }
    })?;
    Ok(ExitCode::SUCCESS)
}
