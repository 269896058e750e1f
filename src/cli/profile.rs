//! The flags that choose a profile, for each verb that touches a tree, and what follows from it.

use clap::{ArgMatches, Args};

use crate::report;
use crate::workspace::{ProfileName, Workspace};

#[derive(Args)]
pub struct ProfileArgs {
    /// Use this profile's settings and tree [default: $DEVROS_PROFILE, or else default]
    #[arg(long, value_name = "PROFILE", help_heading = "Profile")]
    profile: Option<ProfileName>,

    /// Short for --profile release
    #[arg(long, conflicts_with = "profile", help_heading = "Profile")]
    release: bool,
}

/// The profile that a command line names, whatever its verb.
pub fn typed(matches: &ArgMatches) -> Option<ProfileName> {
    if let Some((_, verb)) = matches.subcommand() {
        return typed(verb);
    }
    if matches.try_get_one("release").ok()? == Some(&true) {
        return "release".parse().ok();
    }
    matches.try_get_raw("profile").ok()??.next()?.to_str()?.parse().ok()
}

/// A profile may come from a variable that was set long ago.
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

/// Older sanitizers crash on the wider address randomisation of newer kernels. This holds for the
/// programs that this thread and its later threads start. A container may forbid it.
pub fn make_room_for_sanitizer(workspace: &Workspace) {
    if workspace.settings.build.instrument.runtime().is_some() {
        #[cfg(target_os = "linux")]
        {
            use nix::sys::personality::{Persona, get, set};
            let _ = get().and_then(|it| set(it | Persona::ADDR_NO_RANDOMIZE));
        }
    }
}
