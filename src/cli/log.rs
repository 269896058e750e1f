//! `devros log`.

use std::collections::BTreeSet;
use std::num::NonZeroU16;
use std::process::ExitCode;

use super::build::{BaseArgs, as_last_built};
use super::words::whole;
use super::{Caller, packages, profile};
use crate::cache::Db;
use crate::exec::Logs;
use crate::exec::past_logs::{self, PastLog};
use crate::package::{PackageName, Previous};
use crate::report::{self, Error, Result, listed};
use crate::system::read::{self, Limit};
use crate::workspace::{Layer, Source, Workspace};

/// Show the output of a package's last build or tests
#[derive(clap::Args)]
pub struct Args {
    /// Whose output [default: the one that failed last]
    #[arg(value_name = "PACKAGE")]
    name: Option<String>,

    /// The package of the current folder
    #[arg(long, conflicts_with = "name")]
    this: bool,

    /// Of a build, even if tests ran after it
    #[arg(long)]
    build: bool,

    /// Of tests, even if a build ran after them
    #[arg(long, conflicts_with = "build")]
    test: bool,

    /// Of this many runs, oldest first
    #[arg(short = 'n', long, value_name = "N", default_value = "1", value_parser = whole::<NonZeroU16>)]
    runs: NonZeroU16,

    #[command(flatten)]
    bases: BaseArgs,
}

pub fn run(args: Args, caller: &Caller) -> Result<ExitCode> {
    let (workspace, mut typed) = (caller.workspace()?, Layer::new(Source::Flags));
    args.bases.add_to(&mut typed, caller, &workspace.root);
    let (workspace, _) = as_last_built(workspace, typed)?;
    profile::announce(&workspace);
    let mut logs = past_logs::newest_first(&workspace, &Logs::base(&workspace));
    logs.retain(|log| if log.is_of_tests { !args.build } else { !args.test });

    let this = args.this.then(|| packages::name_of_this(caller, &workspace)).transpose()?;
    if let Some(name) = args.name.or(this) {
        logs.retain(|log| log.package.as_str() == name);
        if logs.is_empty() {
            return Err(no_log(&name, args.test, caller, &workspace)?);
        }
    } else if let Some((package, is_of_tests)) = last_failure(&logs, &workspace) {
        logs.retain(|log| log.package == package && log.is_of_tests == is_of_tests);
    } else {
        let message = Error::new("no failure is on record, so there is no log to show");
        report::note(message.help("`devros log PACKAGE` shows the output of any package"));
        return Ok(ExitCode::SUCCESS);
    }
    logs.truncate(args.runs.get().into());
    logs.iter().rev().try_for_each(|log| show(log, &workspace))?;
    if let Some(PastLog { package, is_of_tests: false, .. }) = logs.first()
        && Db::of(&workspace).is_restored(package)
    {
        let message = format!("{package} was restored from the store, which keeps no output");
        let help = format!("`devros build --force --packages-select {package}` shows its warnings");
        report::note(Error::new(message).help(help));
    } else if let [only] = &logs[..]
        && read::head(&only.file, 1).is_empty()
    {
        report::note("that run printed nothing; --runs 2 shows the one before it too");
    }
    Ok(ExitCode::SUCCESS)
}

/// Its package, and whether it was in tests. Failures that have been mended do not count.
fn last_failure(logs: &[PastLog], workspace: &Workspace) -> Option<(PackageName, bool)> {
    let mut failed = logs.iter().filter(|log| {
        let failure = if log.is_of_tests { Previous::TestsFailed } else { Previous::BuildFailed };
        failure.holds(workspace.build_base().join(&log.package))
    });
    let last = failed.next()?;
    let others = failed.map(|log| &log.package).filter(|name| **name != last.package);
    let others = Vec::from_iter(BTreeSet::from_iter(others));
    if !others.is_empty() {
        report::note(format_args!("{} failed too", listed(&others)));
    }
    Some((last.package.clone(), last.is_of_tests))
}

fn show(log: &PastLog, workspace: &Workspace) -> Result<()> {
    let what = if log.is_of_tests { "tests" } else { "build" };
    let file = workspace.shown(&log.file);
    report::status("Log", format_args!("of the {what} of {}: {file}", log.package));
    let output = read::bytes(&log.file, Limit(256))?.unwrap_or_default();
    report::styled(String::from_utf8_lossy(&output))
}

fn no_log(name: &str, of_tests: bool, caller: &Caller, workspace: &Workspace) -> Result<Error> {
    let search = packages::DiscoveryArgs::default().search(caller, workspace)?;
    let known = Vec::from_iter(search.known_names()?.iter().map(|it| PackageName::from(&**it)));
    if !known.iter().any(|it| it.as_str() == name) {
        return Ok(PackageName::unknown(name, &known));
    }
    let verb = if of_tests { "test" } else { "build --force --packages-select" };
    Ok(Error::in_file(workspace.log_base(), format_args!("no log of package {name:?} is here"))
        .help(format_args!("`devros {verb} {name}` makes one")))
}
