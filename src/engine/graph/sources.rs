//! Tasks that write among the sources, where the user may go on from what they wrote.
//!
//! To run such a task again could cost an edit, or a whole clone with its commits. So devros lets
//! go of it: its files count as sources, and only the build tool's own rules will run it again.

use std::path::Path;

use super::{Task, TaskGraph};
use crate::engine::state::State;
use crate::trace::{Places, Zone};

impl TaskGraph {
    /// Lets go of the tasks whose files among the sources have been changed, unless all are gone.
    pub(super) fn leave_to_the_user(&mut self, is_changed: &[bool], places: &Places) {
        let is_touched = |graph: &Self, files: &[u32]| {
            files.iter().any(|&it| is_changed.get(it as usize) == Some(&true))
                && files.iter().any(|&it| graph.entries[it as usize].state != State::Missing)
        };
        if is_changed.contains(&true) && self.let_go(places, is_touched) {
            self.is_finished = false;
        }
    }

    /// Lets go of the tasks that made a clone, at once. The user's work in it, such as a new
    /// branch, would change none of the files that the task wrote.
    pub(super) fn leave_clones(&mut self, places: &Places) {
        self.let_go(places, |graph, files| {
            files.iter().any(|&it| is_in_git_folder(graph.path(it)))
        });
    }

    /// `is_due` is given a task's files among the sources. Returns whether it was for any task.
    fn let_go(&mut self, places: &Places, is_due: impl Fn(&Self, &[u32]) -> bool) -> bool {
        let mut has_let_go = false;
        for at in 1..self.tasks.len() {
            let is_source =
                |&it: &u32| matches!(places.zone(self.path(it)), Zone::Source | Zone::Outside);
            let (mut sources, others): (Vec<_>, Vec<_>) =
                self.tasks[at].outputs.iter().copied().partition(is_source);
            sources.retain(|&it| !self.entries[it as usize].state.is_folder());
            if is_due(self, &sources) {
                self.bookkeeping
                    .extend(Vec::from_iter(others.iter().map(|&it| self.path(it).to_owned())));
                let Task { parent, id, kind, .. } = self.tasks[at];
                self.tasks[at] = Task { parent, id, kind, ..Task::default() };
                has_let_go = true;
            }
        }
        has_let_go
    }
}

/// Every git command may rewrite these files, so they count as outputs only of the task that made
/// the repository.
pub(super) fn is_in_git_folder(path: &Path) -> bool {
    path.iter().any(|part| part == ".git")
}
