//! `devros graph`.

use std::process::ExitCode;

use super::Caller;
use super::packages::{InspectArgs, Named};
use crate::package::view::{Dot, Matrix};
use crate::report::{self, Result};

/// Draw how the packages depend on each other
#[derive(clap::Args)]
pub struct Args {
    /// Draw these and what they need [default: all]
    #[arg(value_name = "PACKAGE")]
    names: Vec<String>,

    /// Print DOT, as for `| dot -Tsvg`: blue is build, red run, tan test, dashed indirect
    #[arg(long)]
    dot: bool,

    /// Print what share of the possible dependencies exists
    #[arg(long, conflicts_with = "dot")]
    density: bool,

    /// Explain the marks
    #[arg(long)]
    legend: bool,

    /// With --dot, draw a box around the packages of each folder
    #[arg(long)]
    dot_cluster: bool,

    /// With --dot, draw unselected packages too
    #[arg(long)]
    dot_include_skipped: bool,

    #[command(flatten)]
    inspect: InspectArgs,
}

pub fn run(args: Args, caller: &Caller) -> Result<ExitCode> {
    let (graph, selected) = args.inspect.resolve(
        caller,
        &args.inspect.workspace(caller)?,
        Named::WithDependencies(&args.names),
    )?;
    let Args {
        legend, density, dot_cluster: cluster, dot_include_skipped: include_skipped, ..
    } = args;
    report::data(if args.dot {
        Dot { legend, cluster, include_skipped }.draw(&graph, &selected)
    } else {
        Matrix { legend, density }.draw(&graph, &selected)
    })?;
    Ok(ExitCode::SUCCESS)
}
