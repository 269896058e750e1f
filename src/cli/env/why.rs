//! `devros env why`.

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

use super::request::{HIDDEN, Request, ScopeArgs, report_problems};
use crate::cli::{Caller, profile};
use crate::env::{self, Action, Cause, Origin, Step};
use crate::hook;
use crate::report::{self, Result, did_you_mean};
use crate::workspace::Workspace;

/// Show which package, file and line gave a variable its value
#[derive(clap::Args)]
pub struct Args {
    /// Such as PATH or ROS_DISTRO
    variable: OsString,

    #[command(flatten)]
    scope: ScopeArgs,
}

pub fn run(args: Args, caller: &Caller) -> Result<ExitCode> {
    let Request { workspace, plan, start, mut runner, edits } = Request::new(&args.scope, caller)?;
    profile::announce(&workspace);
    // In a shell that has sourced the workspace, its scripts would be seen to add nothing.
    let start = env::without_own_packages(&workspace, &start);
    let why = plan
        .explain(&args.variable, start.clone(), &mut runner, |it| edits.keep_in(it, &start, &plan));
    let name = args.variable.to_string_lossy();
    let is_overridden = edits.overridden().any(|it| it == args.variable);
    let shell =
        if is_overridden { "you, since entering; `devros reload` ends that" } else { "your shell" };
    let section = |title: &str, causes: &[Cause], workspace: &Workspace| {
        section(title, causes, workspace, shell)
    };
    let mut text = match (&why.present[..], why.unset_by) {
        ([], Some(step)) => format!("{name} is unset by {}\n", origin(step, &workspace)),
        ([], None) if is_overridden => format!("{name} is unset by {shell}\n"),
        ([], None) => format!("{name} is not set\n"),
        (present, _) => section(&name, present, &workspace),
    };
    let entries = Vec::from_iter(why.present.iter().map(|cause| Path::new(&cause.text)));
    let linked = hook::linked_entries(&workspace, &plan, &args.variable, &entries);
    if !linked.is_empty() {
        let (count, all) = (linked.len(), entries.len());
        text += &format!("short_paths has one folder of links for {count} of these {all}\n");
        let unlinked = why.present.iter().filter(|cause| !linked.contains(&cause.text.as_ref()));
        text += &section("beside it", &Vec::from_iter(unlinked.cloned()), &workspace);
    }
    text += &section("overrides", &why.overridden, &workspace);
    text += &section("defaults that came too late", &why.unused, &workspace);
    report::data(text)?;
    let known = plan.steps().filter_map(|step| step.variable()?.to_str());
    if why.present.is_empty()
        && why.unset_by.is_none()
        && let Some(near) = did_you_mean(&name, known)
    {
        report::note(near);
    }
    Ok(report_problems(&why.problems))
}

/// `shell` is the origin of what no step has set.
fn section(title: &str, causes: &[Cause<'_>], workspace: &Workspace, shell: &str) -> String {
    /// One long entry should not push every origin off the screen.
    const WIDEST: usize = 72;
    let texts: Vec<_> = causes
        .iter()
        .map(|it| if it.is_secret { HIDDEN.into() } else { it.text.to_string_lossy() })
        .collect();
    let widths = texts.iter().map(|text| text.chars().count());
    let Some(width) = widths.map(|width| width.min(WIDEST)).max() else { return String::new() };
    let lines = causes.iter().zip(texts).map(|(cause, text)| {
        let origin = cause.step.map_or(shell.into(), |step| origin(step, workspace));
        format!("  {:width$}  from {origin}\n", if text.is_empty() { "\"\"" } else { &text })
    });
    format!("{title}\n{}", lines.collect::<String>())
}

fn origin(step: &Step, workspace: &Workspace) -> String {
    match (&step.origin, &step.action) {
        (Origin::Package(package, place), action) => {
            let line = format!("{}:{}", workspace.shown(&place.file), place.line);
            match action {
                Action::Source(script) => {
                    format!("{package}, {} (sourced at {line})", workspace.shown(&script.path))
                }
                _ => format!("{package}, {line}"),
            }
        }
        (Origin::Root(root), _) => format!("the install tree {}", workspace.shown(root)),
        (Origin::EnvFile(file), _) => format!("the env file {}", workspace.shown(file)),
        (Origin::Inherited(root), _) => format!("the [env] of the underlay {}", root.display()),
        (Origin::Setting(_), Action::Source(script)) if script.is_workspaces => {
            format!("the script {}", workspace.shown(&script.path))
        }
        (Origin::Setting(key), _) => {
            let layers = &workspace.layers;
            // A variable that no file names is a sanitizer's.
            let is_implied = key.starts_with("env.") && layers.strength(key) == 0;
            let key = if is_implied { "build.instrument" } else { key };
            let profile = layers.profile_of(key).map(|name| format!(" of the profile {name}"));
            let place = layers
                .locate(key)
                .map(|(file, line)| format!(", {}:{line}", workspace.shown(file)));
            format!("the setting {key}{}{}", profile.unwrap_or_default(), place.unwrap_or_default())
        }
    }
}
