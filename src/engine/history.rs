//! What the phases of a package's builds have read and written.

use std::collections::HashSet;
use std::ops::{Index, IndexMut};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::graph::Entry;
use super::state::{Scope, State};
use super::{Cleared, InputChange, Roots, TaskGraph, hash_of};
use crate::system::paths;
use crate::trace::{Aspect, Input, Places, Used, Zone};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Phase {
    Configure,
    Build,
    Install,
}

/// It is large, so it is read only when a record's [`Shortcut`](super::Shortcut) does not hold.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct History([TaskGraph; 3]);

impl History {
    pub fn graphs(&self) -> &[TaskGraph] {
        &self.0
    }

    fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.0.iter().flat_map(|graph| &graph.entries)
    }

    /// See [`TaskGraph::is_sound`].
    pub fn is_sound(&self) -> bool {
        self.0.iter().all(TaskGraph::is_sound)
    }

    /// All that its tasks have used or written, with repeats.
    pub fn inputs(&self) -> impl Iterator<Item = &Input> {
        self.entries().map(|entry| &entry.input)
    }

    pub fn graphs_mut(&mut self) -> &mut [TaskGraph] {
        &mut self.0
    }

    /// Puts `stand_in` in place of the input `file`, and returns whether it had that. The tasks that
    /// used it are then out of date.
    pub fn hide(&mut self, file: &Path, stand_in: &Path) -> bool {
        let mut is_found = false;
        for entry in self.0.iter_mut().flat_map(|graph| &mut graph.entries) {
            if entry.input.path == file && entry.input.aspect != Aspect::Output {
                *entry = Entry::new(Input::new(entry.input.aspect, stand_in), entry.program);
                is_found = true;
            }
        }
        is_found
    }

    /// The paths that its tasks used, each with whether it was looked for in vain.
    pub fn used_paths(&self) -> impl Iterator<Item = (&Input, bool)> {
        let used = self.entries().filter(|it| it.input.aspect.is_on_disk());
        used.map(|entry| (&entry.input, entry.state == State::Missing))
    }

    /// See [`TaskGraph::clear`]. A configure phase runs whole or not at all, and `spares` says which
    /// of its files it will tidy by itself.
    pub fn clear(
        &mut self,
        phase: Phase,
        places: &Places,
        spares: &dyn Fn(&Path) -> bool,
    ) -> Cleared {
        if phase == Phase::Configure {
            self[phase].mark_dirty();
        }
        self[phase].clear(places, (phase == Phase::Configure).then_some(spares))
    }

    /// What has changed, each path once and sources first.
    pub fn check(&mut self, scope: &Scope) -> Vec<InputChange> {
        let mut changes = Vec::from_iter(self.0.iter_mut().flat_map(|graph| graph.check(scope)));
        let order = |it: &InputChange| {
            let rank = match it.aspect.is_on_disk().then(|| scope.places.zone(&it.path)) {
                Some(Zone::Source) => 0,
                Some(Zone::Install) => 2,
                Some(Zone::Build) => 4,
                Some(_) => 1,
                None => 3,
            };
            (rank, it.path.clone())
        };
        changes.sort_by_cached_key(order);
        changes.dedup_by_key(|it| order(it));
        changes
    }

    pub fn used(&self) -> Vec<Used> {
        self.0.iter().flat_map(TaskGraph::used).collect()
    }

    pub fn gaps(&self) -> impl Iterator<Item = &str> {
        self.0.iter().flat_map(TaskGraph::gaps)
    }

    /// Where the package's inputs include `files` that it has just installed, or their folders,
    /// takes those as they are now. Otherwise its own install would make it out of date.
    pub fn accept_install(&mut self, scope: &Scope, files: &[PathBuf]) {
        let touched: HashSet<&Path> = files.iter().flat_map(|file| file.ancestors()).collect();
        let base = &scope.places.install_base;
        let is_own = |input: &Input| {
            paths::is_within(&input.path, base)
                && input.path.strip_prefix(base).is_ok_and(|it| touched.contains(it))
        };
        self.0.iter_mut().for_each(|graph| graph.accept(scope, is_own));
    }

    /// The hash of all that was read, the same wherever the workspace is.
    pub fn key(&self, places: &Places, roots: &Roots) -> blake3::Hash {
        let facts = self.entries().filter_map(|entry| {
            let (aspect, path) = (entry.input.aspect, &entry.input.path);
            let value = match &entry.state {
                State::Digest(digest) if aspect.is_read() && places.zone(path) != Zone::Build => {
                    *digest
                }
                State::Value { build, .. } if aspect == Aspect::Variable => (*build)?,
                State::Names(names, _)
                    if aspect == Aspect::Names && places.zone(path) == Zone::Source =>
                {
                    hash_of(names.iter().map(|name| name.as_os_str().as_encoded_bytes()))
                }
                _ => return None,
            };
            Some(*hash_of([&roots.portable(path)[..], value.as_bytes()]).as_bytes())
        });
        hash_of(std::collections::BTreeSet::from_iter(facts))
    }
}

/// For an action that has no phases.
impl From<TaskGraph> for History {
    fn from(graph: TaskGraph) -> Self {
        Self([TaskGraph::default(), graph, TaskGraph::default()])
    }
}

impl Index<Phase> for History {
    type Output = TaskGraph;

    fn index(&self, phase: Phase) -> &TaskGraph {
        &self.0[phase as usize]
    }
}

impl IndexMut<Phase> for History {
    fn index_mut(&mut self, phase: Phase) -> &mut TaskGraph {
        &mut self.0[phase as usize]
    }
}
