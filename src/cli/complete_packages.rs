//! `devros complete-packages WORD...`, which the completion scripts call with the words before the
//! cursor. If the next word is to name a package, a program, a profile or a place for `cd`, it prints
//! the candidates, and otherwise it fails. That word, as far as it is typed, comes in `DEVROS_WORD`.
//!
//! It is not among clap's verbs, which the completions would offer.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Arg, ArgMatches, Command};

use super::build::as_last_built;
use super::packages::DiscoveryArgs;
use super::{Caller, cd, meant, profile};
use crate::build::Programs;
use crate::env::{Extent, Plan};
use crate::report::{self, Result};
use crate::shell::Shell;
use crate::system::paths;
use crate::workspace::{Layer, Source, Workspace};

/// Stands for the word at the cursor, so that clap itself says which argument that belongs to.
const CURSOR: &str = "\u{1}";

/// The words to complete, if the command line is this verb's.
pub fn line(words: &[OsString]) -> Option<&[OsString]> {
    words.get(1).filter(|verb| *verb == "complete-packages").map(|_| &words[2..])
}

pub fn run(line: &[OsString], command: &Command) -> Result<ExitCode> {
    let words = line.iter().cloned().chain([CURSOR.into()]);
    let matches = lenient(command.clone()).ignore_errors(true).try_get_matches_from(words).ok();
    let Some((matches, wanted)) = matches.as_ref().and_then(|it| Some((it, wanted(command, it)?)))
    else {
        return Ok(ExitCode::FAILURE);
    };
    // The shell has yet to expand the line.
    let home = std::env::var_os("HOME");
    let directory = matches.get_one::<PathBuf>("directory");
    let directory = directory.map(|typed| paths::expand_home(typed, home.as_ref().map(Path::new)));
    let mut caller = Caller::of_process(directory.as_deref())?;
    caller.profile = profile::typed(matches);
    caller.meant = meant::of(matches, caller.folder.as_deref(), &caller.environment)?;

    let word = caller.environment.get("DEVROS_WORD").unwrap_or_default().to_string_lossy();
    if word.starts_with('-') && !matches!(wanted, Wanted::Profile) {
        return Ok(ExitCode::FAILURE);
    }

    // A Tab in a stranger's folder must run nothing, so this only reads.
    let mut names = match wanted {
        Wanted::Package => packages(&caller)?,
        Wanted::Place => cd::names(&caller)?,
        Wanted::Program(package) => {
            let (workspace, _) = as_last_built(caller.workspace()?, Layer::new(Source::Flags))?;
            let programs = Programs::of(&workspace, &package.into());
            programs.iter().flat_map(Programs::names).map(str::to_owned).collect()
        }
        Wanted::Profile => {
            let workspace = Workspace::open_or_default(caller.root()?, &caller.environment)?;
            let names = profiles(&workspace, &word);
            if word.starts_with('-') && !names.iter().any(|name| name.starts_with(&*word)) {
                return Ok(ExitCode::FAILURE);
            }
            names
        }
    };
    names.retain(|name| name.chars().all(|c| c.is_alphanumeric() || "/_-.+,".contains(c)));
    report::data(names.into_iter().map(|name| name + "\n").collect::<String>())?;
    Ok(ExitCode::SUCCESS)
}

fn packages(caller: &Caller) -> Result<BTreeSet<String>> {
    let workspace = caller.workspace()?;
    let sources = DiscoveryArgs::default().search(caller, &workspace)?.known_names()?;
    let plan = Plan::of_workspace(&workspace, &Extent::Whole, Shell::Sh)?;
    Ok(plan.packages().iter().map(ToString::to_string).chain(sources).collect())
}

/// Each way to end the last name of `word`, which may be `rover1,de`, `+de` or `-de`.
fn profiles(workspace: &Workspace, word: &str) -> BTreeSet<String> {
    let last = word.rsplit(',').next().unwrap_or_default();
    let lead = &word[..word.len() - last.strip_prefix(['+', '-']).unwrap_or(last).len()];
    let names: Vec<String> = if last.starts_with('-') {
        workspace.profile().names().iter().map(ToString::to_string).collect()
    } else {
        let single = workspace.profiles().iter().filter(|it| !it.name.is_combined());
        single.map(|it| it.name.to_string()).collect()
    };
    let is_new = |name: &&String| lead.split(',').all(|typed| typed != *name);
    names.iter().filter(is_new).map(|name| format!("{lead}{name}")).collect()
}

enum Wanted<'a> {
    Package,
    Place,
    /// Of this package.
    Program(&'a str),
    Profile,
}

fn wanted<'a>(command: &Command, matches: &'a ArgMatches) -> Option<Wanted<'a>> {
    if let Some((verb, matches)) = matches.subcommand() {
        return wanted(command.find_subcommand(verb)?, matches);
    }
    let values = |id: &str| matches.try_get_raw(id).ok().flatten().into_iter().flatten();
    let (_, kind) = completed_arguments(command)
        .find(|(argument, _)| values(argument.get_id().as_str()).any(|value| value == CURSOR))?;
    Some(match kind {
        "PROGRAM" => Wanted::Program(values("package").next()?.to_str()?),
        "PROFILE" => Wanted::Profile,
        "PLACE" => Wanted::Place,
        _ => Wanted::Package,
    })
}

/// The long flags whose values are completed here, in every verb.
pub fn flags(command: &Command) -> BTreeSet<&str> {
    let own = completed_arguments(command).filter_map(|(argument, _)| argument.get_long());
    own.chain(command.get_subcommands().flat_map(flags)).collect()
}

/// Each with the end of its value's name, which says what it takes.
fn completed_arguments(command: &Command) -> impl Iterator<Item = (&Arg, &'static str)> {
    command.get_arguments().filter_map(|argument| {
        let names = argument.get_value_names()?;
        let mut kinds = ["PACKAGE", "PLACE", "PROGRAM", "PROFILE"].into_iter();
        Some((argument, kinds.find(|kind| names.iter().any(|name| name.ends_with(kind)))?))
    })
}

/// Takes any text for a profile, as the cursor is no valid name.
fn lenient(command: Command) -> Command {
    let takes_profile = |it: &Arg| it.get_value_names().is_some_and(|names| names == ["PROFILE"]);
    command
        .mut_args(|it| {
            if takes_profile(&it) { it.value_parser(clap::value_parser!(String)) } else { it }
        })
        .mut_subcommands(lenient)
}
