//! The second reading of a log, in which the rules' verdicts become the inputs and outputs of tasks.
//!
//! A child is in its parent's task, unless the parent is a driver and has started it for a rule.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::ExitStatus;

use foldhash::{HashMap, HashSet};

use super::collector::{Collector, PathId, User};
use super::process::{Process, Survey};
use super::rule::{Findings, Rule, Setting, Use, Verdict, is_library};
use super::tool::{Ordinary, Role, RuleName, Tool};
use super::{caches, machine, system};
use crate::system::Environment;
use crate::trace::{
    Access, Account, Address, Aspect, Input, Log, Note, Places, ProcessId, RuleId, Start, TaskKind,
    Trace, Zone,
};

/// The signals by which a process is ended for something other than its own fault.
const ENDING: [i32; 7] = [
    libc::SIGBUS,
    libc::SIGHUP,
    libc::SIGINT,
    libc::SIGKILL,
    libc::SIGTERM,
    libc::SIGXCPU,
    libc::SIGXFSZ,
];

/// `environment` is the one that the commands ran in.
pub fn interpret(log: &Log, places: &Places, environment: &Environment) -> Trace {
    interpret_with(log, &setting_of(log, places, environment)).0
}

pub(super) fn setting_of<'a>(
    log: &Log,
    places: &'a Places,
    environment: &'a Environment,
) -> Setting<'a> {
    Setting {
        places,
        environment,
        began: log.began,
        mentions: Default::default(),
        result_folders: caches::result_folders(environment),
        is_of_a_command: false,
    }
}

pub(super) fn interpret_with(log: &Log, setting: &Setting) -> (Trace, Survey) {
    let Setting { places, environment, .. } = *setting;
    let mut survey = Survey::default();
    let surveyed = survey.of(log, setting);
    let mut reader = Reader {
        setting,
        survey: &survey,
        collector: Collector::new(places),
        members: HashMap::default(),
        by_pid: HashMap::default(),
        running: HashMap::default(),
        on_path: environment.entries("PATH").map(|it| it.components().as_path()).collect(),
        missing_tops: HashMap::default(),
        servers: HashMap::default(),
        step: None,
    };
    let read = surveyed.and(log.read(|id, note| reader.take(id, &note)));
    let mut trace = reader.collector.finish(|path| is_lasting(path, environment) && path.is_file());
    trace.began = Some(log.began);
    // A driver that is itself ended by a signal may not wait for its commands.
    reader.running.values().for_each(|&task| trace.tasks[task].is_unfinished = true);
    let unseen = log.commands.iter().find(|(pid, _)| !survey.commands.contains(pid));
    let gap = (log.gap.clone())
        .or(read.err().map(|_| "a program could not write down what it did".into()))
        .or(unseen.map(|(_, program)| format!("{program} cannot be watched")));
    trace.tasks[0].gap = gap.or(trace.tasks[0].gap.take());
    for process in survey.processes.values_mut() {
        trace.sought.extend(std::mem::take(&mut process.findings.sought));
    }
    (trace, survey)
}

/// For a path outside the package's folders: whether it is neither temporary nor in a tool's cache.
fn is_lasting(path: &Path, environment: &Environment) -> bool {
    !caches::is_temporary(path, environment) && !caches::is_cache(path, environment)
}

/// A process as a part of a task.
#[derive(Clone)]
struct Member<'a> {
    tool: &'a dyn Tool,
    /// For a driver, this has the task that started it.
    user: User,
    /// For a driver, the task that its rules are under.
    driver: Option<usize>,
}

impl Member<'_> {
    /// The task that has what it writes. A generated build system's own files are no task's.
    fn writer(&self) -> Option<usize> {
        matches!(self.tool.role(), Role::Command | Role::Driver).then_some(self.user.task)
    }

    fn reader(&self) -> User {
        self.in_task(self.driver.filter(|_| self.tool.role() == Role::GeneratedDriver))
    }

    fn in_task(&self, task: Option<usize>) -> User {
        User { task: task.unwrap_or(self.user.task), ..self.user.clone() }
    }
}

struct Reader<'a> {
    setting: &'a Setting<'a>,
    survey: &'a Survey,
    collector: Collector<'a>,
    members: HashMap<ProcessId, Member<'a>>,
    by_pid: HashMap<u32, User>,
    /// The task of each command that a driver has started, until it is seen to end.
    running: HashMap<u32, usize>,
    on_path: HashSet<&'a Path>,
    /// For each folder in which a header was sought, the topmost folder of it that is missing.
    missing_tops: HashMap<OsString, Option<PathId>>,
    /// The task that listens at each address.
    servers: HashMap<String, usize>,
    /// The stamp of the step that a tool is taking by itself.
    step: Option<PathBuf>,
}

impl<'a> Reader<'a> {
    fn member(&self, id: ProcessId) -> Member<'a> {
        let devros = || User { task: 0, program: "devros".into() };
        let known = self.members.get(&id).cloned();
        known.unwrap_or_else(|| Member { tool: &Ordinary, user: devros(), driver: None })
    }

    fn take(&mut self, id: ProcessId, note: &Note) {
        let member = self.member(id);
        let (tool, user) = (member.tool, &member.user);
        match *note {
            Note::Start(ref start) => self.start(id, start),
            Note::Path(Access::Update, path) => self.update(id, &member, path),
            Note::Path(access, path) => self.access(id, &member, access, path),
            Note::Move { from, to } => self.rename(&member, from, to),
            Note::Variable { name, .. } => {
                let name_id = self.collector.verbatim(name.as_ref());
                self.heed(&member.reader(), tool.judge_variable(name), name_id);
            }
            Note::LocalTime(time)
                if tool.may_use_the_machine()
                    && !tool.is_habitual_time(time)
                    && !system::is_the_present(time, self.setting) =>
            {
                let mut findings = Findings::default();
                machine::count_time_zone(&mut findings);
                self.enter(&member, &findings);
            }
            Note::NoLibrary(name) => {
                self.collector.add_input(user, &Input::new(Aspect::Library, name));
                self.collector.add_input(user, &Input::new(Aspect::Contents, system::LOADERS_LIST));
            }
            Note::Listen(address) => _ = self.servers.insert(format!("{address:?}"), user.task),
            Note::Connect(address) if !tool.may_use_servers() => self.connect(user, address),
            Note::Ended { pid, status } => self.end(&member, pid, status),
            Note::Shortage => self.trouble(user, "found the disk or the memory full"),
            Note::Disarmed => self.collector.trace.has_disarmed = true,
            Note::Account(bytes) if tool.role() == Role::Command => {
                match Account::from_bytes(bytes) {
                    Some(account) => self.collector.enter_account(user.task, account),
                    None => self.gap(user, "was spared, and what it uses is not known"),
                }
            }
            Note::TakenBack => self.collector.trace.tasks[user.task].trouble = None,
            Note::Unmodelled(deed) => self.gap(user, deed),
            _ => {}
        }
    }

    fn start(&mut self, id: ProcessId, start: &Start) {
        let Some(Process { tool, findings }) = self.survey.processes.get(&id) else { return };
        let (parent, role) = (self.member(start.parent), tool.role());
        let rule = parent.driver.zip(parent.tool.rule(start, role));
        let task = match rule {
            Some((driver, name)) => {
                let task = self.rule(&parent, driver, name, start);
                self.running.insert(start.pid, task);
                task
            }
            None => parent.user.task,
        };
        let folder = start.folder.as_os_str().as_bytes();
        let driver = role.is_driver().then(|| self.collector.child(task, folder, TaskKind::Driver));
        let member =
            Member { tool: &**tool, user: User { task, program: start.name().into() }, driver };
        if role != Role::Bookkeeping {
            self.enter(&member, findings);
        }
        self.by_pid.insert(start.pid, member.user.clone());
        self.members.insert(id, member);
    }

    /// The task of a rule of the `parent`, whose own task is `driver`.
    fn rule(&mut self, parent: &Member, driver: usize, name: RuleName, start: &Start) -> usize {
        let (name, target) = match name {
            RuleName::Target(target) => {
                let target = self.collector.id(&start.folder.join(target));
                (self.collector.path(target).into(), Some(target))
            }
            RuleName::Command(line) => (line, None),
            RuleName::Nameless => (OsString::new(), None),
        };
        let task = self.collector.child(driver, name.as_bytes(), TaskKind::Command);
        let is_top = parent.tool.role() == Role::GeneratedDriver
            && start.folder == self.setting.places.build
            && !name.is_empty();
        self.collector.trace.tasks[task].rule = is_top.then(|| RuleId::of(name));
        if let Some(target) = target {
            self.collector.set_target(task, target);
        }
        task
    }

    fn enter(&mut self, member: &Member, findings: &Findings) {
        for input in &findings.inputs {
            self.collector.add_input(&member.user, input);
        }
        for output in &findings.outputs {
            let id = self.collector.id(output);
            self.collector.write(Some(member.user.task), id);
        }
        if let Some(deed) = &findings.gap {
            self.gap(&member.user, deed);
        }
    }

    /// A file that is open for both was read unless it is new, and written if its time has moved.
    fn update(&mut self, id: ProcessId, member: &Member, path: &Path) {
        let (found, began) = (path.metadata().ok(), self.setting.began);
        let is_old = |time: Option<std::time::SystemTime>| time.is_some_and(|it| it < began);
        let is_unchanged = is_old(found.as_ref().and_then(|it| it.modified().ok()));
        if is_unchanged || is_old(found.and_then(|it| it.created().ok())) {
            self.access(id, member, Access::Read, path);
        }
        if !is_unchanged {
            self.access(id, member, Access::Append, path);
        }
    }

    fn access(&mut self, id: ProcessId, member: &Member, access: Access, raw: &Path) {
        let tool = member.tool;
        let stand_in = match access {
            Access::Miss if tool.tries_every_folder() => self.missing_top(raw),
            Access::Miss => up_to_scheme(raw).map(|it| self.collector.id(it)),
            _ => None,
        };
        let path = stand_in.unwrap_or_else(|| self.collector.id(raw));
        let it =
            Use { access, path: self.collector.path(path), raw, zone: self.collector.zone(path) };
        let general = system::judge(&it, self.setting, tool.may_use_the_machine());
        if let Some(verdict) = general {
            return self.heed(&member.user, verdict, path);
        } else if access.is_write() {
            return self.write(id, member, access, path);
        } else if tool.is_stamp(raw) {
            return self.begin_step(id, &member.user, access, path);
        }
        let verdict = tool.judge(&it, self.setting);
        let mut user = member.reader();
        if let Some(driver) = member.driver {
            if matches!(access, Access::Look | Access::Miss) && !it.path.starts_with("/usr") {
                let wanted = it.path.to_owned();
                self.collector.trace.wanted.entry(wanted).or_default().push(driver);
            }
            // A timestamp decides only whether the driver runs a rule.
            user = if access == Access::Look { member.in_task(Some(driver)) } else { user };
        }
        match verdict {
            Verdict::Plain => self.count(&user, access, path, raw),
            Verdict::Measured => {
                self.count(&user, access, path, raw);
                if self.collector.path(path).is_file() {
                    self.collector.measure(&user, path);
                }
            }
            Verdict::Count(aspect) if aspect.is_read() => {
                self.collector.input(&user, aspect, path, Some(true));
            }
            other => self.heed(&user, other, path),
        }
    }

    /// For a verdict that needs no access to go by.
    fn heed(&mut self, user: &User, verdict: Verdict, id: PathId) {
        match verdict {
            Verdict::Count(aspect) => self.collector.input(user, aspect, id, None),
            Verdict::CountAs(input) => self.collector.add_input(user, &input),
            Verdict::Ignore(rule) => self.collector.dismiss(user, id, rule),
            Verdict::Gap(deed) => self.gap(user, &deed),
            Verdict::Plain | Verdict::Measured => {
                self.collector.input(user, Aspect::Contents, id, None)
            }
        }
    }

    /// Counts what the access tells.
    fn count(&mut self, user: &User, access: Access, id: PathId, raw: &Path) {
        let path = self.collector.path(id);
        let is_on_path = || path.parent().is_some_and(|it| self.on_path.contains(it));
        let search = match access {
            Access::Look | Access::Miss | Access::Run if is_on_path() => Some(Aspect::Program),
            Access::Load if is_library(path) => Some(Aspect::Library),
            _ => None,
        };
        if let Some((aspect, name)) = search.zip(path.file_name().map(PathBuf::from)) {
            let name = self.collector.verbatim(&name);
            self.collector.input(user, aspect, name, None);
        }
        if access == Access::Follow {
            self.collector.follow(user, raw);
        }
        let (aspect, existed) = match access {
            Access::Look => (Aspect::Kind, Some(true)),
            Access::Follow => (Aspect::Kind, None),
            Access::Miss => (Aspect::Kind, Some(false)),
            Access::LookAtLink | Access::ReadLink => (Aspect::Link, Some(true)),
            Access::List => (Aspect::Names, Some(true)),
            Access::Search => (Aspect::Modules, None),
            // These paths are only what a program says of itself.
            Access::Load | Access::Code => (Aspect::Contents, None),
            _ => (Aspect::Contents, Some(true)),
        };
        self.collector.input(user, aspect, id, existed);
    }

    fn write(&mut self, id: ProcessId, member: &Member, access: Access, path: PathId) {
        self.note_scratch(&member.user, path);
        let written = self.collector.path(path);
        if self.collector.zone(path) == Zone::Outside
            && is_lasting(written, self.setting.environment)
            && let Some(folder) = written.parent().map(|it| Input::new(Aspect::Kind, it))
        {
            // Without its folder, the write would have failed.
            self.collector.add_input(&member.user, &folder);
        }
        if access == Access::Write {
            self.collector.write(member.writer(), path);
        } else {
            self.collector.write_in_place(member.writer(), path);
        }
        let stamp = self.collector.path(path);
        if member.tool.is_stamp(stamp)
            && self.step.take_if(|it| it.file_name() == stamp.file_name()).is_some()
        {
            let task = self.collector.trace.tasks[member.user.task].parent;
            self.members.entry(id).and_modify(|it| it.user.task = task);
        }
    }

    fn rename(&mut self, member: &Member, from: &Path, to: &Path) {
        let (old, new) = (self.collector.id(from), self.collector.id(to));
        let (path, zone) = (self.collector.path(new), self.collector.zone(new));
        match system::judge(&Use { access: Access::Write, path, raw: to, zone }, self.setting, true)
        {
            Some(verdict) => {
                self.heed(&member.user, verdict.clone(), old);
                self.heed(&member.user, verdict, new);
            }
            None => {
                self.note_scratch(&member.user, old);
                self.note_scratch(&member.user, new);
                self.collector.rename(member.writer(), old, new);
            }
        }
    }

    /// The reason to give for a file that was written, should it be no input and no output in the end.
    fn note_scratch(&mut self, user: &User, path: PathId) {
        if self.collector.zone(path) != Zone::Build {
            self.collector.dismiss(user, path, Rule("the run wrote it itself"));
        }
    }

    /// From finding a stamp missing until it writes that stamp, a tool is in a task of its own. So
    /// a download outlasts the rest of the configure step.
    fn begin_step(&mut self, id: ProcessId, user: &User, access: Access, stamp: PathId) {
        let stamp = self.collector.path(stamp).to_owned();
        if access == Access::Miss && !self.collector.trace.wanted.contains_key(&stamp) {
            let task =
                self.collector.child(user.task, stamp.as_os_str().as_bytes(), TaskKind::Command);
            self.members.entry(id).and_modify(|it| it.user.task = task);
            self.step = Some(stamp.clone());
        }
        self.collector.trace.wanted.entry(stamp).or_default().push(user.task);
    }

    /// A compiler asks for each header in each folder of its path. Where `sys/types.h` is sought
    /// and there is no `sys`, that one absence stands for all the headers in it.
    fn missing_top(&mut self, header: &Path) -> Option<PathId> {
        let folder = header.parent()?;
        if let Some(&top) = self.missing_tops.get(folder.as_os_str()) {
            return top;
        }
        let top = folder.ancestors().take_while(|it| !it.exists()).last();
        let top = top.map(|it| self.collector.id(it));
        *self.missing_tops.entry(folder.into()).or_insert(top)
    }

    /// A server on this machine may read and write files on the caller's behalf. One of the same
    /// task, as Python's fork server is, is watched too.
    fn connect(&mut self, user: &User, address: Address) {
        if !system::is_a_service(address)
            && self.servers.get(&format!("{address:?}")) != Some(&user.task)
        {
            self.gap(user, "talks to a server, which cannot be watched");
        }
    }

    fn end(&mut self, parent: &Member, pid: u32, status: ExitStatus) {
        if let Some(task) = self.running.remove(&pid) {
            self.collector.trace.tasks[task].is_unfinished |= !status.success();
        }
        if status.signal().is_some_and(|it| ENDING.contains(&it) && !self.survey.has_sent(pid, it))
        {
            let child = self.by_pid.get(&pid).unwrap_or(&parent.user).clone();
            self.trouble(&child, "was killed");
        }
    }

    fn trouble(&mut self, user: &User, what: &str) {
        let trouble = &mut self.collector.trace.tasks[user.task].trouble;
        trouble.get_or_insert_with(|| format!("{} {what}", user.program));
    }

    fn gap(&mut self, user: &User, deed: &str) {
        self.collector.trace.tasks[user.task]
            .gap
            .get_or_insert_with(|| format!("{} {deed}", user.program));
    }
}

/// Of a URL that was tried as a path, as git does, the start: `/here/https:`. What follows may be a
/// password, and says nothing while that folder is missing.
fn up_to_scheme(missing: &Path) -> Option<&Path> {
    let end = memchr::memmem::find(missing.as_os_str().as_bytes(), b"://")?;
    let start = Path::new(OsStr::from_bytes(&missing.as_os_str().as_bytes()[..=end]));
    (!start.exists()).then_some(start)
}
