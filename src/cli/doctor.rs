//! `devros doctor`.

use std::process::ExitCode;

use super::packages::{Named, PackageArgs};
use super::profile::ProfileArgs;
use super::{Caller, Format};
use crate::doctor;
use crate::report::{self, Result};

/// Check the shell and the workspace, and say how to mend each fault
#[derive(clap::Args)]
pub struct Args {
    /// Show the checks that have found nothing too
    #[arg(long)]
    all: bool,

    /// How to print the findings
    #[arg(long, value_enum, default_value = "text")]
    format: Format,

    #[command(flatten)]
    profile: ProfileArgs,
}

pub fn run(args: Args, caller: &Caller) -> Result<ExitCode> {
    let root = caller.root()?;
    let overlay = caller.workspace_at(root).and_then(|it| caller.overlay(it));
    let mut findings = doctor::examine(root, &caller.environment, overlay, |overlay| {
        Ok(PackageArgs::default().resolve_in(caller, overlay, Named::Alone(&[]))?.0)
    });
    if !args.all {
        findings.keep_findings();
    }
    match args.format {
        Format::Text => report::styled(&findings)?,
        Format::Json => report::json(&findings.summary())?,
    }
    Ok(if findings.has_errors() { ExitCode::FAILURE } else { ExitCode::SUCCESS })
}
