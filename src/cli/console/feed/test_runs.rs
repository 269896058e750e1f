//! A run of tests as events for programs.

use std::path::Path;
use std::time::Duration;

use super::line::{Line, Location, text};
use super::sink::{has_listeners, tell, tell_of};
use crate::cli::console::message::{Level, Place};
use crate::package::Graph;
use crate::testing::results::Problem;
use crate::testing::{Event, Report, Verdict};

pub fn pass_on(graph: &Graph, event: &Event) {
    match *event {
        _ if !has_listeners() => {}
        Event::Testing { package, reason } => tell(&Line::Testing { package, reason }),
        Event::Ended { package, log, verdict, results, elapsed, .. } => {
            let source = graph.find(package.as_str()).map(|id| &*graph[id].path);
            for problem in &results.errors {
                tell(&Line::Diagnostic { level: Level::Error, package: Some(package), problem });
            }
            for problem in results.files.iter().flat_map(|file| &file.problems) {
                let location = source.and_then(|it| locate(problem, it)).unwrap_or_default();
                let (test, how, output) = (&*problem.name, &*problem.how, &*problem.excerpt());
                tell(&Line::TestFailed { package, test, how, output, location });
            }
            let status = match verdict {
                Verdict::Passed => "passed",
                Verdict::NoTests => "no-tests",
                Verdict::NoMatch => "no-match",
                Verdict::Failed | Verdict::Broken(_) => "failed",
                Verdict::Unfinished => "stopped",
            };
            let (log, counts, seconds) =
                (text(log.path()), results.counts(), elapsed.as_secs_f64());
            tell(&Line::Tested { package, status, log, counts, seconds });
        }
        Event::Diagnostic(ref diagnostic) => tell_of(diagnostic, None),
        Event::Exec(_) => {}
    }
}

/// The first line of the package's own that the output names, as gtest, pytest and linters do.
fn locate(problem: &Problem, source: &Path) -> Option<Location> {
    let places = problem.output.lines().filter_map(|line| {
        Place::parse(line.split_once(": ").map_or(line, |it| it.0).trim().trim_end_matches(':'))
    });
    let mut own = places.filter(|it| source.join(it.file).starts_with(source));
    own.find_map(|place| Location::find(place, &[source]))
}

pub fn sum_up(report: &Report, elapsed: Duration) {
    let Report { counts, unchanged, failed, unfinished, exit_code, .. } = report;
    let (counts, exit_code, seconds) = (*counts, *exit_code, elapsed.as_secs_f64());
    tell(&Line::TestsFinished { counts, unchanged, failed, unfinished, exit_code, seconds });
}
