//! The command line: one thin file per verb. Only this module reads the process's own state.

mod caller;
mod completions;
mod env;
mod exec;
mod packages;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::report::{self, Result};
use caller::Caller;

/// Activates ROS 2 workspaces on cd, and builds them without repeating work
#[derive(Parser)]
#[command(name = "devros", version, max_term_width = 100)]
struct Cli {
    /// Run as if started in DIR
    #[arg(short = 'C', value_name = "DIR", global = true)]
    directory: Option<PathBuf>,

    #[command(subcommand)]
    verb: Verb,
}

#[derive(Subcommand)]
enum Verb {
    Env(env::Args),
    Exec(exec::Args),
    Completions(completions::Args),
}

/// Runs the command line of this process.
pub fn run() -> ExitCode {
    dispatch(Cli::parse()).unwrap_or_else(|error| {
        report::error(error);
        ExitCode::FAILURE
    })
}

fn dispatch(cli: Cli) -> Result<ExitCode> {
    let caller = Caller::of_process(cli.directory.as_deref())?;
    match cli.verb {
        Verb::Env(args) => env::run(args, &caller),
        Verb::Exec(args) => exec::run(args, &caller),
        Verb::Completions(args) => completions::run(args),
    }
}
