//! A run of tests as text.

use std::time::Instant;

use super::commands::Console;
use super::{Output, feed};
use crate::build::{Overlay, TestOptions};
use crate::exec::Lock;
use crate::package::{Graph, PackageId, PackageName};
use crate::report::{self, Error, Result, count, listed, seconds};
use crate::testing::results::Results;
use crate::testing::{self, Event, Report, Verdict};
use crate::workspace::Workspace;

/// Of one package. `test-result --verbose` has the rest.
const MOST_PROBLEMS: usize = 20;

/// Returns the exit code.
pub fn test(
    overlay: &Overlay,
    graph: &Graph,
    selected: &[PackageId],
    options: &TestOptions,
    lock: &Lock,
    output: Output,
) -> Result<u8> {
    let (clock, console) = (Instant::now(), Console::new("Testing", output));
    let show = |event: Event| {
        feed::test_runs::pass_on(graph, &event);
        show(&console, &overlay.workspace, event);
    };
    let report = testing::run(overlay, graph, selected, options, lock, &show)?;
    feed::test_runs::sum_up(&report, clock.elapsed());
    let Report { packages, counts, unchanged, failed, unfinished, exit_code } = report;
    let packages = count(packages, "package");
    let mut facts = format!("{packages} in {}: {}", seconds(clock.elapsed()), counts.brief());
    if !unchanged.is_empty() {
        facts += &format!("; {} unchanged", unchanged.len());
    }
    for (names, what) in [(&failed, "failures in"), (&unfinished, "did not finish")] {
        if !names.is_empty() {
            facts += &format!("; {what} {}", listed(names));
        }
    }
    match (failed.is_empty(), unfinished.is_empty()) {
        (true, true) => report::status("Tested", facts),
        (true, false) => report::setback("Stopped", facts),
        (false, _) => report::setback("Failed", format_args!("{} of {facts}", failed.len())),
    }
    Ok(exit_code)
}

fn show(console: &Console, workspace: &Workspace, event: Event) {
    match event {
        Event::Exec(event) => console.show(event),
        Event::Testing { package, reason } => console.print(|| match reason {
            Some(reason) => report::status("Testing", format_args!("{package} ({reason})")),
            None => report::status("Testing", package),
        }),
        Event::Diagnostic(diagnostic) => console.print(|| diagnostic.print()),
        Event::Ended { package, log, verdict, results, runs, elapsed } => console.print(|| {
            console.echo_afterwards(package, log);
            let retests = if runs > 1 { format!(", on run {runs}") } else { String::new() };
            let counts = results.counts().brief();
            let facts = format!("{package} in {}: {counts}{retests}", seconds(elapsed));
            match verdict {
                Verdict::Passed => report::status("Passed", facts),
                Verdict::Failed | Verdict::Broken(_) => {
                    show_problems(package, results);
                    report::setback("Failed", facts);
                    report::detail(format_args!("log: {}", workspace.shown(log.path())));
                }
                Verdict::NoTests | Verdict::NoMatch | Verdict::Unfinished => {}
            }
        }),
    }
}

fn show_problems(package: &PackageName, results: &Results) {
    results.errors.iter().for_each(report::error);
    let mut problems = results.files.iter().flat_map(|file| &file.problems);
    for problem in problems.by_ref().take(MOST_PROBLEMS) {
        let heading = format!("{package}: {}", problem.heading());
        report::error(Error::new(heading).note(problem.excerpt()));
    }
    if let more @ 1.. = problems.count() {
        report::note(format_args!("`devros test-result --verbose` shows {more} more"));
    }
}
