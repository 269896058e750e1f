//! The flags that choose a profile, for each verb that touches a tree, and saying which it is.

use clap::{ArgMatches, Args};

use crate::hook::HookClient;
use crate::report::{self, Result};
use crate::system::Environment;
use crate::workspace::{Choice, Workspace};

#[derive(Args)]
pub struct ProfileArgs {
    /// Use these profiles, as in rover1,debug or +debug [default: those of `devros use`]
    #[arg(long, value_name = "PROFILE", help_heading = "Profile")]
    profile: Option<Choice>,

    /// Add the profile release to --profile, or else build with it and keep the shell's robot
    #[arg(long, help_heading = "Profile")]
    release: bool,
}

/// What a command line asks for, whatever its verb.
pub fn typed(matches: &ArgMatches) -> Option<Choice> {
    if let Some((_, verb)) = matches.subcommand() {
        return typed(verb);
    }
    let named = matches.try_get_raw("profile").ok()?.and_then(|mut it| it.next()?.to_str());
    let choice = named.and_then(|names| names.parse().ok());
    if matches.try_get_one("release").ok()? != Some(&true) {
        return choice;
    }
    let release = "release".parse().ok()?;
    Some(match choice {
        None => Choice::Build(release),
        Some(choice) => choice.and(release),
    })
}

/// `workspace` in the profiles that a command is to use.
pub fn apply(
    typed: Option<&Choice>,
    workspace: Workspace,
    environment: &Environment,
) -> Result<Workspace> {
    if workspace.follows_saved_profile() && !typed.is_some_and(Choice::is_exact) {
        // With no folder for the hook's records, nothing has been approved that could differ.
        if let Ok(client) = HookClient::of(environment) {
            client.check_saved_profile(&workspace)?;
        }
    }
    match (typed, workspace.missing_profile()) {
        (Some(choice), _) => workspace.choose(choice),
        (None, Some(error)) => Err(error.clone()),
        (None, None) => Ok(workspace),
    }
}

/// Names any profile but the default, as it may come from a variable that was set long ago.
pub fn announce(workspace: &Workspace) {
    if !workspace.profile().is_default() {
        name_tree(workspace);
    }
}

pub fn name_tree(workspace: &Workspace) {
    let [build, install] =
        [workspace.build_base(), workspace.install_base()].map(|base| workspace.shown(base));
    report::status("Profile", format_args!("{}, in {build} and {install}", workspace.profile()));
}
