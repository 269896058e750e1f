//! Telling the logs of past runs from what else is in a log base.

use std::path::{Path, PathBuf};

use jiff::civil::DateTime;

use crate::package::PackageName;
use crate::system::guard::{self, Proof, Proven};
use crate::system::mark::{self, Kind, Mark, Origin};
use crate::system::read;
use crate::workspace::{Workspace, is_at_home};

pub(super) const TIME: &str = "%Y-%m-%d_%H-%M-%S";
/// Each package's logs.
pub(super) const FILES: [&str; 4] =
    ["command.log", "stdout.log", "stderr.log", "stdout_stderr.log"];

/// The files of this workspace's runs, colcon's too, and the links that would be left dangling.
pub fn made_in(workspace: &Workspace, base: &Path) -> Vec<Proven> {
    let (mut made, mut runs) = (Vec::new(), Vec::new());
    for run in guard::entries(base).filter(|it| !it.is_symlink()) {
        let files = match Mark::read(&run, Kind::Logs) {
            Some(mark) => match mark.origin(&workspace.root, &run) {
                Origin::Here | Origin::Inherited => {
                    let names = mark.made.iter().map(Path::new).chain([Path::new(mark::FILE)]);
                    names.map(|name| run.join(name)).collect()
                }
                Origin::Another | Origin::Displaced => continue,
            },
            None => {
                let files = unmarked_files(&run);
                let root = [workspace.root.as_os_str().as_encoded_bytes(), b"/"].concat();
                let names_root = |file: &PathBuf| {
                    read::head(file, 64 << 10).windows(root.len()).any(|it| it == root)
                };
                if files.is_empty()
                    || !(is_at_home(workspace, &run) || files.iter().any(names_root))
                {
                    continue;
                }
                files
            }
        };
        made.extend(files.iter().filter_map(|file| Proof::RecordedIn(base).of(file)));
        runs.push(run);
    }
    let is_spent = |link: &Path| {
        let latest = target_of_latest(link).unwrap_or_default();
        let run = target_of_latest(&latest).unwrap_or(latest);
        run.is_absolute() && (!run.exists() || runs.contains(&run))
    };
    let links = guard::entries(base).filter(|link| is_spent(link));
    made.extend(links.filter_map(|link| Proof::RecordedIn(base).of(&link)));
    made
}

/// What one package printed in one run.
pub struct PastLog {
    pub package: PackageName,
    pub is_of_tests: bool,
    pub file: PathBuf,
}

/// Those of this workspace's builds and tests, colcon's too.
pub fn newest_first(workspace: &Workspace, base: &Path) -> Vec<PastLog> {
    let mut logs = Vec::new();
    for run in guard::entries(base) {
        let Some(verb @ ("build" | "test")) = verb_of(&run) else { continue };
        let origin = Mark::read(&run, Kind::Logs).map(|it| it.origin(&workspace.root, &run));
        let folders = guard::entries(&run).filter(|_| origin != Some(Origin::Another));
        logs.extend(folders.filter_map(|folder| {
            // The run's name has only the second, and in local time.
            let began = folder.join(FILES[0]).metadata().ok()?.modified().ok()?;
            let package = folder.file_name()?.to_str()?.into();
            let file = folder.join(FILES[3]);
            Some((began, PastLog { package, is_of_tests: verb == "test", file }))
        }));
    }
    logs.sort_by_key(|(began, _)| *began);
    logs.into_iter().rev().map(|(_, log)| log).collect()
}

/// Where `link` leads, if it is a `latest` or `latest_VERB` as devros and colcon make them.
pub fn target_of_latest(link: &Path) -> Option<PathBuf> {
    let target = link.read_link().ok().filter(|it| it.iter().count() == 1)?;
    let (name, path) = (link.file_name()?.to_str()?, link.with_file_name(&target));
    let is_gone = path.symlink_metadata().is_err();
    let is_a_tools = if name == "latest" {
        target.to_str()?.starts_with("latest_") && (is_gone || target_of_latest(&path).is_some())
    } else {
        verb_of(&path) == Some(name.strip_prefix("latest_")?)
            && (is_gone || path.join(mark::FILE).exists() || !unmarked_files(&path).is_empty())
    };
    is_a_tools.then_some(path)
}

/// From `VERB_DATE_TIME` or `VERB_DATE_TIME_COUNT`.
fn verb_of(run: &Path) -> Option<&str> {
    let (verb, rest) = run.file_name()?.to_str()?.split_once('_')?;
    let (time, count) = rest.split_at_checked(19)?;
    let is_count = count.is_empty() || count.strip_prefix('_')?.parse::<u32>().is_ok();
    (is_count && DateTime::strptime(TIME, time).is_ok()).then_some(verb)
}

/// The files of a run by colcon or devros 0.1, which are known by how its logs open.
fn unmarked_files(run: &Path) -> Vec<PathBuf> {
    if verb_of(run).is_none() {
        return Vec::new();
    }
    let opening = read::head(&run.join("logger_all.log"), 256);
    let is_colcons = String::from_utf8_lossy(&opening).contains(":colcon:Command line arguments");
    let mut files = Vec::new();
    for package in guard::entries(run) {
        let commands = package.join(FILES[0]);
        let has_commands =
            Proof::OpensWith(&["cd ", "Invoking command in "]).of(&commands).is_some();
        let ran_nothing = FILES.iter().all(|it| Proof::Holds(b"").of(&package.join(it)).is_some());
        if has_commands || ran_nothing {
            files.extend(FILES.map(|name| package.join(name)));
        }
        if is_colcons && (has_commands || package.join("streams.log").is_file()) {
            files.extend(FILES.iter().chain(&["streams.log"]).map(|name| package.join(name)));
        }
    }
    if is_colcons {
        files.extend(["events.log", "logger_all.log"].map(|name| run.join(name)));
    } else if !files.is_empty() {
        files.push(run.join("timings.html"));
    }
    files.sort_unstable();
    files.dedup();
    files
}
