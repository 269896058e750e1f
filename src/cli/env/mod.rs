//! `devros env`: a workspace's environment as text, and questions about it.

mod diff;
pub(super) mod request;
mod shell;
mod show;
mod why;

use std::process::ExitCode;

use super::Caller;
use crate::report::Result;

/// Print the workspace's environment, or explain it
#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    verb: Verb,
}

#[derive(clap::Subcommand)]
enum Verb {
    #[command(visible_alias = "setup")]
    Shell(shell::Args),
    Show(show::Args),
    Diff(diff::Args),
    Why(why::Args),
}

pub fn run(args: Args, caller: &Caller) -> Result<ExitCode> {
    match args.verb {
        Verb::Shell(args) => shell::run(args, caller),
        Verb::Show(args) => show::run(args, caller),
        Verb::Diff(args) => diff::run(args, caller),
        Verb::Why(args) => why::run(args, caller),
    }
}
