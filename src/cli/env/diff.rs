//! `devros env diff`.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::process::ExitCode;

use super::request::{HIDDEN, Request, ScopeArgs, report_problems};
use crate::cli::Caller;
use crate::env::{self, Change};
use crate::report::{self, Result};

/// Show what activation changes
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    scope: ScopeArgs,
}

pub fn run(args: Args, caller: &Caller) -> Result<ExitCode> {
    let mut request = Request::new(&args.scope, caller)?;
    let applied = request.apply();
    let changes = env::diff(&request.start, &applied.environment);
    if changes.is_empty() {
        report::note("activation changes nothing in this shell");
    }
    let lists = request.plan.list_variables();
    for change in &changes {
        let hidden = Change { before: None, after: Some(HIDDEN.as_ref()), ..*change };
        report::data(describe(
            if applied.secrets.has(change.name) { &hidden } else { change },
            &lists,
        ))?;
    }
    Ok(report_problems(&applied.problems))
}

fn describe(&Change { name, before, after }: &Change<'_>, lists: &HashSet<&OsStr>) -> String {
    let is_list = lists.contains(name) || env::looks_like_list(name, after.unwrap_or_default());
    let items = |value: Option<_>| -> Vec<&OsStr> {
        let split = |value| if is_list { env::entries(value).collect() } else { vec![value] };
        value.map(split).unwrap_or_default()
    };
    let (old, new) = (items(before), items(after));
    let (had, has): (HashSet<_>, HashSet<_>) = (old.iter().collect(), new.iter().collect());
    let mut lines: Vec<_> = old.iter().filter(|it| !has.contains(it)).map(|it| ('-', it)).collect();
    // Entries only ever move forwards, so one that is met ahead of its turn has moved.
    let mut moved = HashSet::new();
    let mut kept = old.iter().filter(|entry| has.contains(entry)).peekable();
    for entry in &new {
        while kept.next_if(|next| moved.contains(next)).is_some() {}
        if !had.contains(entry) {
            lines.push(('+', entry));
        } else if kept.next_if_eq(&entry).is_none() {
            moved.insert(entry);
            lines.push(('^', entry));
        }
    }
    let lines = lines.iter().map(|(sign, entry)| format!("  {sign} {}\n", entry.display()));
    format!("{}\n{}", name.display(), lines.collect::<String>())
}
