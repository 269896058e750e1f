//! Making sense of a package's output: its warnings, its error, and the likely cause.

use std::collections::HashSet;
use std::os::unix::process::ExitStatusExt;

use super::Survey;
use super::run::{Failure, PackageLog};
use crate::package::PackageId;
use crate::report::Error;

/// CMake may print this with no line break before it.
const TRACING: &str = "Running with expanded trace output on.";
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
        Failure::Other(_) | Failure::Spoilt(_) | Failure::TimedOut => false,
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
pub fn warnings(log: &PackageLog) -> String {
    // ninja passes compilers' messages on through its standard output.
    let (stdout, stderr) = (log.stdout(), log.stderr());
    let is_kept = |line: &&str| line.starts_with([' ', '\n']) || !is_noise(line);
    let stderr: String = stderr.split_inclusive('\n').filter(is_kept).collect();
    let from_ninja = blocks(&stdout).filter(|block| block.contains(": warning: "));
    let mut seen = HashSet::new();
    let distinct = blocks(&stderr)
        .chain(from_ninja)
        .filter(|it| !it.trim().is_empty() && seen.insert(it.trim()));
    shortened(distinct.flat_map(str::lines).collect())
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
    let leads = [
        "-- ",
        "Running with expanded trace",
        "Running with trace",
        "Trace will be written",
        "loading initial cache",
        "Not searching for unused",
        "Consolidate compiler",
        "ninja: build stopped",
    ];
    // devros compiles the bytecode itself, afterwards.
    line.contains("byte-compiling is disabled")
        || line.is_empty()
        || is_step
        || leads.iter().any(|it| line.starts_with(it))
        || (is_makes && (line.contains("] Error ") || line.contains("Waiting for")))
}

/// The lines from the first error on, or else the last ones.
fn error_lines(output: &str) -> String {
    let lines: Vec<&str> = output.lines().filter(|line| !is_noise(line)).collect();
    let signs = [" error: ", "CMake Error", "undefined reference", "Traceback ("];
    let first = lines.iter().position(|line| signs.iter().any(|sign| line.contains(sign)));
    // With the lines that say where the compiler was.
    let is_lead_in = |line: &&&str| line.ends_with([':', ',']) || line.contains("required from");
    let start =
        first.map(|at| at - lines[..at].iter().rev().take(8).take_while(is_lead_in).count());
    shortened(lines[start.unwrap_or(lines.len().saturating_sub(MOST_LINES / 2))..].to_vec())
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
    survey: &Survey,
    id: PackageId,
    failure: &Failure,
    log: &PackageLog,
) -> Option<Error> {
    let name = &survey.graph[id].name;
    let (stage, status) = match failure {
        Failure::Stopped { .. } => return None,
        Failure::TimedOut => return Some(Error::new(format_args!("package \"{name}\" timed out"))),
        Failure::Spoilt(why) => return Some(Error::new(format_args!("package \"{name}\": {why}"))),
        Failure::Other(error) => {
            return Some(error.clone().note(format_args!("while building package \"{name}\"")));
        }
        Failure::Command { stage, status } => (stage, status),
    };
    let output = log.last_commands_output().replace(TRACING, "\n");
    let error =
        Error::new(format_args!("package \"{name}\" failed in its {stage} step ({status})"))
            .note(error_lines(&output))
            .note(format_args!("log: {}", survey.site.workspace.shown(log.path())));
    let was_killed = status.signal() == Some(9) || KILLED.iter().any(|it| output.contains(it));
    Some(match missing_package(&output) {
        _ if DISK_FULL.iter().any(|it| output.contains(it)) => {
            error.help("the disk is full: free some space and build again")
        }
        _ if was_killed => {
            error.help("it was killed, most likely for want of memory: try a smaller --jobs")
        }
        Some(missing) => match remedy(survey, id, missing) {
            Some(remedy) => error.help(remedy),
            None => error,
        },
        None => {
            match survey.graph[id].path.to_string_lossy().chars().find(|it| "\"\\;$#".contains(*it))
            {
                Some(odd) if output.contains("CMake") || output.contains("make") => {
                    error.help(format_args!(
                        "CMake often fails on a path with {odd} in it: try another folder"
                    ))
                }
                _ => error,
            }
        }
    })
}

/// What a tool could not find.
#[derive(Debug, PartialEq, Eq, Clone, Copy)]
enum Missing<'a> {
    Package(&'a str),
    /// The first folder of a header's path, which by convention is its package.
    Header(&'a str),
}

fn missing_package(output: &str) -> Option<Missing<'_>> {
    let word_after = |lead: &str| {
        let rest = output.split_once(lead)?.1.trim_start_matches([' ', '\n', '"', '\'']);
        rest.split(|c: char| !c.is_ascii_alphanumeric() && !"_-".contains(c))
            .next()
            .filter(|it| !it.is_empty())
    };
    let leads = ["By not providing \"Find", "configuration file provided by", "No module named"];
    let header = || {
        word_after("fatal error:")
            .filter(|_| output.contains("No such file") || output.contains("file not found"))
    };
    leads
        .into_iter()
        .find_map(word_after)
        .map(Missing::Package)
        .or_else(|| header().map(Missing::Header))
}

fn remedy(survey: &Survey, id: PackageId, missing: Missing) -> Option<String> {
    let (Missing::Package(name) | Missing::Header(name)) = missing;
    let (graph, site) = (survey.graph, survey.site);
    let manifest = site.workspace.shown(&graph[id].manifest);
    Some(match graph.find(name) {
        Some(found) if found == id => return None,
        Some(found) if !graph.closure(id).contains(&found) => {
            format!(
                "{name} is in this workspace but is not declared: add <depend>{name}</depend> to {manifest}"
            )
        }
        _ if matches!(missing, Missing::Header(_)) => return None,
        Some(_) => format!("{name} is built, but does not install what is asked of it here"),
        None if graph.ignores(name) => {
            format!("{name} is skipped by skip_packages or --packages-ignore")
        }
        None if site.underlays.is_empty() => format!(
            "{name} is not in this workspace, and there is no underlay: source a ROS distribution, \
             or name one in devros.toml: [workspace] underlays = [\"/opt/ros/jazzy\"]"
        ),
        None => format!(
            "neither this workspace nor an underlay has {name}: try `rosdep install --from-paths src --ignore-src`"
        ),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_error_is_shown_with_its_place_and_without_the_progress_around_it() {
        let output = "[ 50%] Building C object a.o\nb.c:1:1: warning: old\na.c: In function 'f':\n\
                      a.c:2:3: error: no\n    2 | x\ngmake[2]: *** [a.o] Error 1\n";
        assert_eq!(error_lines(output), "a.c: In function 'f':\na.c:2:3: error: no\n    2 | x");
    }

    #[test]
    fn what_was_not_found_is_read_from_each_tools_words() {
        let cmake = "Could not find a package configuration file provided by\n  \"nav_msgs\" with";
        assert_eq!(missing_package(cmake), Some(Missing::Package("nav_msgs")));
        assert_eq!(missing_package("No module named 'gen.sub'"), Some(Missing::Package("gen")));
        let gcc = "a.c:1:10: fatal error: core/core.h: No such file or directory";
        assert_eq!(missing_package(gcc), Some(Missing::Header("core")));
    }
}
