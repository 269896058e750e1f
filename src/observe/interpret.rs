//! What counts of each note.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::time::SystemTime;

use foldhash::{HashMap, HashSet};

use super::input::Aspect;
use super::log::{self, Access, Note, ProcessId, Start};
use super::places::{Places, Zone};
use super::process::Process;
use super::programs::{self, Program};
use super::tally::{PathId, Tally, User};
use super::trace::{TaskKind, Trace};
use super::{cmake, makefile, python, variables};
use crate::system::Environment;
use crate::system::read::{self, Limit};

/// What CMake makes anew each time that it configures. Their timestamps tell make and ninja so.
const REGENERATED: [&str; 6] = [
    "CTestTestfile.cmake",
    "Makefile",
    "build.ninja",
    "cmake.check_cache",
    "cmake.verify_globs",
    "cmake_install.cmake",
];

pub struct Interpreter<'a> {
    places: &'a Places,
    environment: &'a Environment,
    /// The disk's time when the phase began.
    began: SystemTime,
    tally: Tally<'a>,
    processes: HashMap<ProcessId, Process>,
    /// The processes that devros has started.
    commands: HashSet<u32>,
    on_path: HashSet<&'a OsStr>,
    /// For each folder in which a header was sought, the topmost folder of it that is missing.
    missing_tops: HashMap<OsString, Option<PathId>>,
    /// By file and whether Python read it: the variables that it names, and whether it measures files.
    scripts: HashMap<(PathId, bool), (Vec<PathId>, bool)>,
    /// The Pythons that may have asked for a file's size or time, which from outside is only a look.
    measurers: HashSet<ProcessId>,
    /// For each program, whether it calls the kernel without the C library.
    bypasses_libc: HashMap<OsString, bool>,
    cmake: cmake::Notes,
    /// What each Python has touched of installed distributions' metadata.
    metadata: HashMap<ProcessId, Vec<(Access, PathId)>>,
}

impl<'a> Interpreter<'a> {
    pub fn new(places: &'a Places, environment: &'a Environment, began: SystemTime) -> Self {
        Self {
            places,
            environment,
            began,
            tally: Tally::new(places),
            processes: HashMap::from_iter([(log::DEVROS, Process::devros())]),
            commands: HashSet::default(),
            on_path: environment
                .entries("PATH")
                .map(|it| it.components().as_path().as_os_str())
                .collect(),
            missing_tops: HashMap::default(),
            scripts: HashMap::default(),
            measurers: HashSet::default(),
            bypasses_libc: HashMap::default(),
            cmake: cmake::Notes::new(&places.install_base, environment),
            metadata: HashMap::default(),
        }
    }

    pub fn has_seen(&self, pid: u32) -> bool {
        self.commands.contains(&pid)
    }

    pub fn take(&mut self, id: ProcessId, note: Note) {
        let of = if let Note::Start(start) = &note { start.parent } else { id };
        let process = self.processes.get(&of).cloned().unwrap_or_else(Process::devros);
        let Process { program, user, .. } = &process;
        match note {
            Note::Start(start) => {
                self.commands.extend((start.parent == log::DEVROS).then_some(start.pid));
                let is_unseen = self.bypasses_libc.entry(start.program.into());
                let is_unseen =
                    *is_unseen.or_insert_with(|| programs::bypasses_libc(start.program));
                let child = self.start(&process, &start, is_unseen);
                self.processes.insert(id, child);
            }
            Note::Unwatched(start) => drop(self.start(&process, &start, true)),
            Note::Path(access, path) => self.access(id, &process, access, path),
            Note::Move { from, to } => {
                let (from, to) = (self.tally.id(from), self.tally.id(to));
                self.tally.rename(writer(&process), from, to);
            }
            _ if matches!(program, Program::Bookkeeping | Program::Launcher) => {}
            // The linker follows a library's needs with it, only to check them.
            Note::Variable(name) if *program == Program::Linker && name == "LD_LIBRARY_PATH" => {}
            Note::Variable(name) if *program == Program::Cmake && name == "PATH" => {
                let name = self.tally.id(name.as_ref());
                self.tally.input(user, Aspect::PathPackages, name, None);
            }
            Note::Variable(name) => {
                if let Some(name) = self.variable(&name.to_string_lossy()) {
                    self.tally.input(&reader(&process), Aspect::Variable, name, None);
                }
            }
            Note::Module(name) => {
                _ = self.tally.trace.sought.modules.insert(name.display().to_string())
            }
            Note::Server => self.gap(user, "talks to a server, which cannot be watched"),
        }
    }

    fn start(&mut self, parent: &Process, start: &Start, is_unseen: bool) -> Process {
        let mut child = parent.child(start, &self.places.build, &mut self.tally);
        if is_unseen && child.program.is_driver() {
            (child.program, child.driver) = (Program::Other, None);
        }
        let words = start.arguments.iter().skip(1).map(|it| it.to_string_lossy());
        let text = words.collect::<Vec<_>>().join(" ");
        let named: Vec<&str> = match child.program {
            Program::Shell => variables::named_in_script(&text).collect(),
            Program::Python => variables::named_in_python(&text).collect(),
            Program::Make => variables::OF_MAKES_RULES.into(),
            _ if start.program.ends_with("printenv") => text.split(' ').collect(),
            _ => Vec::new(),
        };
        for name in self.script_variables(named.into_iter()) {
            self.tally.input(&child.user, Aspect::Variable, name, None);
        }
        if start.arguments.iter().any(|it| it.as_bytes().ends_with(b"=native")) {
            let name = self.tally.id(variables::PROCESSOR.as_ref());
            self.tally.input(&child.user, Aspect::Variable, name, None);
        }
        match child.program {
            Program::Bookkeeping => {}
            Program::Cmake if !is_unseen => self.cmake.start(&text, &mut self.tally),
            Program::Launcher if self.launch(&child.user, start).is_some() => {}
            Program::Launcher if start.arguments.contains(&OsStr::new("-c")) => {
                self.gap(&child.user, "compiled without a dependency file");
            }
            _ if is_unseen => {
                self.gap(&child.user, "cannot be watched");
                self.mentions(&child.user, start);
            }
            _ => {}
        }
        child
    }

    /// A launcher may use a cache or a server, so the compiler's own list of headers is asked.
    fn launch(&mut self, user: &User, start: &Start) -> Option<()> {
        let after = |flag: &str| {
            let mut rest = start.arguments.iter().skip_while(|it| **it != flag);
            rest.nth(1).map(|file| start.folder.join(file))
        };
        let (object, list) = (after("-o")?, after("-MF")?);
        let headers = makefile::prerequisites_in(&list)?;
        for header in headers {
            let id = self.tally.id(&start.folder.join(header));
            self.tally.input(user, Aspect::Contents, id, None);
        }
        for output in [object, list] {
            let id = self.tally.id(&output);
            self.tally.write(Some(user.task), id);
        }
        self.mentions(user, start);
        Some(())
    }

    /// Counts the program, and each file that its command line names.
    fn mentions(&mut self, user: &User, start: &Start) {
        let values =
            start.arguments.iter().filter_map(|it| it.as_bytes().rsplit(|&it| it == b'=').next());
        let named = values.map(OsStr::from_bytes).chain([start.program.as_os_str()]);
        for file in named.map(|it| start.folder.join(it)).filter(|it| it.is_file()) {
            let id = self.tally.id(&file);
            self.tally.input(user, Aspect::Contents, id, None);
        }
    }

    fn gap(&mut self, user: &User, why: &str) {
        self.tally.trace.tasks[user.task]
            .gap
            .get_or_insert_with(|| format!("{} {why}", user.program));
    }

    fn variable(&mut self, name: &str) -> Option<PathId> {
        variables::counts(name).then(|| self.tally.id(name.as_ref()))
    }

    /// A name in lower case is the script's own, unless the environment has it.
    fn script_variables<'n>(&mut self, names: impl Iterator<Item = &'n str>) -> Vec<PathId> {
        let environment = self.environment;
        let names =
            names.filter(|it| !it.contains(char::is_lowercase) || environment.get(it).is_some());
        names.filter_map(|name| self.variable(name)).collect()
    }

    fn access(&mut self, id: ProcessId, process: &Process, mut access: Access, raw: &Path) {
        if access == Access::Update {
            let is_changed =
                !raw.metadata().and_then(|it| it.modified()).is_ok_and(|it| it < self.began);
            access = if is_changed { Access::Append } else { Access::Read };
        }
        let (program, user) = (process.program, &process.user);
        let path = match (program, access) {
            (Program::Preprocessor, Access::Miss) => self.missing_top(raw),
            (_, Access::Miss) => up_to_scheme(raw).map(|it| self.tally.id(it)),
            (Program::Python, Access::Read) => python::source_of(raw).map(|it| self.tally.id(&it)),
            _ => None,
        };
        let path = path.unwrap_or_else(|| self.tally.id(raw));
        let zone = self.tally.zone(path);
        match (program, access) {
            _ if zone == Zone::Noise => {}
            (_, Access::Write | Access::Append) => {
                if access == Access::Write {
                    self.tally.write(writer(process), path);
                } else {
                    self.tally.write_in_place(writer(process), path);
                }
                if program == Program::Cmake && cmake::is_fetch_stamp(raw) {
                    self.end_fetch(id, self.tally.trace.tasks[user.task].parent, raw);
                }
            }
            (Program::Bookkeeping, _) => {}
            (_, Access::Follow) => {
                self.tally.follow(&reader(process), raw);
                self.tally.input(&reader(process), Aspect::Kind, path, None);
            }
            (Program::Launcher, _) if access != Access::Load => {}
            _ if program.is_driver() => self.drive(id, process, access, path),
            (Program::Cmake, _) if cmake::is_fetch_stamp(raw) => self.fetch(id, user, access, path),
            (Program::Cmake, _) if self.cmake.takes(user, access, path, &mut self.tally) => {}
            (Program::Python, Access::Miss) if python::is_on_path(raw, self.environment) => {
                self.tally.input(user, Aspect::Modules, path, None);
            }
            (Program::Python, _) if zone != Zone::Source && python::distribution(raw).is_some() => {
                self.metadata.entry(id).or_default().push((access, path));
            }
            (Program::Linker, Access::Read) if programs::is_library(raw) => {
                self.tally.input(user, Aspect::Interface, path, Some(true));
            }
            (Program::Comparer, Access::Look | Access::LookAtLink) => {
                self.count(user, access, path);
                self.count(user, Access::Read, path);
            }
            (Program::Python, Access::Look)
                if zone == Zone::Source && self.measurers.contains(&id) =>
            {
                self.count(user, Access::Read, path);
            }
            (Program::Shell | Program::Python, Access::Read) => self.read_script(id, process, path),
            _ => self.count(user, access, path),
        }
    }

    /// What an access means if the program has no habit that says otherwise.
    fn count(&mut self, user: &User, access: Access, id: PathId) {
        let path = self.tally.path(id);
        let by_name = match access {
            Access::Load if programs::is_library(path) => Some(Aspect::Library),
            Access::Look | Access::Miss => path
                .parent()
                .filter(|it| self.on_path.contains(it.as_os_str()))
                .map(|_| Aspect::Program),
            _ => None,
        };
        if let Some((aspect, name)) = by_name.zip(path.file_name().map(OsStr::to_owned)) {
            let name = self.tally.id(name.as_ref());
            self.tally.input(user, aspect, name, None);
        }
        let (aspect, existed) = match access {
            Access::Look | Access::Follow => (Aspect::Kind, Some(true)),
            Access::LookAtLink | Access::ReadLink => (Aspect::Link, Some(true)),
            Access::Miss => (Aspect::Kind, Some(false)),
            Access::List => (Aspect::Names, Some(true)),
            Access::Search => (Aspect::Modules, None),
            // A program's first argument need not be its path.
            Access::Load => (Aspect::Contents, None),
            Access::Read | Access::Skim | Access::Update | Access::Write | Access::Append => {
                (Aspect::Contents, Some(true))
            }
        };
        self.tally.input(user, aspect, id, existed);
    }

    /// A compiler asks for each header in each folder of its path. Where `sys/types.h` is sought
    /// and there is no `sys`, that one absence stands for all the headers in it.
    fn missing_top(&mut self, header: &Path) -> Option<PathId> {
        let folder = header.parent()?;
        if let Some(&top) = self.missing_tops.get(folder.as_os_str()) {
            return top;
        }
        let top =
            folder.ancestors().take_while(|it| !it.exists()).last().map(|it| self.tally.id(it));
        *self.missing_tops.entry(folder.into()).or_insert(top)
    }

    fn read_script(&mut self, id: ProcessId, process: &Process, file: PathId) {
        self.count(&process.user, Access::Read, file);
        let is_python = process.program == Program::Python;
        if !self.scripts.contains_key(&(file, is_python)) {
            let (path, zone) = (self.tally.path(file), self.tally.zone(file));
            let is_library = is_python && zone == Zone::Outside && python::is_library(path);
            let is_template = zone == Zone::Source && path.extension().is_none_or(|it| it != "py");
            let bytes = if is_library { Vec::new() } else { read::or_empty(path, Limit(1)) };
            let text = String::from_utf8_lossy(if bytes.contains(&0) { &[] } else { &bytes });
            let names = if is_python {
                let placeholders = variables::named_in_template(&text).filter(|_| is_template);
                self.script_variables(variables::named_in_python(&text).chain(placeholders))
            } else {
                self.script_variables(variables::named_in_script(&text))
            };
            self.scripts
                .insert((file, is_python), (names, is_python && python::measures_files(&text)));
        }
        let (names, measures_files) = &self.scripts[&(file, is_python)];
        self.measurers.extend(measures_files.then_some(id));
        for &name in names {
            self.tally.input(&process.user, Aspect::Variable, name, None);
        }
    }

    /// What an access means if make, ninja or cargo has made it.
    fn drive(&mut self, id: ProcessId, process: &Process, access: Access, path: PathId) {
        let driver = User { task: process.driver.unwrap_or_default(), ..process.user.clone() };
        let (file, zone) = (self.tally.path(path).to_owned(), self.tally.zone(path));
        let is_generated = process.program.is_generated_driver();
        let is_named = |names: &[&str]| names.iter().any(|it| file.ends_with(it));
        if matches!(access, Access::Look | Access::Miss) && !file.starts_with("/usr") {
            self.tally.trace.wanted.entry(file.clone()).or_default().push(driver.task);
        }
        match access {
            // It compares timestamps, which stand for contents. What matters of a library is for
            // the linker's use of it to say.
            Access::Look if zone == Zone::Build && is_named(&REGENERATED) => {}
            Access::Look if programs::is_library(&file) => self.count(&driver, access, path),
            Access::Look => self.tally.input(&driver, Aspect::Contents, path, Some(true)),
            Access::Read if is_generated && zone == Zone::Build => {
                self.processes.entry(id).and_modify(|it| {
                    it.rules_file = is_named(&["build.make"]).then_some(path).or(it.rules_file);
                    it.flags_file = is_named(&["flags.make"]).then_some(path).or(it.flags_file);
                });
            }
            // make lists the folder of every prerequisite, and tries its built-in rules there.
            Access::List | Access::Miss if is_generated || file.starts_with("/usr") => {}
            Access::Read if process.program == Program::Make => self.read_script(id, process, path),
            _ => self.count(&reader(process), access, path),
        }
    }

    /// From finding a stamp missing until it writes that stamp, CMake is in a task of its own. So
    /// a download outlasts the rest of the configure step.
    fn fetch(&mut self, id: ProcessId, user: &User, access: Access, stamp: PathId) {
        let stamp = self.tally.path(stamp).to_owned();
        if access == Access::Miss && !self.tally.trace.wanted.contains_key(&stamp) {
            let name = stamp.as_os_str().as_bytes();
            let task = self.tally.child(user.task, name, TaskKind::Command);
            self.processes.entry(id).and_modify(|it| it.user.task = task);
            self.cmake.fetching = Some(stamp.clone());
        }
        self.tally.trace.wanted.entry(stamp).or_default().push(user.task);
    }

    /// If this is the stamp that [`Self::fetch`] found missing, puts CMake back in `task`.
    fn end_fetch(&mut self, id: ProcessId, task: usize, stamp: &Path) {
        if self.cmake.fetching.take_if(|it| it.file_name() == stamp.file_name()).is_some() {
            self.processes.entry(id).and_modify(|it| it.user.task = task);
        }
    }

    /// `gap` is one that the whole phase has.
    pub fn finish(mut self, gap: Option<String>) -> Trace {
        for (user, access, path) in self.cmake.finish(&mut self.tally) {
            self.count(&user, access, path);
        }
        for (id, accesses) in std::mem::take(&mut self.metadata) {
            let is_sweep = python::is_sweep(accesses.iter().map(|it| self.tally.path(it.1)));
            let user = self.processes.get(&id).cloned().unwrap_or_else(Process::devros).user;
            for (access, path) in accesses {
                if !is_sweep || self.tally.zone(path) == Zone::Install {
                    self.count(&user, access, path);
                }
            }
        }
        let mut trace = self.tally.finish();
        trace.tasks[0].gap = gap.or(trace.tasks[0].gap.take());
        trace
    }
}

/// Of a URL that was tried as a path, as git does, the start: `/here/https:`. What follows may be a
/// password, and says nothing while that folder is missing.
fn up_to_scheme(missing: &Path) -> Option<&Path> {
    let end = memchr::memmem::find(missing.as_os_str().as_bytes(), b"://")?;
    let start = Path::new(OsStr::from_bytes(&missing.as_os_str().as_bytes()[..=end]));
    (!start.exists()).then_some(start)
}

/// The task that has what the process writes. A generated build system's own files are no task's.
fn writer(process: &Process) -> Option<usize> {
    let is_own = process.program.is_generated_driver() || process.program == Program::Bookkeeping;
    (!is_own).then_some(process.user.task)
}

/// What a hand-written makefile or a cargo manifest says decides every rule, so it counts for the
/// command that started the driver.
fn reader(process: &Process) -> User {
    let task = process.driver.filter(|_| process.program.is_generated_driver());
    User { task: task.unwrap_or(process.user.task), ..process.user.clone() }
}
