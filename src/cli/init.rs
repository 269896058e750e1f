//! `devros init`.

use std::process::ExitCode;

use super::Caller;
use crate::doctor::{self, Detected};
use crate::exec::quoted;
use crate::hook::{HookClient, Trust};
use crate::report::{self, Error, Result, printable};
use crate::shell::Hook;
use crate::system::write::{self, Mode};
use crate::workspace::{SETTINGS_FILE, root};

/// Write a first devros.toml, and print the hook line for your shell
#[derive(clap::Args)]
pub struct Args {}

pub fn run(caller: &Caller) -> Result<ExitCode> {
    let (overlay, shell) = (caller.overlay(caller.workspace()?)?, &caller.environment);
    let root = &overlay.workspace.root;
    let file = root.join(SETTINGS_FILE);
    if file.symlink_metadata().is_ok() {
        report::status("Kept", format_args!("{}, which is already there", printable(&file)));
        if let Some(outer) = root::around_sources(root, shell) {
            report::note(format_args!(
                "`devros -C {} init` makes it a part of the workspace around it",
                quoted(outer)
            ));
        } else if let Some(line) = Detected::of(&overlay, shell)
            .include_line()
            .filter(|_| overlay.workspace.includes().files.is_empty())
        {
            report::note(format_args!(
                "to take in the settings under src/, put this at its top: {}",
                printable(line)
            ));
        }
    } else if root::is_home(root, shell) && root::marked(root, shell).is_none() {
        return Err(Error::new("a devros.toml here would make your whole home folder a workspace")
            .help("change into the workspace's own folder first"));
    } else {
        let detected = Detected::of(&overlay, shell);
        write::replace(&file, detected.settings(), Mode::Plain)?;
        detected.summary().iter().for_each(|it| report::status("Found", printable(it)));
        report::status("Wrote", printable(&file));
    }
    let lines = doctor::missing_lines(&overlay.workspace);
    if !lines.is_empty() {
        report::note("to keep outputs and clones out of git, add these lines to .gitignore:");
        // Indentation would become part of a pasted pattern.
        lines.iter().map(printable).for_each(report::plain);
    }
    // The file repeats what the folder says, and the folder may be a stranger's.
    if HookClient::of(shell).and_then(|client| client.trust(root)) != Ok(Trust::Allowed) {
        report::note("`devros allow` lets the hook activate the workspace with these settings");
    }
    if let Some(Hook { file, line, .. }) = doctor::hook_for(shell) {
        report::note(format_args!("to activate workspaces on cd, have this line in {file}:"));
        report::data(format!("{line}\n"))?;
    }
    Ok(ExitCode::SUCCESS)
}
