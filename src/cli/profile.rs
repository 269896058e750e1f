//! The flags that choose a profile, for each verb that touches a tree.

use clap::{ArgMatches, Args, FromArgMatches};

use crate::workspace::ProfileName;

#[derive(Args)]
pub struct ProfileArgs {
    /// Use this profile's settings and tree [default: $DEVROS_PROFILE, or else default]
    #[arg(long, value_name = "PROFILE")]
    profile: Option<ProfileName>,

    /// Short for --profile release
    #[arg(long, conflicts_with = "profile")]
    release: bool,
}

/// The profile that a command line names, whatever its verb.
pub fn typed(matches: &ArgMatches) -> Option<ProfileName> {
    if let Some((_, verb)) = matches.subcommand() {
        return typed(verb);
    }
    matches.try_contains_id("release").ok().filter(|&has_flags| has_flags)?;
    let ProfileArgs { profile, release } = ProfileArgs::from_arg_matches(matches).ok()?;
    if release { "release".parse().ok() } else { profile }
}
