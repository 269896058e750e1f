//! `devros use`.

use std::process::ExitCode;

use super::Caller;
use crate::hook::HookClient;
use crate::prefix::LAYOUT_FILE;
use crate::report::{self, Error, Result};
use crate::workspace::{self, Choice, PROFILE_VARIABLE, Profile, Profiles, Workspace};

/// Switch this shell to other profiles, or list the profiles
#[derive(clap::Args)]
pub struct Args {
    /// Such as rover1,debug; +debug or -debug to add or drop one; default to go back
    #[arg(value_name = "PROFILE", allow_hyphen_values = true)]
    choice: Option<Choice>,

    /// Make the choice this checkout's, for new shells and for scripts
    #[arg(long)]
    save: bool,
}

pub fn run(args: Args, caller: &Caller) -> Result<ExitCode> {
    let client = HookClient::of(&caller.environment)?;
    let marked = caller.shells_root(&client);
    let open = || match &marked {
        Some(root) => client.workspace(root),
        None => client.workspace(caller.root()?),
    };
    let workspace = match (open(), &args.choice) {
        (Ok(workspace), None) if !args.save => {
            workspace.warnings().iter().for_each(report::warning);
            report::data(list(&workspace))?;
            return Ok(ExitCode::SUCCESS);
        }
        // The way back must be open whatever the settings say.
        (Err(_), Some(choice)) if choice.is_default() && !args.save => {
            client.use_profile(marked.as_deref(), Some(Profiles::default()))?;
            report::status("Using", "the profile default in this shell");
            return Ok(ExitCode::SUCCESS);
        }
        (workspace, choice) => {
            workspace?.choose(choice.as_ref().unwrap_or(&Choice::Changes(Vec::new())))?
        }
    };
    if args.save {
        // Settings would make a workspace of any folder, and so of all that lies below it.
        if marked.is_none() && !workspace::is_workspace(&workspace.root) {
            return Err(Error::in_file(&workspace.root, "this is not a workspace")
                .help("change into one, or run `devros init` here"));
        }
        save(&workspace, &client)?;
    } else {
        switch(&workspace, &client)?;
    }
    if !workspace.tree().is_default() && !workspace.install_base().join(LAYOUT_FILE).exists() {
        let tree = workspace.shown(workspace.install_base());
        report::note(format_args!("{tree} is not built yet; `devros build` makes it"));
    }
    Ok(ExitCode::SUCCESS)
}

fn switch(workspace: &Workspace, client: &HookClient) -> Result<()> {
    let name = workspace.profile();
    let help = format!("export {PROFILE_VARIABLE}={name}, pass --profile {name}, or add --save");
    if !client.has_hook() {
        return Err(Error::new("this shell does not run the devros hook").help(help));
    } else if client.is_in_a_script() {
        // It would go on in the old robot's domain, and move the terminal to the new one's.
        let error =
            Error::new("`devros use` cannot change the environment of a script or a subshell");
        return Err(error.help(format_args!("run it in the shell itself; or {help}")));
    }
    client.check_approved(workspace)?;
    let is_no_choice = name.is_default() && workspace.saved_profile().is_default();
    client.use_profile(Some(&workspace.root), (!is_no_choice).then(|| name.clone()))?;
    report::status("Using", format_args!("the profile {name} in this shell"));
    Ok(())
}

fn save(workspace: &Workspace, client: &HookClient) -> Result<()> {
    let write = || {
        let file = client.save_profile(workspace)?;
        let (name, file) = (workspace.profile(), workspace.shown(&file));
        report::status("Saved", format_args!("the profile {name} for this checkout, in {file}"));
        Ok(())
    };
    if client.has_hook() {
        write()?;
        return client.use_profile(Some(&workspace.root), None);
    }
    client.brief_on(&workspace.root, write)?.iter().for_each(report::note);
    Ok(())
}

/// A line for each, with its tree. Those of this shell have a star.
fn list(workspace: &Workspace) -> String {
    let (profiles, current) = (workspace.profiles(), workspace.profile());
    let width = profiles.iter().map(|profile| profile.name.to_string().len()).max().unwrap_or(0);
    let line = |Profile { name, install_base, .. }: &Profile| {
        let is_current = match name.names() {
            [single] => current.names().contains(single),
            _ => name == current || (name.is_combined() && name == workspace.tree()),
        };
        let mark = if is_current { '*' } else { ' ' };
        let tree = report::printable(workspace.shown(install_base).to_string());
        let state = if install_base.join(LAYOUT_FILE).exists() { "" } else { " (not built)" };
        format!("{mark} {name:width$}  {tree}{state}\n")
    };
    profiles.iter().map(line).collect()
}
