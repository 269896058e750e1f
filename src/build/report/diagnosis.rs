//! Making sense of a package's output: its warnings, its error, and the likely cause.

use std::collections::HashSet;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;

use super::missing::Missing;
use crate::build::BuildPlan;
use crate::build::types::cmake::diagnosis as cmake;
use crate::build::types::python::diagnosis as python;
use crate::exec::{Failure, PackageLog, Stage};
use crate::package::PackageId;
use crate::report::Error;

const MOST_LINES: usize = 60;
const DISK_FULL: [&str; 3] =
    ["No space left on device", "Disk quota exceeded", "File size limit exceeded"];
const KILLED: [&str; 5] = [
    "Killed signal terminated",
    "internal compiler error: Killed",
    "unable to execute command: Killed",
    "virtual memory exhausted",
    "out of memory allocating",
];

/// Whether the build folder is fit to carry on from. A tool that is killed, or that cannot write,
/// may leave half an output that looks whole.
pub fn left_things_in_order(failure: &Failure, log: &PackageLog) -> bool {
    match failure {
        Failure::Stopped { in_order } => *in_order,
        Failure::Other(_) | Failure::NeedsEmptyFolder(_) | Failure::TimedOut => false,
        Failure::Command { status, .. } => {
            let output = log.last_commands_output();
            let was_killed = |line: &str| {
                line.contains("***") && (line.ends_with("Killed") || line.ends_with("Error 137"))
            };
            status.signal().is_none()
                && !DISK_FULL.iter().any(|it| output.contains(it))
                && !output.lines().any(was_killed)
        }
    }
}

/// What the tools complained of, each complaint once.
pub fn warnings(log: &PackageLog, sources: &Path) -> String {
    // ninja passes compilers' messages on through its standard output.
    let (stdout, stderr) = (log.stdout(), log.stderr());
    let is_kept = |line: &&str| line.starts_with([' ', '\n']) || !is_noise(line);
    let stderr: String = stderr.split_inclusive('\n').filter(is_kept).collect();
    let from_ninja = blocks(&stdout).filter(|block| block.contains(": warning: "));
    let mut seen = HashSet::new();
    let distinct = blocks(&stderr)
        .chain(from_ninja)
        .filter(|it| !it.trim().is_empty() && seen.insert(it.trim()));
    cmake::with_full_paths(&shortened(distinct.flat_map(str::lines).collect()), sources)
}

/// Each line with the indented or empty ones that follow it.
fn blocks(text: &str) -> impl Iterator<Item = &str> {
    let starts = text
        .match_indices('\n')
        .map(|(at, _)| at + 1)
        .filter(|&at| !text[at..].starts_with([' ', '\t', '\n']));
    let mut start = 0;
    starts.chain([text.len()]).map(move |end| &text[std::mem::replace(&mut start, end)..end])
}

/// Progress reports, and make telling of an error that the compiler has told of already.
fn is_noise(text: &str) -> bool {
    let line = text.trim_start();
    let is_step = line
        .strip_prefix('[')
        .and_then(|it| it.split_once(']'))
        .is_some_and(|(count, _)| count.chars().all(|c| c.is_ascii_digit() || " %/".contains(c)));
    let is_makes = line.starts_with("gmake") || line.starts_with("make");
    line.contains(python::NOISE)
        || line.is_empty()
        || is_step
        || line.starts_with("ninja: build stopped")
        || cmake::NOISE.iter().any(|it| line.starts_with(it))
        || (is_makes && (line.contains("] Error ") || line.contains("Waiting for")))
}

/// The lines from the first error on, or else the last ones.
fn error_lines(output: &str) -> Vec<&str> {
    let lines: Vec<&str> = output.lines().filter(|line| !is_noise(line)).collect();
    let signs = [" error: ", cmake::ERROR, "undefined reference", "cannot find -l", python::ERROR];
    let first = lines.iter().position(|line| signs.iter().any(|sign| line.contains(sign)));
    // With the lines that say where the compiler was.
    let is_lead_in = |line: &&&str| line.ends_with([':', ',']) || line.contains("required from");
    let start =
        first.map(|at| at - lines[..at].iter().rev().take(8).take_while(is_lead_in).count());
    lines[start.unwrap_or(lines.len().saturating_sub(MOST_LINES / 2))..].to_vec()
}

fn shortened(lines: Vec<&str>) -> String {
    match lines.split_at_checked(MOST_LINES) {
        Some((shown, more @ [_, ..])) => {
            format!("{}\n... {} more lines in the log", shown.join("\n"), more.len())
        }
        _ => lines.join("\n").trim_end().to_owned(),
    }
}

/// `None` for a package that was only stopped.
pub fn explain(
    plan: &BuildPlan,
    id: PackageId,
    failure: &Failure,
    log: &PackageLog,
) -> Option<Error> {
    let name = &plan.graph[id].name;
    let (stage, status) = match failure {
        Failure::Stopped { .. } => return None,
        Failure::TimedOut => return Some(Error::new(format_args!("package \"{name}\" timed out"))),
        Failure::NeedsEmptyFolder(why) => {
            return Some(Error::new(format_args!("package \"{name}\": {why}")));
        }
        Failure::Other(error) => {
            return Some(error.clone().note(format_args!("while building package \"{name}\"")));
        }
        Failure::Command { stage, status } => (stage, status),
    };
    let output = log.last_commands_output();
    let lines = error_lines(&output);
    let missing = lines.join("\n");
    let missing = Missing::in_error(&missing)
        .or_else(|| cmake::asked_of_pkg_config(&output).map(Missing::Library));
    let mut lines = shortened(lines);
    // In a later step, CMake may be speaking of an external project's files.
    if matches!(stage, Stage::Configure) {
        lines = cmake::with_full_paths(&lines, &plan.graph[id].path);
    }
    let error =
        Error::new(format_args!("package \"{name}\" failed in its {stage} step ({status})"))
            .note(&lines)
            .note(format_args!("log: {}", plan.overlay.workspace.shown(log.path())));
    let was_killed = status.signal() == Some(9) || KILLED.iter().any(|it| output.contains(it));
    Some(match missing {
        _ if DISK_FULL.iter().any(|it| output.contains(it)) => {
            error.help("the disk is full: free some space and build again")
        }
        _ if was_killed => error.help(
            "it was killed, most likely for want of memory: free some, add swap or lower --jobs",
        ),
        Some(missing) => match missing.remedy(plan, id) {
            Some(remedy) => error.help(remedy),
            None => error,
        },
        None => {
            cmake::about_path(&output, &plan.graph[id].path).into_iter().fold(error, Error::help)
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_error_is_shown_with_its_place_and_without_the_progress_around_it() {
        let output = "[ 50%] Building C object a.o\nb.c:1:1: warning: old\na.c: In function 'f':\n\
                      a.c:2:3: error: no\n    2 | x\ngmake[2]: *** [a.o] Error 1\n";
        assert_eq!(
            error_lines(output).join("\n"),
            "a.c: In function 'f':\na.c:2:3: error: no\n    2 | x"
        );
    }
}
