//! Work that exists only in one repository.

use std::path::Path;

use super::git::Git;
use super::version::Version;
use crate::report::{Result, count, listed, printable};

/// The last commit that was checked out without a branch. It came from the remote, though no
/// remote branch may hold it.
pub const FETCHED: &str = "refs/devros/fetched";

/// The branches of every remote.
pub const ANY_REMOTE: &str = "--remotes";

/// What git keeps in its folder while it is in the middle of something.
const OPERATIONS: [(&str, &str); 6] = [
    ("rebase-merge", "rebase"),
    ("rebase-apply", "rebase"),
    ("MERGE_HEAD", "merge"),
    ("CHERRY_PICK_HEAD", "cherry-pick"),
    ("REVERT_HEAD", "revert"),
    ("BISECT_LOG", "bisection"),
];

/// A few words on the first that is found. `nested` are the listed repositories inside this one.
pub fn find(git: Git, wanted: Version, nested: &[&Path]) -> Result<Option<String>> {
    if let Some(work) = uncommitted(git, nested)? {
        return Ok(Some(work));
    }
    let branches = git.run(&["for-each-ref", "--format=%(refname)", "refs/heads"])?;
    for branch in branches.lines() {
        if let Some(commits) = unpushed(git, branch, &[ANY_REMOTE])? {
            let name = branch.trim_start_matches("refs/heads/");
            return Ok(Some(format!("{commits} on {}", printable(name))));
        }
    }
    // Other tools leave a clone at the listed commit, or at a tag, and no branch may hold either.
    let mut holders = vec![ANY_REMOTE, "--tags"];
    if let Version::Commit(id) = wanted {
        holders.push(id);
    }
    if let Some(commits) = unpushed(git, "HEAD", &holders)? {
        return Ok(Some(format!("{commits} on no branch")));
    }
    Ok(git.commit("refs/stash")?.map(|_| "stashed changes".into()))
}

pub fn uncommitted(git: Git, nested: &[&Path]) -> Result<Option<String>> {
    let own = git.run(&["rev-parse", "--absolute-git-dir"])?;
    if let Some((_, name)) = OPERATIONS.iter().find(|it| Path::new(&own).join(it.0).exists()) {
        return Ok(Some(format!("an unfinished {name}")));
    }
    let every_change = ["--untracked-files=all", "--ignore-submodules=none", "--no-renames"];
    let status = git.run(&[&["status", "--porcelain", "-z"], &every_change[..]].concat())?;
    let changed = status.split('\0').filter_map(|line| line.get(3..));
    let changed = changed.filter(|path| !nested.iter().any(|it| Path::new(path).starts_with(it)));
    let changed = Vec::from_iter(changed.map(printable));
    Ok((!changed.is_empty()).then(|| format!("uncommitted changes to {}", listed(&changed))))
}

/// `2 unpushed commits`, if `tip` has any that none of `holders` has.
pub fn unpushed(git: Git, tip: &str, holders: &[&str]) -> Result<Option<String>> {
    let question = ["rev-list", "--count", "--ignore-missing", tip, "--not", FETCHED];
    let number = git.run(&[&question, holders, &["--"]].concat())?;
    Ok((number != "0").then(|| count(number.parse().unwrap_or(1), "unpushed commit")))
}
