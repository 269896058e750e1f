//! `devros complete-packages WORD...`, which the completion scripts call with the words before the
//! cursor. It prints package names if the next word is to be one, and fails otherwise.
//!
//! It is not among clap's verbs, which the completions would offer.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Arg, ArgMatches, Command};

use super::Caller;
use super::packages::DiscoveryArgs;
use crate::env::{Extent, Plan};
use crate::report::{self, Result};
use crate::shell::Shell;
use crate::system::paths;

/// Stands for the word at the cursor, so that clap itself says which argument that belongs to.
const CURSOR: &str = "\u{1}";

pub fn line(words: &[OsString]) -> Option<&[OsString]> {
    words.get(1).filter(|verb| *verb == "complete-packages").map(|_| &words[2..])
}

pub fn run(line: &[OsString], command: &Command) -> Result<ExitCode> {
    let words = line.iter().cloned().chain([CURSOR.into()]);
    let matches = command.clone().ignore_errors(true).try_get_matches_from(words).ok();
    let Some(matches) = matches.filter(|matches| wants_package(command, matches)) else {
        return Ok(ExitCode::FAILURE);
    };
    // The shell has yet to expand the line.
    let home = std::env::var_os("HOME");
    let directory = matches.get_one::<PathBuf>("directory");
    let directory = directory.map(|typed| paths::expand_home(typed, home.as_ref().map(Path::new)));
    let caller = Caller::of_process(directory.as_deref())?;

    // A Tab in a stranger's folder must run nothing, so this only reads.
    let workspace = caller.workspace()?;
    let sources = DiscoveryArgs::default().search(&caller, &workspace)?.known_names()?;
    let plan = Plan::of_workspace(&workspace, &Extent::Whole, Shell::Sh)?;
    let installed = plan.packages().iter().map(ToString::to_string);
    let is_plain = |name: &String| name.chars().all(|c| c.is_alphanumeric() || "_-.+".contains(c));
    let names: BTreeSet<String> = installed.chain(sources).filter(is_plain).collect();
    report::data(names.into_iter().map(|name| name + "\n").collect::<String>())?;
    Ok(ExitCode::SUCCESS)
}

fn wants_package(command: &Command, matches: &ArgMatches) -> bool {
    if let Some((verb, matches)) = matches.subcommand() {
        return command.find_subcommand(verb).is_some_and(|verb| wants_package(verb, matches));
    }
    package_arguments(command).any(|argument| {
        let values = matches.try_get_raw(argument.get_id().as_str()).ok().flatten();
        values.into_iter().flatten().any(|value| value == CURSOR)
    })
}

/// The long flags that take packages, in every verb.
pub fn flags(command: &Command) -> BTreeSet<&str> {
    let own = package_arguments(command).filter_map(Arg::get_long);
    own.chain(command.get_subcommands().flat_map(flags)).collect()
}

fn package_arguments(command: &Command) -> impl Iterator<Item = &Arg> {
    command.get_arguments().filter(|argument| {
        argument.get_value_names().into_iter().flatten().any(|name| name.ends_with("PACKAGE"))
    })
}
