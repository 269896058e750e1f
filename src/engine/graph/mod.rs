//! The tasks of one phase of a package's build, with what each read and wrote.
//!
//! A run of the phase redoes only some of them, so the graph is carried from build to build:
//! [`TaskGraph::check`] flags the tasks whose inputs have changed, [`TaskGraph::clear`] works out
//! what must go with them, and [`TaskGraph::absorb`] takes in what the next run did.

mod absorb;
mod clear;
mod command;
mod edits;
mod entry;
mod race;
mod sources;
mod tidy;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

pub use clear::{AwaitedFiles, Cleared};
pub(super) use entry::Entry;
pub use race::Run;
use serde::{Deserialize, Serialize};

use super::state::{Scope, State};
use super::{InputChange, Inspector, packed, raw_path};
use crate::trace::{Aspect, FormerTime, Input, RuleId, Sought, TaskKind};

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
struct Task {
    /// The index of an earlier task. The first task, which stands for the phase, is its own parent.
    parent: usize,
    id: RuleId,
    kind: TaskKind,
    rule: Option<RuleId>,
    /// This list and the next two hold indices of entries.
    #[serde(with = "packed::rising")]
    inputs: Vec<u32>,
    #[serde(with = "packed::rising")]
    outputs: Vec<u32>,
    /// Deleting any of these makes make or Ninja run the task again, as deleting `main.o` does a
    /// compile. They are its own outputs, or those of tasks under it.
    triggers: Vec<u32>,
    gap: Option<String>,
    /// Whether it must run again, as a compile must after an edit of its header.
    is_dirty: bool,
    /// Whether it has failed or been killed. Then it must run again, but only in the next build.
    is_unfinished: bool,
    /// Whether it ran for a target that was asked for by name, which other builds do not want.
    is_optional: bool,
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct TaskGraph {
    tasks: Vec<Task>,
    #[serde(with = "entry::all")]
    pub(super) entries: Vec<Entry>,
    pub(super) programs: Vec<String>,
    pub(super) sought: Sought,
    /// The files that builds have made and no task owns, such as ninja's log.
    #[serde(with = "raw_path::each")]
    bookkeeping: Vec<PathBuf>,
    /// The outputs of dirty tasks among the sources, where nothing is deleted. They are made to look old.
    #[serde(with = "raw_path::each")]
    outdated: Vec<PathBuf>,
    /// Whether the last run built every target and succeeded.
    is_finished: bool,
}

impl TaskGraph {
    /// A finished phase of which only the inputs are known.
    pub(super) fn of_inputs(
        mut entries: Vec<Entry>,
        programs: Vec<String>,
        sought: Sought,
    ) -> Self {
        entries.sort_by(|a, b| a.input.path.as_os_str().cmp(b.input.path.as_os_str()));
        let tasks = vec![Task { inputs: (0..entries.len() as u32).collect(), ..Task::default() }];
        Self { tasks, entries, programs, sought, is_finished: true, ..Self::default() }
    }

    /// Whether the phase has to run.
    pub fn needs_run(&self) -> bool {
        !self.is_finished || self.is_dirty()
    }

    pub fn is_dirty(&self) -> bool {
        self.tasks.iter().any(|task| task.is_dirty)
    }

    /// Marks as dirty the phase's own task.
    pub fn mark_dirty(&mut self) {
        if let Some(task) = self.tasks.first_mut() {
            task.is_dirty = true;
        }
    }

    /// Marks as dirty the tasks of the rules that the build system has dropped or changed.
    pub fn keep_rules(&mut self, current: &HashSet<RuleId>) {
        for task in &mut self.tasks {
            task.is_dirty |= task.rule.is_some_and(|rule| !current.contains(&rule));
        }
    }

    /// Marks as dirty the tasks whose inputs or outputs have changed, and says what has. Inputs in the
    /// build folder are looked at only once the package is being built: they are outputs too, and
    /// checked so.
    pub fn check(&mut self, scope: &Scope) -> Vec<InputChange> {
        let is_due = |entry: &Entry| {
            let input = &entry.input;
            scope.build.is_some()
                || input.aspect == Aspect::Output
                || entry.state == State::Unknown
                || !input.is_made_in(&scope.places.build)
        };
        for task in &mut self.tasks {
            task.is_dirty |= std::mem::take(&mut task.is_unfinished);
        }
        let changed = self.update(scope, is_due);
        let is_changed = self.mask(changed.iter().map(|it| it.0));
        self.leave_to_the_user(&is_changed, scope.places);
        for task in self.tasks.iter_mut().filter(|_| !changed.is_empty()) {
            task.is_dirty |=
                task.inputs.iter().chain(&task.outputs).any(|&at| is_changed[at as usize]);
        }
        let reasons = changed.iter().flat_map(|(at, before)| {
            let Entry { input, state, program, .. } = &self.entries[*at as usize];
            let program = self.programs.get(*program).cloned().unwrap_or_default();
            let changes = before.changes(state, &input.path).into_iter();
            changes.map(move |(path, change)| InputChange {
                aspect: input.aspect,
                path,
                change,
                program: program.clone(),
            })
        });
        reasons.collect()
    }

    /// Takes these as they are now, and makes nothing dirty. It is for what the build itself has done.
    pub fn accept(&mut self, scope: &Scope, is_own_doing: impl Fn(&Input) -> bool) {
        for entry in self
            .entries
            .iter_mut()
            .filter(|it| it.state != State::Unknown && is_own_doing(&it.input))
        {
            entry.update(scope, &self.sought);
        }
    }

    /// Brings entries up to date, and returns those that have changed with their former states.
    fn update(&mut self, scope: &Scope, is_due: impl Fn(&Entry) -> bool) -> Vec<(u32, State)> {
        let due = (0..).zip(&mut self.entries).filter(|(_, entry)| is_due(entry));
        due.filter_map(|(at, entry)| Some((at, entry.update(scope, &self.sought)?))).collect()
    }

    /// For each entry, whether it is one of these.
    fn mask(&self, entries: impl Iterator<Item = u32>) -> Vec<bool> {
        let mut mask = vec![false; self.entries.len()];
        entries.for_each(|at| mask[at as usize] = true);
        mask
    }

    fn path(&self, entry: u32) -> &Path {
        &self.entries[entry as usize].input.path
    }

    /// The tasks above one, nearest first.
    fn ancestors(&self, task: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(task), |&it| (it != 0).then(|| self.tasks[it].parent)).skip(1)
    }

    /// What its tasks have written, folders included.
    pub fn outputs(&self) -> impl Iterator<Item = &Path> {
        self.tasks.iter().flat_map(|task| &task.outputs).map(|&at| self.path(at))
    }

    /// Every path that a run of the phase is known to have made.
    pub fn made(&self) -> impl Iterator<Item = &Path> {
        self.outputs().chain(self.bookkeeping.iter().map(PathBuf::as_path))
    }

    /// The files that its tasks have read.
    pub fn read(&self) -> impl Iterator<Item = &Path> {
        self.entries.iter().filter(|it| it.input.aspect.is_read()).map(|it| &*it.input.path)
    }

    pub fn gaps(&self) -> impl Iterator<Item = &str> {
        self.tasks.iter().filter_map(|task| task.gap.as_deref())
    }

    /// The timestamps under which drivers are to see the files whose own would mislead them.
    pub fn former_times(&self, inspector: &Inspector) -> Vec<FormerTime> {
        /// ninja takes zero for "missing".
        const LONG_AGO: i64 = 1_000_000_000;
        let read = self
            .entries
            .iter()
            .filter(|it| it.input.aspect.is_read() && matches!(it.state, State::Digest(_)));
        let read = read.filter(|it| !self.outdated.contains(&it.input.path));
        let times = read.map(|entry| (&entry.input.path, entry.modified.nanoseconds()));
        let former = |(path, modified): (&PathBuf, i64)| {
            let stamp =
                inspector.status(path).stamp.filter(|it| it.modified.nanoseconds() != modified)?;
            Some(FormerTime { inode: stamp.inode, changed: stamp.changed.nanoseconds(), modified })
        };
        times.chain(self.outdated.iter().map(|path| (path, LONG_AGO))).filter_map(former).collect()
    }

    /// Whether every index in it is in range. A stored one is checked before it is used.
    pub(super) fn is_sound(&self) -> bool {
        self.tasks.iter().enumerate().all(|(at, task)| {
            let mut entries = task.inputs.iter().chain(&task.outputs).chain(&task.triggers);
            task.parent < at.max(1) && entries.all(|&it| (it as usize) < self.entries.len())
        })
    }
}
