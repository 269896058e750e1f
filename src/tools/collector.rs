//! Collecting the paths, inputs and tasks of a log, each once, and turning them into a trace.

use std::collections::{BTreeMap, HashSet};
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use foldhash::HashMap;

use super::rule::Rule;
use crate::trace::{
    Account, Aspect, Dismissal, Input, Places, Resolver, Seen, Task, TaskKind, Trace, Used, Zone,
};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct PathId(u32);

/// Who is using something.
#[derive(Clone)]
pub struct User {
    pub task: usize,
    pub program: Arc<str>,
}

struct Known {
    path: PathBuf,
    zone: Zone,
    /// For a link in the build folder: where it leads, and its [`Collector::route`].
    target: Option<(PathId, PathId)>,
    /// For a path that was spelt through links: the one that it stands for, and the route there.
    spelling_of: Option<(PathId, PathId)>,
    /// The first two tasks that read it, which is enough to tell whether a writer was not alone.
    readers: Vec<usize>,
    writers: Vec<usize>,
    is_written_first: bool,
    /// Whether a write has dropped what it held.
    is_replaced: bool,
    is_listed: bool,
    is_scratch: bool,
    is_overtaken: bool,
    /// Why it is no input, and who used it first.
    dismissal: Option<(Rule, Arc<str>)>,
}

impl Known {
    fn new(path: PathBuf, zone: Zone) -> Self {
        Self {
            path,
            zone,
            target: None,
            spelling_of: None,
            readers: Vec::new(),
            writers: Vec::new(),
            is_written_first: false,
            is_replaced: false,
            is_listed: false,
            is_scratch: false,
            is_overtaken: false,
            dismissal: None,
        }
    }

    /// Whether it is a source file that a task has read and then rewritten, as a formatter does.
    fn is_amended(&self) -> bool {
        self.zone == Zone::Source && !self.is_written_first
    }
}

pub struct Collector<'a> {
    places: &'a Places,
    resolver: Resolver<'a>,
    known: Vec<Known>,
    by_spelling: HashMap<OsString, PathId>,
    /// The names, and the paths that are kept as they were spelt.
    verbatim: HashMap<OsString, PathId>,
    /// In order, so that the contents of a folder that is moved can be found.
    written: BTreeMap<PathBuf, PathId>,
    inputs: HashMap<(Aspect, PathId), u32>,
    paths_of_inputs: Vec<PathId>,
    children: HashMap<(usize, Vec<u8>), usize>,
    /// The target of each rule that has one.
    targets: HashMap<usize, PathId>,
    pub trace: Trace,
}

impl<'a> Collector<'a> {
    pub fn new(places: &'a Places) -> Self {
        Self {
            places,
            resolver: Resolver::new(places),
            known: Vec::new(),
            by_spelling: HashMap::default(),
            verbatim: HashMap::default(),
            written: BTreeMap::new(),
            inputs: HashMap::default(),
            paths_of_inputs: Vec::new(),
            children: HashMap::default(),
            targets: HashMap::default(),
            trace: Trace { tasks: vec![Task::default()], ..Trace::default() },
        }
    }

    /// For an absolute path, as a program spelt it.
    pub fn id(&mut self, raw: &Path) -> PathId {
        if let Some(&id) = self.by_spelling.get(raw.as_os_str()) {
            return id;
        }
        let (path, route) = self.resolver.path(raw);
        let mut id =
            self.by_spelling.get(path.as_os_str()).copied().unwrap_or_else(|| self.add(path));
        if let Some(route) = route {
            let (route, Known { path, zone, .. }) =
                (self.verbatim(&route), &self.known[id.0 as usize]);
            id = self
                .push(Known { spelling_of: Some((id, route)), ..Known::new(path.clone(), *zone) });
        }
        self.by_spelling.insert(raw.into(), id);
        id
    }

    fn add(&mut self, path: PathBuf) -> PathId {
        let zone = self.places.zone(&path);
        let real = (zone == Zone::Build && path.is_symlink()).then(|| self.resolver.real(&path));
        let target = real.flatten().map(|real| (self.id(&real), self.verbatim(&path)));
        let id = self.push(Known { target, ..Known::new(path.clone(), zone) });
        self.by_spelling.insert(path.into(), id);
        id
    }

    fn push(&mut self, known: Known) -> PathId {
        self.known.push(known);
        PathId(self.known.len() as u32 - 1)
    }

    /// For a name, or for a path that is kept as it was spelt, to ask again where it leads.
    pub fn verbatim(&mut self, text: &Path) -> PathId {
        if let Some(&id) = self.verbatim.get(text.as_os_str()) {
            return id;
        }
        let is_private = self.places.zone(text) == Zone::Private;
        let zone = if is_private { Zone::Private } else { Zone::Outside };
        let id = self.push(Known::new(text.to_owned(), zone));
        *self.verbatim.entry(text.into()).or_insert(id)
    }

    pub fn add_input(&mut self, user: &User, Input { aspect, path }: &Input) {
        let is_path = aspect.is_on_disk() || *aspect == Aspect::Mentions;
        let id = if is_path { self.id(path) } else { self.verbatim(path) };
        self.input(user, *aspect, id, None);
    }

    pub fn enter_account(&mut self, task: usize, Account { inputs, sought, outputs }: Account) {
        let mut user = User { task, program: "".into() };
        for Used { input: Input { aspect, path }, program, is_missing } in inputs {
            if *user.program != program {
                user.program = program.into();
            }
            let is_plain_path = aspect.is_on_disk() && aspect != Aspect::Route;
            let is_path = is_plain_path || aspect == Aspect::Mentions;
            let id = if is_path { self.id(&path) } else { self.verbatim(&path) };
            self.input(
                &user,
                aspect,
                id,
                (is_plain_path && !aspect.is_search()).then_some(!is_missing),
            );
        }
        for output in outputs {
            let id = self.id(&output);
            self.write(Some(task), id);
        }
        self.trace.sought.extend(sought);
    }

    pub fn dismiss(&mut self, user: &User, id: PathId, rule: Rule) {
        self.known[id.0 as usize].dismissal.get_or_insert_with(|| (rule, user.program.clone()));
    }

    /// Counts the links on the way to a path that a program has gone on from.
    pub fn follow(&mut self, user: &User, raw: &Path) {
        if self.resolver.has_link(raw) {
            let route = self.verbatim(raw);
            self.input(user, Aspect::Route, route, None);
        }
    }

    pub fn path(&self, id: PathId) -> &Path {
        &self.known[id.0 as usize].path
    }

    pub fn zone(&self, id: PathId) -> Zone {
        self.known[id.0 as usize].zone
    }

    /// The task of this name under `parent`.
    pub fn child(&mut self, parent: usize, name: &[u8], kind: TaskKind) -> usize {
        let tasks = &mut self.trace.tasks;
        *self.children.entry((parent, name.to_vec())).or_insert_with(|| {
            let id = tasks[parent].id.then(&[&[kind as u8], name].concat());
            tasks.push(Task { parent, id, kind, ..Task::default() });
            tasks.len() - 1
        })
    }

    pub fn set_target(&mut self, task: usize, target: PathId) {
        self.targets.insert(task, target);
    }

    pub fn input(&mut self, user: &User, aspect: Aspect, id: PathId, existed: Option<bool>) {
        self.enter(user, aspect, id, existed, false);
    }

    /// For a look whose size and time stand for the file's contents.
    pub fn measure(&mut self, user: &User, id: PathId) {
        self.enter(user, Aspect::Contents, id, Some(true), true);
    }

    fn enter(
        &mut self,
        user: &User,
        aspect: Aspect,
        id: PathId,
        existed: Option<bool>,
        is_only_measured: bool,
    ) {
        let known = &mut self.known[id.0 as usize];
        if matches!(known.zone, Zone::Private | Zone::Kernel) {
            return;
        }
        if let Some((target, route)) =
            known.spelling_of.or(known.target.filter(|_| aspect != Aspect::Link))
        {
            self.input(user, Aspect::Route, route, None);
            return self.enter(user, aspect, target, existed, is_only_measured);
        }
        known.is_listed |= aspect == Aspect::Names;
        let is_command = self.trace.tasks[user.task].kind == TaskKind::Command;
        if aspect.is_read() && is_command && known.readers.len() < 2 && known.readers != [user.task]
        {
            known.readers.push(user.task);
        }
        let inputs = &mut self.trace.inputs;
        let at = *self.inputs.entry((aspect, id)).or_insert_with(|| {
            let (input, program) = (Input::new(aspect, &known.path), Arc::clone(&user.program));
            inputs.push(Seen { existed, is_only_measured, ..Seen::new(input, program) });
            self.paths_of_inputs.push(id);
            inputs.len() as u32 - 1
        });
        inputs[at as usize].existed.take_if(|before| Some(*before) != existed);
        inputs[at as usize].is_only_measured &= is_only_measured;
        self.trace.tasks[user.task].inputs.push(at);
    }

    /// `task` is `None` for a driver's own files.
    pub fn write(&mut self, task: Option<usize>, id: PathId) {
        let id = self.known[id.0 as usize].spelling_of.map_or(id, |(real, _)| real);
        self.known[id.0 as usize].is_replaced = true;
        self.write_in_place(task, id);
    }

    pub fn write_in_place(&mut self, task: Option<usize>, id: PathId) {
        let id = self.known[id.0 as usize].spelling_of.map_or(id, |(real, _)| real);
        let known = &mut self.known[id.0 as usize];
        if matches!(known.zone, Zone::Private | Zone::Kernel) {
            return;
        }
        let is_new = self.written.insert(known.path.clone(), id).is_none();
        if is_new {
            known.is_written_first = known.readers.is_empty();
        }
        match task {
            Some(task) if known.writers.contains(&task) => {}
            Some(task) => known.writers.push(task),
            None if known.zone == Zone::Build => self.trace.bookkeeping.push(known.path.clone()),
            None => {}
        }
        known.is_overtaken |= known.readers.iter().any(|&reader| Some(reader) != task);
        let above = known.path.parent().filter(|_| is_new && known.zone == Zone::Source);
        if let Some(&folder) = above.and_then(|it| self.by_spelling.get(it.as_os_str())) {
            let folder = &mut self.known[folder.0 as usize];
            folder.is_overtaken |= folder.is_listed && !folder.is_written_first;
        }
    }

    /// What has been written in a folder goes where the folder goes.
    pub fn rename(&mut self, task: Option<usize>, from: PathId, to: PathId) {
        let (old, new) = (self.path(from).to_owned(), self.path(to).to_owned());
        let inside =
            self.written.range(old.clone()..).map_while(|(it, _)| it.strip_prefix(&old).ok());
        let moved: Vec<_> = inside.map(|it| new.join(it)).collect();
        for path in moved {
            let id = self.id(&path);
            self.write(task, id);
        }
        self.write(task, from);
        self.write(task, to);
    }

    /// `outlasts` is asked of each outside path that the run wrote before it used it. Such a file
    /// is an input all the same, since the next run may find it there, as it does seeded settings.
    pub fn finish(mut self, outlasts: impl Fn(&Path) -> bool) -> Trace {
        for known in &mut self.known {
            known.is_scratch =
                known.zone == Zone::Outside && known.is_written_first && !outlasts(&known.path);
        }
        let known = |id: PathId| &self.known[id.0 as usize];
        for (at, task) in self.trace.tasks.iter_mut().enumerate() {
            task.inputs.sort_unstable();
            task.inputs.dedup();
            let described = |&input: &u32| {
                (
                    self.trace.inputs[input as usize].input.aspect,
                    self.paths_of_inputs[input as usize],
                )
            };
            let read = task.inputs.iter().map(described).filter(|it| it.0.is_read()).map(|it| it.1);
            let read: foldhash::HashSet<_> = read.collect();
            task.inputs.retain(|input| {
                let (aspect, id) = described(input);
                let (Known { zone, writers, .. }, is_scratch) = (known(id), known(id).is_scratch);
                // A rule that has made a folder lists what others have put there too.
                let may_be_shared = || {
                    aspect == Aspect::Names
                        && *zone == Zone::Build
                        && at > 0
                        && known(id).path.is_dir()
                };
                let is_own = !known(id).is_amended()
                    && *zone != Zone::Outside
                    && writers.contains(&at)
                    && !may_be_shared();
                !(is_scratch || is_own || (aspect == Aspect::Kind && read.contains(&id)))
            });
        }
        for (seen, &id) in self.trace.inputs.iter_mut().zip(&self.paths_of_inputs) {
            seen.is_overtaken = known(id).is_overtaken && known(id).zone == Zone::Source;
        }
        for (path, &id) in &self.written {
            for &writer in &known(id).writers {
                let is_its_own = known(id).zone != Zone::Outside && !known(id).is_amended();
                if is_its_own || self.targets.get(&writer) == Some(&id) {
                    self.trace.tasks[writer].outputs.push(path.clone());
                }
            }
        }
        // A target that is no file, such as `all`, is not among the rules that can be looked up.
        for (&task, &target) in &self.targets {
            self.trace.tasks[task].rule.take_if(|_| !known(target).writers.contains(&task));
        }
        let amended = self.written.iter().filter(|(_, id)| !known(**id).is_written_first);
        self.trace.amended = amended.map(|(path, _)| path.clone()).collect();
        let updated = self.written.iter().filter(|(_, id)| !known(**id).is_replaced);
        self.trace.updated = updated.map(|(path, _)| path.clone()).collect();
        let ignored = self.known.iter().filter_map(|it| {
            it.dismissal.as_ref().map(|(rule, program)| (&it.path, *rule, program))
        });
        for (path, Rule(reason), program) in ignored {
            let dismissal = Dismissal { reason: reason.into(), program: program.to_string() };
            self.trace.dismissed.insert(path.clone(), dismissal);
        }
        self.trace.written = HashSet::from_iter(self.written.into_keys());
        self.trace
    }
}
