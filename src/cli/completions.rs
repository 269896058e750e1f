//! `devros completions`.

use std::process::ExitCode;

use clap::Command;

use super::complete_packages;
use crate::report::{self, Result};
use crate::shell::posix::without_comments;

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

pub fn run(args: Args, command: fn() -> Command) -> Result<ExitCode> {
    let generator = match args.shell {
        Shell::Bash => clap_complete::Shell::Bash,
        Shell::Zsh => clap_complete::Shell::Zsh,
        Shell::Fish => clap_complete::Shell::Fish,
    };
    let mut script = Vec::new();
    clap_complete::generate(generator, &mut command(), "devros", &mut script);
    report::data(with_package_names(args.shell, &command(), &String::from_utf8_lossy(&script)))?;
    Ok(ExitCode::SUCCESS)
}

/// Makes clap's script ask `devros complete-packages` first.
fn with_package_names(shell: Shell, command: &Command, script: &str) -> String {
    const START: &str = "_devros() {\n";
    let asking = |source: &str| {
        let start =
            format!("{}\n{START}    _devros_packages && return\n", without_comments(source));
        script.replacen(START, &start, 1)
    };
    match shell {
        Shell::Bash => asking(include_str!("../../shells/packages.bash")),
        Shell::Zsh => asking(include_str!("../../shells/packages.zsh")),
        Shell::Fish => {
            let flags = Vec::from_iter(complete_packages::flags(command)).join(" ");
            let source = without_comments(include_str!("../../shells/packages.fish"));
            format!("{script}set -l package_flags {flags}\n{source}")
        }
    }
}
