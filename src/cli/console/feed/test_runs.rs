//! A run of tests as events for programs.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::line::{Line, Location, text};
use super::sink::{has_listeners, tell, tell_of};
use crate::cli::console::message::{Level, Place};
use crate::package::Graph;
use crate::testing::results::Problem;
use crate::testing::{Event, Report, Verdict};
use crate::workspace::real;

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
    let places = problem.output.lines().map(str::trim).filter_map(|line| {
        let front = line.split_once(": ").map_or(line, |it| it.0);
        in_traceback(line).or_else(|| Place::parse(front.trim_end_matches(':')))
    });
    // Python names a package that is linked into the workspace by its real path.
    let real_source = real(source);
    let is_own = |file: PathBuf| file.starts_with(source) || file.starts_with(&real_source);
    let mut own = places.filter(|it| is_own(source.join(it.file)));
    own.find_map(|place| Location::find(place, &[source]))
}

/// `File "test.py", line 4, in test_it`
fn in_traceback(text: &str) -> Option<Place<'_>> {
    let (file, rest) = text.strip_prefix("File \"")?.rsplit_once("\", line ")?;
    Some(Place { file, line: rest.split(',').next()?.parse().ok()?, column: None })
}

pub fn sum_up(report: &Report, elapsed: Duration) {
    let Report { counts, unchanged, failed, unfinished, exit_code, .. } = report;
    let (counts, exit_code, seconds) = (*counts, *exit_code, elapsed.as_secs_f64());
    tell(&Line::TestsFinished { counts, unchanged, failed, unfinished, exit_code, seconds });
}
