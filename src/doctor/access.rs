//! Whether this user can write what a build writes. One build as root is enough to end that.

use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use rustix::fs::{Access, access};
use rustix::io::Errno;
use rustix::process::{getgid, getuid};
use walkdir::WalkDir;

use super::finding::with_some;
use super::{Finding, Verdict};
use crate::exec::quoted;
use crate::report::Error;
use crate::workspace::Workspace;

pub fn check(workspace: &Workspace) -> Verdict {
    let (mut closed, mut tops) = (Vec::new(), Vec::new());
    let mut parents = Vec::new();
    for folder in workspace.output_folders() {
        if folder.exists() {
            // Old logs are never written again.
            let depth = if folder == workspace.log_base() { 0 } else { usize::MAX };
            let found = closed_in(folder, depth, &workspace.state_of(workspace.tree(), "lock"));
            tops.extend((!found.is_empty()).then_some(folder));
            closed.extend(found);
        } else {
            parents.extend(folder.ancestors().find(|it| it.exists()).filter(|it| is_closed(it)));
        }
    }
    parents.sort_unstable();
    parents.dedup();
    let uncreatable = parents.into_iter().map(|parent| {
        Error::in_file(parent, "you cannot write here, so a build cannot make its folders").help(
            "have its owner let you, or set build_base, install_base, log_base and state_dir in \
             [workspace] to folders of your own",
        )
    });
    let unwritable = (!closed.is_empty()).then(|| {
        let describe = |path: &PathBuf| match owner(path) {
            Some(0) => format!("{} belongs to root", workspace.shown(path)),
            Some(user) if !is_own(path) => {
                format!("{} belongs to user {user}", workspace.shown(path))
            }
            _ => format!("{} is read-only", workspace.shown(path)),
        };
        let problem = Error::new("you cannot write to what a build must change");
        with_some(problem, &Vec::from_iter(closed.iter().map(describe)))
            .help(remedy(&closed, &tops))
    });
    let problems = unwritable.into_iter().chain(uncreatable);
    Verdict::of(problems.map(Finding::error), "you can write to the output folders")
}

/// The outermost paths that stand in a build's way.
fn closed_in(folder: &Path, depth: usize, lock: &Path) -> Vec<PathBuf> {
    let mut found = Vec::new();
    let mut walk = WalkDir::new(folder).max_depth(depth).sort_by_file_name().into_iter();
    while let Some(entry) = walk.next() {
        let Ok(entry) = entry else { continue };
        let (path, is_top) = (entry.path(), entry.depth() == 0);
        // Further down, what the user's own tools made read-only is so on purpose.
        let matters = || is_top || path == lock || !is_own(path);
        if (is_top || !entry.path_is_symlink()) && is_closed(path) && matters() {
            found.push(path.to_owned());
            if entry.file_type().is_dir() {
                walk.skip_current_dir();
            }
        }
    }
    found
}

fn remedy(closed: &[PathBuf], tops: &[&Path]) -> String {
    if closed.iter().any(|path| access(path, Access::WRITE_OK) == Err(Errno::ROFS)) {
        "the disk is read-only: mount it for writing, or move the workspace".into()
    } else if closed.iter().all(|path| is_own(path)) {
        format!("run `chmod u+w {}`", Vec::from_iter(closed.iter().map(quoted)).join(" "))
    } else {
        let (user, group) = (getuid().as_raw(), getgid().as_raw());
        // chown would stop at a folder that is a link.
        let real = tops.iter().map(|top| quoted(top.canonicalize().unwrap_or(top.into())));
        format!(
            "a build with sudo or in a container does this; to take them back, run \
             `sudo chown -R {user}:{group} {}`",
            Vec::from_iter(real).join(" ")
        )
    }
}

fn is_closed(path: &Path) -> bool {
    matches!(access(path, Access::WRITE_OK), Err(Errno::ACCESS | Errno::PERM | Errno::ROFS))
}

fn owner(path: &Path) -> Option<u32> {
    path.metadata().ok().map(|found| found.uid())
}

fn is_own(path: &Path) -> bool {
    owner(path) == Some(getuid().as_raw())
}
