//! Clones that are not at their listed versions, as after a pull has changed a `.repos` file.
//! No server is asked, so a branch that the remote has moved on is at its version.

use std::cell::LazyCell;
use std::path::Path;

use super::git::Git;
use super::lock::{self, Lock};
use super::refs::Refs;
use super::synced::Synced;
use super::version::Version;
use super::{Children, Entry, Listing};
use crate::report::{Error, Result, printable};
use crate::system::Environment;

pub(super) enum Placement {
    AtVersion,
    Elsewhere(Drift),
}

pub struct Drift {
    /// `on main`, or `at 41d07aa`.
    pub found: String,
    /// Whether the user has switched to a branch since `sync` brought the listed version.
    pub is_own_branch: bool,
    /// Whether it surely has another version than the listed one, and not by the user's choice.
    pub is_left_over: bool,
    commit: String,
}

impl Drift {
    /// `deps.repos:2: src/core is at 41d07aa, not at 1.4.0`.
    pub fn described(&self, entry: &Entry) -> Error {
        let (folder, version) = (printable(entry.folder()), entry.shown_version());
        entry.error(format_args!("{folder} is {}, not at {version}", self.found))
    }
}

/// The clones that have neither their listed version nor the commit that the lock has for that.
/// One that cannot be read is left for `sync` to tell of.
pub fn find<'a>(
    root: &Path,
    listing: &'a Listing,
    environment: &Environment,
) -> Vec<(&'a Entry, Drift)> {
    let lock = LazyCell::new(|| lock::read(root, listing).ok());
    let is_locked = |entry: &Entry, drift: &Drift| {
        lock.as_ref().is_some_and(|lock| {
            (lock.has_versions || !drift.is_left_over)
                && locked_commit(lock, entry) == Some(&drift.commit)
        })
    };
    let mut found = each(root, listing, environment);
    found.retain(|(entry, drift)| !is_locked(entry, drift));
    found
}

pub fn advice(root: &Path) -> &'static str {
    if root.join(lock::FILE).exists() {
        "run `devros sync`, or `devros sync --locked`"
    } else {
        "run `devros sync`"
    }
}

/// For a lock that does not say which versions it was made from, once its commits are checked out:
/// refuses it if a clone has the listed tag at another commit.
pub fn check_tags(root: &Path, listing: &Listing, environment: &Environment) -> Result<()> {
    let children = Children::default();
    for (entry, drift) in each(root, listing, environment) {
        let git = Git { folder: &root.join(entry.folder()), environment, children: &children };
        if tagged(&Refs::of(git), entry.wanted(), &drift.commit)?.is_some() {
            return Err(lock::other_version(entry, &drift.commit));
        }
    }
    Ok(())
}

fn each<'a>(
    root: &Path,
    listing: &'a Listing,
    environment: &Environment,
) -> Vec<(&'a Entry, Drift)> {
    let (children, mut found) = (Children::default(), Vec::new());
    for entry in listing.entries.iter().filter(|it| it.is_git()) {
        let folder = root.join(entry.folder());
        let git = Git { folder: &folder, environment, children: &children };
        // A link leads to a checkout that the user has chosen, and that `sync` never moves.
        if !folder.is_symlink()
            && folder.join(".git").exists()
            && let Ok(Placement::Elsewhere(drift)) = placement(git, entry)
        {
            found.push((entry, drift));
        }
    }
    found
}

fn locked_commit<'a>(lock: &'a Lock, entry: &Entry) -> Option<&'a String> {
    let entries = &lock.listing.entries;
    entries[entries.binary_search_by(|it| it.path.cmp(&entry.path)).ok()?].version.as_ref()
}

pub(super) fn placement(git: Git, entry: &Entry) -> Result<Placement> {
    let (refs, wanted) = (Refs::of(git), entry.wanted());
    let branch = refs.branch()?;
    if let Version::Branch(name) | Version::Name(name) = wanted
        && branch.as_deref() == Some(name)
    {
        return Ok(Placement::AtVersion);
    }
    let Some(commit) = refs.head()? else { return Ok(Placement::AtVersion) };
    let synced = Synced::read(git.folder);
    let is_list_changed = synced.as_ref().is_some_and(|it| it.version != entry.listed_version());
    let is_at_version = match wanted {
        _ if !is_list_changed && synced.as_ref().is_some_and(|it| it.commit == commit) => true,
        // Only the remote knows its default branch.
        Version::Default => branch.is_some() && !is_list_changed,
        Version::Commit(id) | Version::Name(id) => commit.starts_with(&id.to_ascii_lowercase()),
        Version::Branch(_) | Version::Tag(_) => false,
    };
    if is_at_version {
        return Ok(Placement::AtVersion);
    }
    let tag = tagged(&refs, wanted, &commit)?;
    let named = match wanted {
        // As in `origin/main`.
        Version::Name(name) if tag.is_none() && name.contains('/') => {
            refs.commit(&format!("refs/remotes/{name}"), None)?
        }
        _ => tag,
    };
    if named.as_ref() == Some(&commit) {
        return Ok(Placement::AtVersion);
    }
    let is_fixed = named.is_some() || matches!(wanted, Version::Commit(_));
    Ok(Placement::Elsewhere(Drift {
        is_own_branch: branch.is_some() && synced.is_some() && !is_list_changed,
        is_left_over: is_list_changed || (synced.is_none() && is_fixed),
        found: match branch {
            Some(branch) => format!("on {}", printable(branch)),
            None => format!("at {:.7}", printable(&commit)),
        },
        commit,
    }))
}

/// The commit of the clone's tag with that name.
fn tagged(refs: &Refs, wanted: Version, head: &str) -> Result<Option<String>> {
    match wanted {
        Version::Tag(name) | Version::Name(name) => {
            refs.commit(&format!("refs/tags/{name}"), Some(head))
        }
        _ => Ok(None),
    }
}
