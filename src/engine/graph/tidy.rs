//! Keeping a graph to what will be needed.

use std::path::Path;

use foldhash::{HashMap, HashSet};

use super::TaskGraph;
use crate::engine::state::State;
use crate::trace::{Aspect, Input};

impl TaskGraph {
    pub(super) fn has_children(&self) -> Vec<bool> {
        let mut has_children = vec![false; self.tasks.len()];
        self.tasks.iter().skip(1).for_each(|task| has_children[task.parent] = true);
        has_children
    }

    /// Drops temporary files, and the inputs that a task makes for itself or has made under it.
    /// But what the phase's own task reads of fetched sources counts, as their `CMakeLists.txt`.
    pub(super) fn tidy_tasks(&mut self, is_fetched: &dyn Fn(&Path) -> bool) {
        let mut makers: HashMap<&Path, Vec<usize>> = HashMap::default();
        for (at, task) in self.tasks.iter_mut().enumerate() {
            for list in [&mut task.inputs, &mut task.outputs] {
                list.sort_unstable();
                list.dedup();
            }
            task.outputs.iter().for_each(|&it| {
                makers.entry(&self.entries[it as usize].input.path).or_default().push(at)
            });
        }
        let mut inner: HashMap<u32, HashSet<usize>> = HashMap::default();
        for (at, entry) in (0..).zip(&self.entries) {
            let Input { aspect, path } = &entry.input;
            // A link of its own may lead through one that is not.
            for &maker in
                makers.get(&**path).into_iter().flatten().filter(|_| *aspect != Aspect::Route)
            {
                if !aspect.is_listing() {
                    let counts = aspect.is_read() && is_fetched(path);
                    let above = self.ancestors(maker).filter(|&it| it != 0 || !counts);
                    inner.entry(at).or_default().extend(above.chain([maker]));
                } else if is_fetched(path) {
                    // A file that the user adds there is no reason to fetch again.
                    inner.entry(at).or_default().insert(maker);
                }
            }
        }
        let is_there = |&it: &u32| self.entries[it as usize].state != State::Missing;
        let has_files =
            Vec::from_iter(self.tasks.iter().map(|task| task.outputs.iter().any(is_there)));
        let is_inner = self.mask(inner.keys().copied());
        for (at, task) in self.tasks.iter_mut().enumerate() {
            task.inputs.retain(|&it| !is_inner[it as usize] || !inner[&it].contains(&at));
            // What one task made and another removed ties the two together, if both last.
            task.outputs.retain(|&it| {
                let entry = &self.entries[it as usize];
                let lasting = makers[&*entry.input.path].iter().filter(|&&maker| has_files[maker]);
                entry.state != State::Missing || (has_files[at] && lasting.count() > 1)
            });
        }
        self.bookkeeping.sort_unstable();
        self.bookkeeping.dedup();
        self.bookkeeping.retain(|path| path.symlink_metadata().is_ok());
    }

    /// A task that has left nothing behind, as a test compile does, is part of its parent's work.
    pub(super) fn fold(&mut self) {
        let mut stays = Vec::from_iter(self.tasks.iter().map(|task| !task.outputs.is_empty()));
        for at in (1..self.tasks.len()).rev() {
            let parent = self.tasks[at].parent;
            if stays[at] {
                stays[parent] = true;
                continue;
            }
            let mut task = std::mem::take(&mut self.tasks[at]);
            let parent = &mut self.tasks[parent];
            parent.inputs.append(&mut task.inputs);
            parent.is_unfinished |= task.is_unfinished && task.gap.is_some();
            parent.gap = parent.gap.take().or(task.gap);
        }
        stays[0] = true;
        let indices = new_indices(&stays);
        let mut stays = stays.into_iter();
        self.tasks.retain(|_| stays.next() == Some(true));
        self.tasks.iter_mut().for_each(|task| task.parent = indices[task.parent] as usize);
    }

    /// Puts the entries in order. Unused ones go, but after a failure those of files that were read
    /// stay, because [`Self::former_times`] needs them.
    pub(super) fn compact(&mut self) {
        let used = self
            .tasks
            .iter()
            .flat_map(|task| task.inputs.iter().chain(&task.outputs).chain(&task.triggers));
        let is_used = self.mask(used.copied());
        let is_settled = self.is_finished && !self.is_dirty();
        let entries = std::mem::take(&mut self.entries).into_iter().enumerate();
        let mut entries: Vec<_> = entries
            .filter(|(at, it)| is_used[*at] || (!is_settled && it.input.aspect.is_read()))
            .collect();
        entries.sort_unstable_by(|(_, a), (_, b)| {
            (a.input.path.as_os_str(), a.input.aspect)
                .cmp(&(b.input.path.as_os_str(), b.input.aspect))
        });
        let mut indices = vec![0; is_used.len()];
        entries.iter().zip(0..).for_each(|((old, _), new)| indices[*old] = new);
        self.entries = entries.into_iter().map(|(_, entry)| entry).collect();
        for task in &mut self.tasks {
            for list in [&mut task.inputs, &mut task.outputs, &mut task.triggers] {
                list.iter_mut().for_each(|at| *at = indices[*at as usize]);
                list.sort_unstable();
                list.dedup();
            }
        }
    }
}

/// Where each item will be once only those that stay are left.
fn new_indices(stays: &[bool]) -> Vec<u32> {
    stays
        .iter()
        .scan(0, |next, &stays| Some(std::mem::replace(next, *next + u32::from(stays))))
        .collect()
}
