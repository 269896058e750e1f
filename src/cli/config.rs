//! `devros config`.

use std::process::ExitCode;

use clap::Command;

use super::implied::{self, Implied};
use super::profile::ProfileArgs;
use super::{Caller, defaults};
use crate::report::{self, Result, printable};
use crate::system::yaml::{Node, Value};
use crate::workspace::colcon::{self, Defaults};
use crate::workspace::{Source, Workspace};

/// Show the settings that are set, and where each comes from
#[derive(clap::Args)]
pub struct Args {
    /// Show the defaults too
    #[arg(long)]
    all: bool,

    #[command(flatten)]
    profile: ProfileArgs,
}

/// Prints TOML, in which whatever is not a setting with a value is a comment.
pub fn run(args: &Args, caller: &Caller, devros: &Command) -> Result<ExitCode> {
    let workspace = caller.workspace()?;
    let names = workspace.profiles().iter().filter(|it| !it.name.is_combined());
    let names = Vec::from_iter(names.map(|it| it.name.to_string())).join(", ");
    let mut text = format!("# The profile is {}, of {names}\n", workspace.profile());
    for setting in workspace.effective_settings()? {
        let is_the_trees = setting.key.ends_with("_base") && !workspace.tree().is_default();
        let source = match setting.source {
            Some(Source::User(file) | Source::Workspace(file)) => workspace.shown(file).to_string(),
            Some(Source::Colcon { file, line }) => format!("{}:{line}", workspace.shown(file)),
            Some(Source::Profile { name, file }) => match file {
                Some(file) => format!("the profile {name} in {}", workspace.shown(file)),
                None => format!("the profile {name}"),
            },
            None if is_the_trees => {
                format!("the profile {}", workspace.tree())
            }
            Some(Source::Flags) | None => "default".into(),
        };
        let key = &setting.key;
        let is_open = setting.source.is_none();
        let implied = is_open.then(|| implied::of(key, &workspace, &caller.environment)).flatten();
        if !args.all && is_open && !is_the_trees {
            continue;
        }
        text += &match (implied, setting.value) {
            (Some(Implied::Value(value, source)), _) => row(&format!("{key} = {value}"), &source),
            (Some(Implied::Remark(remark)), _) => format!("# {key} {}\n", printable(remark)),
            (None, Some(value)) => row(&format!("{key} = {value}"), &source),
            (None, None) => format!("# {key} is not set\n"),
        };
    }
    report::data(text + &colcon_flags(caller, &workspace, devros)?)?;
    Ok(ExitCode::SUCCESS)
}

/// What colcon's defaults files give to single verbs.
fn colcon_flags(caller: &Caller, workspace: &Workspace, devros: &Command) -> Result<String> {
    let files = Defaults::read(&workspace.root, &caller.environment)?;
    let mut text = String::new();
    for command in devros.get_subcommands().filter(|it| defaults::VERBS.contains(&it.get_name())) {
        let verb = command.get_name();
        let mut flags = files.of_verb(verb);
        flags.extend(
            files.with_mixins(verb, &workspace.root, &caller.environment).unwrap_or_default(),
        );
        for (key, node) in
            flags.iter().filter(|(key, _)| verb != "build" || !colcon::is_setting(key))
        {
            let known = colcon::is_setting(key)
                || command.get_arguments().any(|it| defaults::has_name(it, key));
            let remark = if known { "" } else { ", not supported" };
            let source = format!("{}:{}{remark}", workspace.shown(&node.file), node.line);
            text +=
                &row(&format!("# devros {verb} --{key} {}", value(node).escape_debug()), &source);
        }
    }
    Ok(if text.is_empty() { text } else { format!("\n{text}") })
}

fn value(node: &Node) -> String {
    match node.value {
        Value::List(_) => node.words().unwrap_or_default().join(" "),
        _ => node.text().unwrap_or_default().into(),
    }
}

fn row(left: &str, source: &str) -> String {
    format!("{left:58}  # {source}\n")
}
