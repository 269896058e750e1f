//! `devros status`.

use std::process::ExitCode;

use super::{Caller, Format};
use crate::hook::{HookClient, RosStatus, Status, Trust};
use crate::report::{self, Result, printable};

/// Show the workspace, its ROS settings and this shell's state
#[derive(clap::Args)]
pub struct Args {
    /// How to print it
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
}

pub fn run(args: Args, caller: &Caller) -> Result<ExitCode> {
    let client = HookClient::of(&caller.environment)?;
    let status = client.status(caller.shells_root(&client).as_deref())?;
    match args.format {
        Format::Json => report::json(&status)?,
        Format::Text => report::data(text(&status))?,
    }
    Ok(ExitCode::SUCCESS)
}

fn text(status: &Status) -> String {
    let shell = row("shell", shell(status));
    let (Some(root), Some(trust)) = (&status.root, &status.trust) else {
        return row("workspace", "none here: nothing is built, and there is no devros.toml")
            + &shell;
    };
    let trust = match trust {
        Trust::Allowed => "allowed",
        Trust::Changed => "allowed, but its settings have changed; `devros allow` approves them",
        Trust::Denied => "denied; `devros allow` activates it",
        Trust::Unknown => "not allowed; `devros allow` activates it",
    };
    let underlays = status.underlays.join(", ");
    [
        row("workspace", root),
        row("profile", &status.profile.clone().unwrap_or_default().to_string()),
        row("underlays", if underlays.is_empty() { "none" } else { &underlays }),
        row("packages", &status.packages.to_string()),
        ros(status),
        row("trust", trust),
        shell,
    ]
    .concat()
}

fn row(name: &str, value: &str) -> String {
    format!("{name:<10} {}\n", printable(value))
}

/// A row for each thing that there is to say.
fn ros(status: &Status) -> String {
    let RosStatus { distribution, domain, middleware, middleware_config, overridden } = &status.ros;
    let mut text = String::new();
    for (name, fact) in [
        ("distro", distribution),
        ("domain", domain),
        ("middleware", middleware),
        ("config", middleware_config),
    ] {
        if let Some(fact) = fact {
            text += &row(name, &fact.to_string());
        }
    }
    if !overridden.is_empty() {
        let remedy = "`devros reload` takes the workspace's values again";
        text += &row("overridden", &format!("{}; {remedy}", overridden.join(", ")));
    }
    if let Some(daemon) = &status.daemon {
        let remedy = daemon.complaint().map_or("", |_| "; `ros2 daemon stop` mends that");
        text += &row("daemon", &format!("{daemon}{remedy}"));
    }
    if let Some(outdated) = &status.outdated {
        text += &row("outdated", &format!("{outdated}; `devros build` mends that"));
    }
    text
}

fn shell(status: &Status) -> &'static str {
    match status {
        Status { active: true, up_to_date: true, pinned: true, .. } => "pinned, up to date",
        Status { active: true, up_to_date: true, .. } => "active, up to date",
        Status { active: true, hook: true, .. } => "active, out of date until the next prompt",
        Status { active: true, .. } => "active, out of date",
        Status { hook: true, .. } => "not active",
        Status { hook: false, .. } => "no hook; `devros hook --help` shows how to add it",
    }
}
