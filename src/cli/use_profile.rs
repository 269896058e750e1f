//! `devros use`.

use std::process::ExitCode;

use super::Caller;
use crate::hook::HookClient;
use crate::prefix::LAYOUT_FILE;
use crate::report::{self, Error, Result};
use crate::workspace::{PROFILE_VARIABLE, Profile, ProfileName, Workspace};

/// Switch this shell to a profile, or list the profiles
#[derive(clap::Args)]
pub struct Args {
    /// Such as debug, or default to go back
    #[arg(value_name = "PROFILE")]
    name: Option<ProfileName>,
}

pub fn run(args: Args, caller: &Caller) -> Result<ExitCode> {
    let client = HookClient::of(&caller.environment)?;
    let open = || match client.current_root(caller.folder.as_deref()) {
        Some(root) => Workspace::open_or_default(&root, &caller.environment),
        None => Workspace::open_or_default(caller.root()?, &caller.environment),
    };
    let Some(name) = args.name else {
        let workspace = open()?;
        workspace.warnings().iter().for_each(report::warning);
        report::data(list(&workspace))?;
        return Ok(ExitCode::SUCCESS);
    };
    // The way back must be open whatever the settings say.
    let workspace = (!name.is_default()).then(|| open()?.with_profile(&name)).transpose()?;
    if !client.has_hook() {
        return Err(Error::new("this shell does not run the devros hook")
            .help(format_args!("export {PROFILE_VARIABLE}={name}, or pass --profile {name}")));
    }
    client.use_profile(name.clone(), workspace.as_ref().map(|it| &*it.root))?;
    report::status("Using", format_args!("the profile {name} in this shell"));
    if let Some(workspace) = workspace.filter(|it| !it.install_base().join(LAYOUT_FILE).exists()) {
        let tree = workspace.shown(workspace.install_base());
        report::note(format_args!("{tree} is not built yet; `devros build` makes it"));
    }
    Ok(ExitCode::SUCCESS)
}

/// A line for each, with its tree. That of this shell has a star.
fn list(workspace: &Workspace) -> String {
    let profiles = workspace.profiles();
    let width = profiles.iter().map(|profile| profile.name.as_str().len()).max().unwrap_or(0);
    let line = |Profile { name, install_base, .. }: &Profile| {
        let mark = if name == workspace.profile() { '*' } else { ' ' };
        let tree = report::printable(workspace.shown(install_base).to_string());
        let state = if install_base.join(LAYOUT_FILE).exists() { "" } else { " (not built)" };
        format!("{mark} {name:width$}  {tree}{state}\n")
    };
    profiles.iter().map(line).collect()
}
