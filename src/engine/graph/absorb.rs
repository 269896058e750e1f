//! Taking in what a run of the phase did, and finding what it has left out of date.

use std::path::Path;

use foldhash::HashMap;

use super::race::{Race, Run};
use super::sources::is_in_git_folder;
use super::{Entry, Task, TaskGraph};
use crate::engine::state::{Scope, State};
use crate::trace::{Aspect, Input, Seen, TaskKind, Trace};

impl TaskGraph {
    /// Afterwards [`Self::is_dirty`] says whether the build tool has overlooked something.
    pub fn absorb(&mut self, mut trace: Trace, run: &Run, scope: &Scope) {
        let changed = self.update(scope, |_| true);
        let is_changed = self.mask(changed.iter().map(|it| it.0));
        let is_others_doing = |(entry, &is_changed): (&Entry, &bool)| {
            is_changed && !trace.written.contains(&entry.input.path)
        };
        self.leave_to_the_user(
            &Vec::from_iter(self.entries.iter().zip(&is_changed).map(is_others_doing)),
            scope.places,
        );
        let indices = self.enter_tasks(&trace, run);
        let mut has_run = vec![false; self.tasks.len()];
        indices.iter().for_each(|&at| has_run[at] = true);
        self.mark_overlooked(&trace, &has_run, &is_changed, run.has_succeeded);
        self.flag_unfinished(&trace, &indices, run.has_succeeded);

        let mut index: HashMap<Input, u32> =
            self.entries.iter().map(|it| it.input.clone()).zip(0..).collect();
        let mut enter = |graph: &mut Self, input: &Input, program: &str| {
            index.get(input).copied().unwrap_or_else(|| {
                let at = graph.entries.len() as u32;
                let program = graph.program(program);
                graph.entries.push(Entry::new(input.clone(), program));
                index.insert(input.clone(), at);
                at
            })
        };
        let mut entries = vec![None; trace.inputs.len()];
        let is_owned = self.mask(self.tasks.iter().flat_map(|task| &task.outputs).copied());
        let mut is_owned: foldhash::HashSet<u32> =
            (0..).zip(is_owned).filter(|it| it.1).map(|it| it.0).collect();
        for (task, &at) in trace.tasks.iter().zip(&indices) {
            for &input in &task.inputs {
                let Seen { input: it, program, .. } = &trace.inputs[input as usize];
                let entry =
                    *entries[input as usize].get_or_insert_with(|| enter(self, it, program));
                self.tasks[at].inputs.push(entry);
            }
            for output in &task.outputs {
                let entry = enter(self, &Input::new(Aspect::Output, output), "");
                if is_owned.insert(entry) || !is_in_git_folder(output) {
                    self.tasks[at].outputs.push(entry);
                }
            }
        }
        self.sought.extend(std::mem::take(&mut trace.sought));
        for entry in &mut self.entries {
            if entry.state == State::Unknown || entry.input.aspect.is_search() {
                entry.update(scope, &self.sought);
            }
        }
        for (seen, at) in
            trace.inputs.iter().zip(entries).filter_map(|(seen, at)| Some((seen, at? as usize)))
        {
            // An earlier run may have written what this one has only read.
            let as_output = index.get(&Input::new(Aspect::Output, &seen.input.path));
            let before = is_changed.get(at).or_else(|| is_changed.get(*as_output? as usize));
            let is_as_before = before == Some(&false);
            let is_written = trace.written.contains(&seen.input.path);
            let race = Race { seen, is_as_before, is_written, made_before: &self.outdated };
            self.entries[at].doubt_if_raced(&race, run, scope);
        }

        self.bookkeeping.append(&mut trace.bookkeeping);
        self.outdated.retain(|path| !run.has_succeeded && !trace.written.contains(path));
        self.is_finished = run.has_succeeded && !run.is_partial;
        self.tidy_tasks(run.is_fetched);
        self.leave_clones(scope.places);
        self.note_triggers(&trace, &indices);
        if self.is_finished {
            self.mark_unwanted(&trace, &has_run);
        }
        self.fold();
        self.compact();
    }

    /// Adds the trace's new tasks to the graph. Returns the index that each of its tasks has there.
    fn enter_tasks(&mut self, trace: &Trace, run: &Run) -> Vec<usize> {
        let known: HashMap<_, _> = self.tasks.iter().map(|task| task.id).zip(0..).collect();
        let mut indices: Vec<usize> = Vec::new();
        for task in &trace.tasks {
            let at = known.get(&task.id).copied().unwrap_or_else(|| {
                let parent = indices.get(task.parent).copied().unwrap_or(0);
                self.tasks.push(Task {
                    parent,
                    id: task.id,
                    kind: task.kind,
                    is_optional: true,
                    ..Task::default()
                });
                self.tasks.len() - 1
            });
            let own = &mut self.tasks[at];
            own.is_dirty |= task.is_misled;
            own.is_optional &= run.is_partial;
            (own.rule, own.gap) = (task.rule.or(own.rule), task.gap.clone().or(own.gap.take()));
            indices.push(at);
        }
        indices
    }

    /// A script may pass over what is there already, so what a failed one has left must go. But a
    /// task with rules under it has failed by one of those, and their other files are sound.
    fn flag_unfinished(&mut self, trace: &Trace, indices: &[usize], has_succeeded: bool) {
        let has_children = self.has_children();
        for (task, &at) in trace.tasks.iter().zip(indices) {
            self.tasks[at].is_unfinished = if has_succeeded {
                task.is_unfinished
            } else {
                (task.is_unfinished || at == 0) && !has_children[at]
            };
        }
    }

    pub(super) fn program(&mut self, name: &str) -> usize {
        self.programs.iter().position(|it| it == name).unwrap_or_else(|| {
            self.programs.push(name.to_owned());
            self.programs.len() - 1
        })
    }

    /// Marks as dirty the tasks that the build tool has left out of date. A rule may use a file that it
    /// does not declare, and another rule may have just changed that file.
    fn mark_overlooked(
        &mut self,
        trace: &Trace,
        has_run: &[bool],
        is_changed: &[bool],
        has_succeeded: bool,
    ) {
        let rewritten: foldhash::HashSet<&Path> =
            trace.tasks.iter().flat_map(|task| &task.outputs).map(|it| &**it).collect();
        let (has_children, mut makers) = (self.has_children(), vec![0_u32; self.entries.len()]);
        self.tasks.iter().flat_map(|task| &task.outputs).for_each(|&it| makers[it as usize] += 1);
        for (at, task) in self.tasks.iter_mut().enumerate() {
            let entry = |&at: &u32| &self.entries[at as usize];
            let files = || {
                task.outputs.iter().filter(|it| {
                    !entry(it).state.is_folder() && !is_in_git_folder(&entry(it).input.path)
                })
            };
            let (all, redone) = (
                files().count(),
                files().filter(|it| rewritten.contains(&*entry(it).input.path)).count(),
            );
            let has_new_input = task.inputs.iter().any(|&it| is_changed[it as usize]);
            if has_run[at] {
                // It has run over its old outputs, and some of them may be leftovers.
                // A patch that fails may be one that was applied already.
                let may_have_failed = !has_succeeded && files().any(|&it| makers[it as usize] > 1);
                task.is_dirty |=
                    (has_new_input || may_have_failed) && redone < all && !has_children[at];
            } else if all > 0 && redone == all && !has_children[at] {
                // Other tasks have taken over all its files, as when a ninja rule's command
                // changes.
                *task =
                    Task { parent: task.parent, id: task.id, kind: task.kind, ..Task::default() };
            } else {
                let is_altered = |it: &&u32| {
                    is_changed[**it as usize] && !trace.written.contains(&entry(it).input.path)
                };
                task.is_dirty |= has_new_input || redone > 0 || files().any(|it| is_altered(&it));
            }
        }
    }

    /// Notes for each rule that has run which of its files the driver asked after.
    fn note_triggers(&mut self, trace: &Trace, indices: &[usize]) {
        for at in 0..self.tasks.len() {
            for output in self.tasks[at].outputs.clone() {
                let drivers = trace.wanted.get(self.path(output)).into_iter().flatten();
                for driver in drivers.map(|&driver| indices[driver]) {
                    let rule = [at]
                        .into_iter()
                        .chain(self.ancestors(at))
                        .find(|&it| it != 0 && self.tasks[it].parent == driver);
                    let is_new = |&rule: &usize| !self.tasks[rule].triggers.contains(&output);
                    if let Some(rule) = rule
                        .filter(is_new)
                        .filter(|_| !self.entries[output as usize].state.is_folder())
                    {
                        self.tasks[rule].triggers.push(output);
                    }
                }
            }
        }
    }

    /// A rule whose files its driver no longer asks after is gone from the build, and they go too.
    fn mark_unwanted(&mut self, trace: &Trace, has_run: &[bool]) {
        let mut is_wanted = has_run.to_vec();
        for (at, task) in self.tasks.iter().enumerate().rev() {
            is_wanted[at] |= task.is_optional
                || task.outputs.iter().any(|&it| trace.wanted.contains_key(self.path(it)));
            is_wanted[task.parent] |= is_wanted[at];
        }
        let mut is_dropped = vec![false; self.tasks.len()];
        for (at, task) in self.tasks.iter_mut().enumerate() {
            is_dropped[at] = is_dropped[task.parent] || (has_run[task.parent] && !is_wanted[at]);
            task.is_dirty |=
                is_dropped[at] && task.kind == TaskKind::Command && !task.outputs.is_empty();
        }
    }
}
