//! `devros info`.

use std::process::ExitCode;

use super::Caller;
use super::packages::{InspectArgs, Named};
use crate::package::view;
use crate::report::{self, Error, Result};

/// Show what is known about packages
#[derive(clap::Args)]
pub struct Args {
    /// Only these
    #[arg(value_name = "PACKAGE")]
    names: Vec<String>,

    #[command(flatten)]
    inspect: InspectArgs,
}

pub fn run(args: Args, caller: &Caller) -> Result<ExitCode> {
    let (graph, mut selected) = args.inspect.resolve(
        caller,
        &args.inspect.workspace(caller)?,
        Named::Alone(&args.names),
    )?;
    if graph.is_empty() {
        return Err(Error::new("no packages found")
            .help("run this in a workspace, or say where they are with --base-paths"));
    }
    selected.sort_by_key(|&id| &graph[id].name);
    report::data(selected.iter().map(|&id| view::info(&graph[id])).collect::<String>())?;
    Ok(ExitCode::SUCCESS)
}
