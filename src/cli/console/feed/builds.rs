//! A build as events for programs.

use std::collections::HashSet;
use std::time::Duration;

use super::line::{Line, Location, text};
use super::sink::{has_listeners, tell, tell_of};
use crate::build::{BuildPlan, Event, Report};
use crate::cli::console::message::{Level, Message};
use crate::exec::PackageLog;
use crate::package::PackageName;
use crate::report::Diagnostic;

pub fn pass_on(plan: &BuildPlan, event: &Event) {
    match *event {
        _ if !has_listeners() => {}
        Event::Removing(package) => tell(&Line::Removing { package }),
        Event::Building { package, brief, .. } => tell(&Line::Building { package, reason: brief }),
        Event::Restored { package, is_fetched, .. } => {
            tell(&Line::Restored { package, remote: is_fetched })
        }
        Event::Ended { package, log, diagnostics, has_succeeded, .. } => {
            let has_failed = diagnostics.iter().any(|it| matches!(it, Diagnostic::Error(_)));
            tell_of_messages(plan, package, log, has_failed && !has_succeeded);
            diagnostics.iter().for_each(|it| tell_of(it, Some(package)));
            let status = match (has_succeeded, has_failed) {
                (true, _) => "succeeded",
                (false, true) => "failed",
                (false, false) => "stopped",
            };
            tell(&Line::Built { package, status, log: text(log.path()) });
        }
        Event::Diagnostic(ref diagnostic) => tell_of(diagnostic, None),
        Event::Exec(_) | Event::WouldDo(_) | Event::Restarting { .. } | Event::Timings(_) => {}
    }
}

/// Each once, though a header's is repeated for every file that includes it.
fn tell_of_messages(plan: &BuildPlan, package: &PackageName, log: &PackageLog, has_failed: bool) {
    let Some(id) = plan.graph.find(package.as_str()) else { return };
    let build = plan.overlay.workspace.build_base().join(package);
    // A project may ask its compiler for colours whatever it prints to.
    let [all, last] = [log.output(), log.last_commands_output()]
        .map(|it| anstream::adapter::strip_str(&it).to_string());
    let mut seen = HashSet::new();
    // An error of an earlier command was mended, or was the answer to a test of the compiler.
    let errors = Message::all_in(if has_failed { &last } else { "" });
    let errors = HashSet::<_>::from_iter(errors);
    for message in Message::all_in(&all) {
        if (message.level != Level::Error || errors.contains(&message))
            && seen.insert(message.clone())
            && let Some(location) = Location::find(message.place, &[&plan.graph[id].path, &build])
        {
            let (level, message) = (message.level, &*message.text);
            tell(&Line::CompilerMessage { level, package, message, location });
        }
    }
}

pub fn sum_up(report: &Report, elapsed: Duration) {
    let Report { built, restored, fresh, failed, unfinished, commands, exit_code, .. } = report;
    let (exit_code, seconds) = (*exit_code, elapsed.as_secs_f64());
    tell(&Line::BuildFinished {
        built,
        restored,
        fresh,
        failed,
        unfinished,
        commands_run: commands.ran,
        commands_spared: commands.spared,
        compiles_elsewhere: commands.elsewhere,
        exit_code,
        seconds,
    });
}
