//! Living with tools that put back an old `PATH`, as a venv's `deactivate` does.
//!
//! That value knows nothing of the activations since: it lacks the entries of the active workspace,
//! and has those of one that was left. A venv's copy is kept up to date. For any other tool, the sign
//! is that its own entry goes at the same time.
//!
//! The scripts of a conda environment may also set a list outright or unset it, as RoboStack's do with
//! `AMENT_PREFIX_PATH`. There the sign is that `CONDA_PREFIX` changes.

use std::collections::HashSet;
use std::ffi::{OsStr, OsString};
use std::fmt::{self, Display};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use super::list::{Entries, entries, join};
use super::undo::Undo;
use crate::env::conda;
use crate::system::Environment;

const PATH: &str = "PATH";
/// Of `seen` and of `past` each. The memory is passed as an argument, and so has a limit.
const MOST_ENTRIES: usize = 4096;
/// These name what the user has activated by hand.
const OWNERS: [&str; 4] =
    ["AMENT_PREFIX_PATH", "COLCON_PREFIX_PATH", "CONDA_PREFIX", "VIRTUAL_ENV"];

/// Stands for an entry in the memory, where it takes less room than the path.
type Digest = u32;

/// What a shell remembers of its `PATH`, as three tokens among those of its notices.
#[derive(Debug, Default)]
pub struct PathMemory {
    /// The entries after the previous refresh.
    seen: Vec<Digest>,
    /// Those that activations have added, the latest first.
    past: Vec<Digest>,
    /// `CONDA_PREFIX` after the previous refresh. Empty before the first.
    conda: Vec<Digest>,
}

impl PathMemory {
    pub fn parse(memory: &str) -> Self {
        let digests = |label: &str| {
            let token = memory.split(',').find_map(|token| token.strip_prefix(label));
            let digests = token.into_iter().flat_map(|token| token.split('.'));
            digests.filter_map(|digest| Digest::from_str_radix(digest, 16).ok()).collect()
        };
        Self { seen: digests("seen"), past: digests("past"), conda: digests("prefix") }
    }

    pub fn has_past(&self) -> bool {
        !self.past.is_empty()
    }

    /// To be called with the environment that a refresh ends with.
    pub fn note(&mut self, environment: &Environment) {
        self.seen = entries(environment.get(PATH)).into_iter().map(digest).collect();
        self.conda = vec![conda_digest(environment)];
    }

    /// Mends `environment` if its `PATH` has been put back. `active` is the present activation.
    /// Returns whether that must be made afresh, over lists that conda has replaced.
    pub fn repair(&mut self, environment: &mut Environment, mut active: Option<&mut Undo>) -> bool {
        let has_switched = self.conda.iter().any(|seen| *seen != conda_digest(environment));
        let mut is_disowned = false;
        match &mut active {
            // Activating afresh would switch back to the workspace's own conda environment.
            Some(undo) if has_switched && undo.value(conda::PREFIX.as_ref()).is_some() => {
                self.bring_back(environment, undo);
            }
            Some(undo) if has_switched => is_disowned = disown_replaced_lists(undo, environment),
            _ => {}
        }
        self.repair_path(environment, active.as_deref());
        is_disowned
    }

    fn repair_path(&mut self, environment: &mut Environment, active: Option<&Undo>) {
        let ours = active.map(|undo| undo.added(PATH.as_ref())).unwrap_or_default();
        let ours: Vec<Digest> = ours.into_iter().map(digest).collect();
        let is_ours: HashSet<_> = ours.iter().copied().collect();
        self.past.retain(|entry| !is_ours.contains(entry));
        if self.is_put_back(environment, &is_ours) {
            self.remove_past(environment, active);
            active.into_iter().for_each(|undo| self.bring_back(environment, undo));
        }
        self.past.splice(..0, ours);
    }

    /// Whether the first entry of somebody else's has gone since the last refresh, or all of `ours`.
    fn is_put_back(&self, environment: &Environment, ours: &HashSet<Digest>) -> bool {
        let now: HashSet<_> = entries(environment.get(PATH)).into_iter().map(digest).collect();
        let (ours, others): (Vec<_>, Vec<_>) = self.seen.iter().partition(|it| ours.contains(it));
        let is_gone = |entry: &Digest| !now.contains(entry);
        others.first().is_some_and(is_gone) || (ours.len() > 1 && ours.iter().all(is_gone))
    }

    /// Removes the entries of workspaces that were left, unless the user has sourced one by hand.
    fn remove_past(&self, environment: &mut Environment, active: Option<&Undo>) {
        let mut own = environment.clone();
        active.into_iter().for_each(|undo| undo.take_back(&mut own));
        let is_wanted = |entry: &[u8]| {
            let entry = Path::new(OsStr::from_bytes(entry));
            OWNERS.iter().flat_map(|name| own.entries(name)).any(|root| entry.starts_with(root))
        };
        let mut list = entries(environment.get(PATH));
        let count = list.len();
        list.retain(|entry| {
            let known = digest(entry);
            !self.past.contains(&known) || self.seen.contains(&known) || is_wanted(entry)
        });
        if list.len() < count {
            environment.set(PATH, join(&list));
        }
    }

    /// Restores the lost entries of the active workspace. conda's compiler packages put back other
    /// lists too. Nothing is remembered of those, so one is mended only if it has lost them all.
    fn bring_back(&self, environment: &mut Environment, undo: &Undo) {
        for (name, activated) in undo.paths() {
            let (added, mut list) = (undo.added(name), entries(environment.get(name)));
            let mut lost: Entries = added.iter().filter(|it| !list.contains(it)).copied().collect();
            if name == PATH {
                lost.retain(|entry| self.seen.contains(&digest(entry)));
            }
            if lost.is_empty() || (name != PATH && lost.len() < added.len()) {
                continue;
            }
            insert(&mut list, &lost, activated);
            environment.set(name, join(&list));
        }
    }
}

/// Makes each list the shell's own in which no entry is left that only the workspace can have added.
fn disown_replaced_lists(undo: &mut Undo, environment: &Environment) -> bool {
    let conda = conda::active_in(environment);
    let is_condas = |entry: &[u8]| {
        conda.as_ref().is_some_and(|it| Path::new(OsStr::from_bytes(entry)).starts_with(it))
    };
    let is_replaced = |name: &&OsStr| {
        let (mut ours, now) = (undo.added(name), entries(environment.get(name)));
        ours.retain(|entry| !entry.is_empty() && !is_condas(entry));
        *name != PATH && !ours.is_empty() && !ours.iter().any(|entry| now.contains(entry))
    };
    let names = undo.paths().map(|(name, _)| name).filter(is_replaced);
    let replaced: Vec<OsString> = names.map(OsStr::to_owned).collect();
    for name in &replaced {
        undo.adopt(name, None);
    }
    !replaced.is_empty()
}

fn conda_digest(environment: &Environment) -> Digest {
    digest(environment.get(conda::PREFIX).unwrap_or_default().as_bytes())
}

/// A `saved` copy of `PATH`, after an activation is `left` and another leads from `base` to `now`.
pub fn carry_over(
    saved: &OsStr,
    left: Option<&Undo>,
    base: &Environment,
    now: &Environment,
) -> OsString {
    let mut copy = Environment::from_iter([(PATH, saved)]);
    left.into_iter().for_each(|undo| undo.take_back(&mut copy));
    let (mut list, entered) = (entries(copy.get(PATH)), Undo::between(base, now));
    insert(&mut list, &entered.added(PATH.as_ref()), entries(now.get(PATH)));
    join(&list)
}

/// Puts each of the `missing` entries before what follows it in `order`.
fn insert<'a>(list: &mut Entries<'a>, missing: &[&[u8]], order: Entries<'a>) {
    let mut place = list.len();
    for entry in order.into_iter().rev() {
        match list.iter().position(|other| *other == entry) {
            Some(found) => place = found,
            None if missing.contains(&entry) => list.insert(place, entry),
            None => {}
        }
    }
}

impl Display for PathMemory {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (label, digests) in
            [("seen", &self.seen), ("past", &self.past), ("prefix", &self.conda)]
        {
            write!(f, ",{label}")?;
            digests.iter().take(MOST_ENTRIES).try_for_each(|digest| write!(f, ".{digest:x}"))?;
        }
        Ok(())
    }
}

fn digest(entry: &[u8]) -> Digest {
    let [a, b, c, d, ..] = *blake3::hash(entry).as_bytes();
    Digest::from_le_bytes([a, b, c, d])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn path(value: &str) -> Environment {
        Environment::from_iter([(PATH, value)])
    }

    /// What `now` becomes in a shell that had `seen`, under an activation from `before` to `after`.
    fn inside([before, after, seen, now]: [&str; 4]) -> Environment {
        let (mut memory, mut now) = (PathMemory::default(), path(now));
        memory.note(&path(seen));
        let undo = Undo::between(&path(before), &path(after));
        PathMemory::parse(&memory.to_string()).repair_path(&mut now, Some(&undo));
        now
    }

    #[test]
    fn the_workspaces_entries_come_back_in_their_places() {
        let (before, after) = ("/venv:/a", "/w1:/w2:/venv:/a:/w3");
        assert_eq!(inside([before, after, after, "/a"]), path("/w1:/w2:/a:/w3"));
        assert_eq!(inside([before, after, after, "/other:/a"]), path("/other:/w1:/w2:/a:/w3"));
        assert_eq!(inside([before, after, after, before]), path(after));
    }

    #[test]
    fn what_the_user_removed_stays_removed() {
        let (before, after) = ("/venv:/a", "/w1:/w2:/venv:/a");
        assert_eq!(inside([before, after, after, "/w2:/venv:/a"]), path("/w2:/venv:/a"));
        assert_eq!(inside([before, after, "/w2:/venv:/a", "/a"]), path("/w2:/a"));
        assert_eq!(inside(["/a", "/w:/a", "/w:/a", "/a"]), path("/a"));
    }

    #[test]
    fn the_entries_of_a_workspace_that_was_left_go_unless_the_user_sourced_it() {
        let outside = |seen: &str, mut now: Environment| {
            let mut memory = PathMemory::default();
            let undo = Undo::between(&path("/a"), &path("/ws/bin:/a"));
            memory.repair_path(&mut path("/ws/bin:/a"), Some(&undo));
            memory.note(&path(seen));
            PathMemory::parse(&memory.to_string()).repair(&mut now, None);
            now.get(PATH).unwrap().to_owned()
        };
        assert_eq!(outside("/venv:/a", path("/ws/bin:/a")), "/a");
        assert_eq!(outside("/a", path("/ws/bin:/a")), "/ws/bin:/a");
        let sourced = [(PATH, "/ws/bin:/a"), ("COLCON_PREFIX_PATH", "/ws")];
        assert_eq!(outside("/venv:/a", Environment::from_iter(sourced)), "/ws/bin:/a");
    }
}
