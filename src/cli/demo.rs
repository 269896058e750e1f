//! `devros demo`.

use std::io::{self, IsTerminal};
use std::process::ExitCode;

use super::Caller;
use crate::demo::{self, Audience};
use crate::hook;
use crate::report::Result;

/// Show the hook and a build at work, in a temporary workspace
#[derive(clap::Args)]
pub struct Args {}

pub fn run(caller: &Caller) -> Result<ExitCode> {
    let is_watched =
        io::stdin().is_terminal() && io::stdout().is_terminal() && io::stderr().is_terminal();
    let audience = if is_watched { Audience::Terminal } else { Audience::Transcript };
    demo::run(&std::env::current_exe()?, hook::without_activation(&caller.environment), audience)
}
