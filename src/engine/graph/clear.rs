//! What the dirty tasks take with them.
//!
//! Nothing is left to timestamps: the outputs go, so that the build tool has to make them again.

use std::path::{Path, PathBuf};

use foldhash::{HashMap, HashSet};

use super::TaskGraph;
use crate::trace::{Places, Sought, TaskKind, Zone};

#[derive(Debug, Default)]
pub struct Cleared {
    pub files: Vec<PathBuf>,
    /// To be removed if that leaves them empty. Inner ones come first.
    pub folders: Vec<PathBuf>,
}

impl TaskGraph {
    /// Forgets the dirty tasks and all that is made from them, and returns their outputs.
    ///
    /// `spares` is given for a configure phase, which runs again in any case, and says which files
    /// it tidies by itself. Those stay, and so do the tasks under it, such as downloads, with their
    /// files.
    pub fn clear(&mut self, places: &Places, spares: Option<&dyn Fn(&Path) -> bool>) -> Cleared {
        let mut queue = Vec::from_iter((0..self.tasks.len()).filter(|&at| self.tasks[at].is_dirty));
        if queue.is_empty() {
            return Cleared::default();
        }
        self.is_finished = false;
        let users = self.users();
        let is_spared = |task: usize, path: &Path| {
            let is_used = || users.get(path).is_some_and(|it| it.iter().any(|&user| user != 0));
            task == 0 && spares.is_some_and(|spares| spares(path) || is_used())
        };
        let (mut is_cleared, mut gone) = (vec![false; self.tasks.len()], HashSet::default());
        while let Some(at) = queue.pop() {
            if std::mem::replace(&mut is_cleared[at], true) {
                continue;
            }
            let task = &self.tasks[at];
            if task.kind == TaskKind::Command && !(at == 0 && spares.is_some()) {
                queue.extend(
                    (at + 1..self.tasks.len()).filter(|&it| self.ancestors(it).any(|it| it == at)),
                );
            }
            for &output in task.outputs.iter().filter(|&&it| !is_spared(at, self.path(it))) {
                gone.insert(output);
                queue.extend(users.get(self.path(output)).into_iter().flatten());
            }
            // The way to a nested rule leads through the rules above it.
            for above in self.ancestors(at).chain([at]) {
                for &trigger in self.tasks[above].triggers.iter().filter(|&&it| gone.insert(it)) {
                    let makes_it = |user: &&usize| {
                        **user != above && self.tasks[**user].outputs.contains(&trigger)
                    };
                    queue.extend(
                        users.get(self.path(trigger)).into_iter().flatten().filter(makes_it),
                    );
                }
            }
        }

        let mut cleared = Cleared::default();
        for entry in gone.iter().map(|&at| &self.entries[at as usize]) {
            let list = match places.zone(&entry.input.path) {
                Zone::Build | Zone::Install if entry.state.is_folder() => &mut cleared.folders,
                Zone::Build | Zone::Install => &mut cleared.files,
                _ => &mut self.outdated,
            };
            list.push(entry.input.path.clone());
        }
        cleared.files.sort_unstable();
        cleared.folders.sort_unstable_by(|a, b| b.cmp(a));
        for (task, is_cleared) in self.tasks.iter_mut().zip(is_cleared) {
            task.outputs.retain(|it| !gone.contains(it));
            task.triggers.retain(|it| !gone.contains(it));
            if is_cleared {
                (task.inputs, task.gap, task.is_dirty) = (Vec::new(), None, false);
            }
        }
        if self.tasks.iter().all(|task| task.inputs.is_empty()) {
            self.sought = Sought::default();
        }
        cleared
    }

    /// For each file that a task has written, the tasks that have read it or written it.
    fn users(&self) -> HashMap<&Path, Vec<usize>> {
        let outputs =
            self.tasks.iter().flat_map(|task| &task.outputs).map(|&at| &self.entries[at as usize]);
        let files = outputs.filter(|entry| !entry.state.is_folder());
        let mut users: HashMap<_, _> =
            files.map(|entry| (&*entry.input.path, Vec::new())).collect();
        let is_relevant: Vec<_> = self
            .entries
            .iter()
            .map(|it| it.is_file_use() && users.contains_key(&*it.input.path))
            .collect();
        for (at, task) in self.tasks.iter().enumerate() {
            for &entry in
                task.inputs.iter().chain(&task.outputs).filter(|&&it| is_relevant[it as usize])
            {
                users.entry(self.path(entry)).or_default().push(at);
            }
        }
        users
    }
}
