//! What the dirty tasks take with them.
//!
//! Nothing is left to timestamps: the outputs go, so that the build tool has to make them again.
//! Only the compiles of a rule's files stay, as a generator writes most of those again unchanged. If
//! the build tool then overlooks one, the next round clears it.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use foldhash::{HashMap, HashSet};

use super::Entry;
use super::{Task, TaskGraph};
use crate::engine::state::State;
use crate::engine::{Moment, Scope};
use crate::tools;
use crate::trace::{Aspect, Input, RuleId};
use crate::trace::{Places, Sought, TaskKind, Zone};

#[derive(Debug, Default)]
pub struct Cleared {
    pub files: Vec<PathBuf>,
    /// To be removed if that leaves them empty. Inner ones come first.
    pub folders: Vec<PathBuf>,
    pub awaited: AwaitedFiles,
}

/// For each rule, those of its cleared files that a compile which stays was made from.
pub type AwaitedFiles = HashMap<RuleId, Vec<Awaited>>;

/// A generated file as it was. If it comes back so, with this time, make leaves its compiles alone.
#[derive(Debug)]
pub struct Awaited {
    pub path: PathBuf,
    state: State,
    modified: Moment,
}

impl Awaited {
    /// The time that it had, if it is there again as it was.
    pub fn former_time(&self, scope: &Scope) -> Option<SystemTime> {
        let now =
            scope.state(&Input::new(Aspect::Output, &self.path), &self.state, &Sought::default());
        (now == self.state && !self.path.is_symlink()).then(|| self.modified.into())
    }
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
        let users_of = |&file: &u32| users.get(self.path(file)).into_iter().flatten().copied();
        let is_spared = |task: usize, path: &Path| {
            let is_used = || users.get(path).is_some_and(|it| it.iter().any(|&user| user != 0));
            task == 0 && spares.is_some_and(|spares| spares(path) || is_used())
        };
        let (mut is_cleared, mut gone) = (vec![false; self.tasks.len()], HashSet::default());
        let (mut is_staying, mut awaited) =
            (vec![false; self.tasks.len()], HashMap::<_, Vec<_>>::default());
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
                let Entry { input, state, modified, .. } = &self.entries[output as usize];
                let rule = task
                    .rule
                    .filter(|_| places.zone(&input.path) == Zone::Build && !self.is_compile(at));
                let (compiles, others): (Vec<usize>, Vec<usize>) =
                    users_of(&output).partition(|&it| rule.is_some() && self.is_compile(it));
                queue.extend(others);
                if let Some(rule) = rule.filter(|_| !compiles.is_empty()) {
                    let file = Awaited {
                        path: input.path.clone(),
                        state: state.clone(),
                        modified: *modified,
                    };
                    awaited.entry(rule).or_default().push(file);
                }
                // What is made of their objects goes, since it may not do over its own old files.
                for compile in
                    compiles.into_iter().filter(|&it| !std::mem::replace(&mut is_staying[it], true))
                {
                    queue.extend(
                        self.tasks[compile]
                            .outputs
                            .iter()
                            .flat_map(users_of)
                            .filter(|&it| it != compile),
                    );
                }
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

        let mut cleared = Cleared { awaited, ..Cleared::default() };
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

    /// Whether it is a rule that makes one object, which it does the same way over an old one.
    fn is_compile(&self, at: usize) -> bool {
        let Task { rule, outputs, gap, .. } = &self.tasks[at];
        rule.is_some()
            && gap.is_none()
            && tools::are_of_a_compile(outputs.iter().map(|&it| self.path(it)))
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
