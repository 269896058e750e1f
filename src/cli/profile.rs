//! The flags that choose a profile, for each verb that touches a tree, and saying which it is.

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
