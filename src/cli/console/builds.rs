//! A build as text.

use std::path::Path;
use std::sync::OnceLock;
use std::time::Instant;

use super::commands::Console;
use super::message::coloured;
use super::{Echo, Output, feed};
use crate::build::{self, BuildPlan, Event, Report};
use crate::cache::Reason;
use crate::exec::Lock;
use crate::report::{self, Diagnostic, Error, Result, count, listed, seconds};

/// When a build's last line is worth printing.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Summary {
    Always,
    /// For a build that only prepares for another verb.
    UnlessAllFresh,
}

/// `clock` started with the command.
pub fn build(
    plan: &BuildPlan,
    lock: &Lock,
    output: Output,
    clock: Instant,
    summary: Summary,
) -> Result<Report> {
    let printer = Printer::new(plan, output, ["Building", "Restored", "Removing"]);
    let report = build::run(plan, lock, &|event| {
        feed::builds::pass_on(plan, &event);
        printer.show(event);
    })?;
    let is_all_fresh =
        report.exit_code == 0 && report.built.is_empty() && report.restored.is_empty();
    if summary == Summary::Always || !is_all_fresh {
        sum_up(&report, printer.shows_warnings, clock);
    }
    feed::builds::sum_up(&report, clock.elapsed());
    Ok(report)
}

pub fn dry_run(plan: &BuildPlan) -> Result<()> {
    let printer =
        Printer::new(plan, Output::default(), ["Would build", "Would restore", "Would remove"]);
    let forecast = build::dry_run(plan, &|event| printer.show(event))?;
    printer.failure.into_inner().map_or(Ok(()), Err)?;
    let (to_build, to_restore, fresh) = (forecast.to_build, forecast.to_restore, forecast.fresh);
    let (packages, restored) =
        (count(to_build + to_restore + fresh, "package"), if_any(to_restore, "to restore"));
    report::status(
        "Dry run",
        format_args!("{packages}: {to_build} to build{restored}, {fresh} fresh"),
    );
    forecast.refusal.map_or(Ok(()), Err)
}

struct Printer<'a> {
    console: Console,
    root: &'a Path,
    explains: bool,
    shows_warnings: bool,
    /// For building, for restoring and for removing.
    verbs: [&'static str; 3],
    /// The first error in writing to stdout.
    failure: OnceLock<Error>,
}

impl<'a> Printer<'a> {
    fn new(plan: &BuildPlan<'a>, output: Output, verbs: [&'static str; 3]) -> Self {
        Self {
            console: Console::new("Building", output).doubting(plan.awaiting()),
            root: &plan.overlay.workspace.root,
            explains: plan.request.explain,
            shows_warnings: output.echo == Echo::Warnings,
            verbs,
            failure: OnceLock::new(),
        }
    }

    fn explain(&self, reasons: &[Reason]) {
        for reason in reasons.iter().filter(|_| self.explains) {
            report::detail(reason.full(self.root));
        }
    }

    fn show(&self, event: Event) {
        let (console, [building, restoring, removing]) = (&self.console, self.verbs);
        match event {
            Event::Exec(event) => console.show(event),
            Event::Removing(package) => {
                report::status(removing, format_args!("{package} (its sources are gone)"))
            }
            Event::Building { package, brief, reasons, miss } => console.print(|| {
                match brief {
                    Some(reason) => report::status(building, format_args!("{package} ({reason})")),
                    None => report::status(building, package),
                }
                self.explain(reasons);
                if let Some(miss) = miss {
                    report::detail(miss.explain(self.root));
                }
            }),
            Event::Restored { package, is_fetched, reasons } => console.print(|| {
                let origin = if is_fetched { " (from the remote store)" } else { "" };
                report::status(restoring, format_args!("{package}{origin}"));
                self.explain(reasons);
            }),
            Event::WouldDo(actions) => {
                let lines = actions.iter().flat_map(|it| it.lines()).flat_map(|line| [line, "\n"]);
                if let Err(error) = report::data(lines.collect::<String>()) {
                    self.failure.get_or_init(|| error);
                }
            }
            Event::Restarting { package, why } => {
                console.print(|| report::status("Restarting", format_args!("{package} ({why})")))
            }
            Event::Ended { package, log, warnings, diagnostics, .. } => console.print(|| {
                console.echo_afterwards(package, log);
                if self.shows_warnings && !warnings.is_empty() {
                    report::warning(
                        Error::new(format_args!("from package \"{package}\":"))
                            .note(coloured(warnings)),
                    );
                }
                for diagnostic in diagnostics {
                    match diagnostic {
                        Diagnostic::Error(error) => report::error(error.with_notes(coloured)),
                        other => other.print(),
                    }
                }
            }),
            Event::Timings(page) => console.print(|| report::status("Timings", page.display())),
            Event::Diagnostic(diagnostic) => console.print(|| diagnostic.print()),
        }
    }
}

fn if_any(number: usize, what: &str) -> String {
    if number == 0 { String::new() } else { format!(", {number} {what}") }
}

fn sum_up(report: &Report, shows_warnings: bool, clock: Instant) {
    let Report { built, restored, fresh, failed, unfinished, warned, commands, exit_code } = report;
    let total = count(
        built.len() + restored.len() + fresh.len() + failed.len() + unfinished.len(),
        "package",
    );
    let time = seconds(clock.elapsed());
    let restored = if_any(restored.len(), "restored");
    let mut facts =
        format!("{total} in {time}: {} built{restored}, {} fresh", built.len(), fresh.len());
    let warned = if shows_warnings { &warned[..] } else { &[] };
    for (names, what) in [(&failed[..], "failed"), (warned, "with warnings")] {
        if !names.is_empty() {
            facts += &format!(", {} {what} ({})", names.len(), listed(names));
        }
    }
    if !unfinished.is_empty() {
        facts += &format!(", {} not built", unfinished.len());
    }
    if commands.spared > 0 {
        facts += &format!(
            "; {} of {} spared",
            commands.spared,
            count(commands.spared + commands.ran, "command")
        );
    }
    if commands.elsewhere > 0 {
        facts += &format!("; {} ran elsewhere", count(commands.elsewhere, "compile"));
    }
    match (exit_code, failed.is_empty()) {
        (0, _) => report::status("Finished", facts),
        (_, true) => report::setback("Stopped", facts),
        (_, false) => report::setback("Failed", format_args!("{} of {facts}", failed.len())),
    }
}
