//! `devros completions`.

use std::process::ExitCode;

use clap::CommandFactory;

use super::Cli;
use crate::report::{self, Result};

/// Print the Tab completions of devros for a shell
#[derive(clap::Args)]
pub struct Args {
    /// The shell that will load them
    shell: Shell,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Shell {
    Bash,
    Zsh,
    Fish,
}

pub fn run(args: Args) -> Result<ExitCode> {
    let generator = match args.shell {
        Shell::Bash => clap_complete::Shell::Bash,
        Shell::Zsh => clap_complete::Shell::Zsh,
        Shell::Fish => clap_complete::Shell::Fish,
    };
    let mut script = Vec::new();
    clap_complete::generate(generator, &mut Cli::command(), "devros", &mut script);
    report::data(script)?;
    Ok(ExitCode::SUCCESS)
}
