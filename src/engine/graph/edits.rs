//! Outputs that the user has gone on from, as when they try a fix in fetched sources.
//!
//! make would build the edit, and would not fetch again. So the change makes dirty the tasks that read
//! the file, and not the task that made it.

use std::path::Path;

use super::TaskGraph;
use crate::engine::state::Scope;
use crate::trace::Aspect;

impl TaskGraph {
    /// Takes the outputs for which `is_left` holds as they are now. A task that has patched such
    /// outputs stops depending on the files for which `is_edited` does: it could run again only on
    /// a new download.
    pub fn leave_edits(
        &mut self,
        scope: &Scope,
        is_left: impl Fn(&Path) -> bool,
        is_edited: impl Fn(&Path) -> bool,
    ) {
        self.accept(scope, |it| it.aspect == Aspect::Output && is_left(&it.path));
        let mut makers = vec![0_u32; self.entries.len()];
        self.tasks.iter().flat_map(|task| &task.outputs).for_each(|&it| makers[it as usize] += 1);
        for task in self.tasks.iter_mut().skip(1) {
            let path = |at: u32| &self.entries[at as usize].input.path;
            if task.outputs.iter().any(|&it| makers[it as usize] > 1 && is_left(path(it))) {
                task.inputs.retain(|&it| !is_edited(path(it)));
            }
        }
    }
}
