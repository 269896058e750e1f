//! Whether one command's files and output can stand in for running it again.
//!
//! A package starts from an empty folder, so its inputs are all that decide its result. A command
//! starts among the files of other commands and of its own last run. So it also matters what it
//! found where it wrote, and it must have done nothing but write there.

use std::ffi::OsStr;
use std::os::unix::fs::MetadataExt;
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::interpret::{interpret_with, setting_of};
use super::rule::Setting;
use super::tool::{Ordinary, Role, Tool};
use super::{caches, python, system};
use crate::system::{Environment, modes};
use crate::trace::{
    Access, Address, Aspect, Input, Log, Note, Places, Resolver, Seen, Trace, Zone,
};

/// A command that is a function of its inputs.
pub struct Conduct {
    /// It has one task.
    pub trace: Trace,
    /// Those of its own files that it found missing first. With one there, it might do otherwise.
    pub absent: Vec<PathBuf>,
    /// The files, links and folders that it has left in the build folder.
    pub outputs: Vec<PathBuf>,
}

impl Conduct {
    /// For the folder that it was only started in.
    #[must_use]
    pub fn without(mut self, is_no_input: impl Fn(&Path) -> bool) -> Self {
        let Trace { tasks, inputs, .. } = &mut self.trace;
        tasks[0].inputs.retain(|&at| !is_no_input(&inputs[at as usize].input.path));
        self
    }
}

/// The first thing that a command has done with a path that it writes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum First {
    Missed,
    Replaced,
    AddedTo,
    Found,
}

/// Fails with what the command has done that its files and output do not stand for.
pub fn conduct(log: &Log, places: &Places, environment: &Environment) -> Result<Conduct, String> {
    let setting = Setting { is_of_a_command: true, ..setting_of(log, places, environment) };
    let (mut trace, survey) = interpret_with(log, &setting);
    let [task] = &trace.tasks[..] else { return Err("it runs other rules".into()) };
    if let Some(deed) = task.gap.as_ref().or(task.trouble.as_ref()) {
        return Err(deed.clone());
    }
    let mut witness = Witness {
        trace: &trace,
        places,
        resolver: Resolver::new(places),
        names: trace.written.iter().filter_map(|it| it.file_name()).collect(),
        firsts: HashMap::default(),
        listed: HashSet::default(),
        attempts: Vec::new(),
        deed: survey.processes.values().find_map(|it| deed_of(&*it.tool, it.findings.varies)),
    };
    let read = log.read(|id, note| {
        let tool = survey.processes.get(&id).map(|it| &*it.tool);
        witness.take(tool.unwrap_or(&Ordinary), &note);
    });
    read.map_err(|error| error.to_string())?;
    let Witness { firsts, listed, attempts, deed, .. } = witness;
    if let Some(deed) = deed {
        return Err(deed.into());
    }
    let (mut absent, mut outputs) = (Vec::new(), Vec::new());
    for path in &trace.written {
        let (found, first) = (path.symlink_metadata().ok(), firsts.get(path).copied());
        let refuse = |deed| Err(format!("it {deed} {}", path.display()));
        let is_scratch = found.is_none() && caches::is_temporary(path, environment);
        match (places.zone(path), first) {
            (Zone::Outside, _) if is_scratch || caches::is_cache(path, environment) => continue,
            (zone, _) if zone != Zone::Build => return refuse("writes"),
            (_, Some(First::Found)) => return refuse("goes on from"),
            // A stamp is only touched.
            (_, Some(First::AddedTo)) if found.as_ref().is_none_or(|it| it.len() > 0) => {
                return refuse("adds to");
            }
            (_, Some(First::Missed | First::AddedTo)) => absent.push(path.clone()),
            _ if found.as_ref().is_some_and(|it| it.is_symlink()) => {
                return refuse("writes through");
            }
            _ => {}
        }
        let Some(found) = found else { continue };
        if found.is_file() && found.modified().is_ok_and(|it| it < log.began) {
            return refuse("sets the time of");
        }
        let has_old_mode = found.created().is_ok_and(|it| it < log.began)
            && found.mode() & 0o7777 != 0o666 & modes::usual();
        if found.is_file() && has_old_mode {
            return refuse("keeps the mode of");
        } else if listed.contains(path) {
            // Other rules may come to write there.
            return refuse("makes and lists");
        }
        outputs.push(path.clone());
    }
    for (path, existed) in attempts {
        trace.tasks[0].inputs.push(trace.inputs.len() as u32);
        let seen = Seen::new(Input::new(Aspect::Link, path), Arc::from("a command"));
        trace.inputs.push(Seen { existed: Some(existed), ..seen });
    }
    absent.sort_unstable();
    Ok(Conduct { trace, absent, outputs })
}

const VARIES: &str = "it may use the time or chance";

fn deed_of(tool: &dyn Tool, varies: bool) -> Option<&'static str> {
    if tool.role() == Role::Command {
        varies.then_some(VARIES)
    } else {
        Some("it runs a build tool")
    }
}

struct Witness<'a> {
    trace: &'a Trace,
    places: &'a Places,
    resolver: Resolver<'a>,
    /// Of the written files. Most paths are ruled out by this alone.
    names: HashSet<&'a OsStr>,
    firsts: HashMap<PathBuf, First>,
    /// Those of its own folders that it has listed.
    listed: HashSet<PathBuf>,
    /// Where it has tried in vain to make or remove something, with whether anything was there.
    attempts: Vec<(PathBuf, bool)>,
    deed: Option<&'static str>,
}

impl Witness<'_> {
    fn take(&mut self, tool: &dyn Tool, note: &Note) {
        let is_tools_own = tool.may_use_servers();
        match *note {
            Note::Path(access, path) if access.is_write() && python::is_bytecode(path) => {
                self.deed = Some("it writes bytecode");
            }
            Note::Path(Access::Write, path) => _ = self.note_first(path, First::Replaced),
            Note::Move { from, to } => {
                self.note_first(from, First::Found);
                self.note_first(to, First::Replaced);
            }
            _ if is_tools_own => {}
            Note::Path(Access::Append | Access::Update, path) => {
                self.note_first(path, First::AddedTo);
            }
            Note::Path(Access::Read, path) if system::is_chance(path) => {
                self.deed = self.deed.or(tool.may_use_the_machine().then_some(VARIES));
            }
            Note::Path(Access::Read, path) => _ = self.note_first(path, First::Found),
            Note::Path(Access::List, path) => {
                self.note_first(path, First::Found);
                let own = self.written(path);
                self.listed.extend(own);
            }
            Note::Path(_, path) | Note::Before { path, .. } if tool.only_replaces(path) => {}
            Note::Path(Access::Miss, path) => _ = self.note_first(path, First::Missed),
            // The first two are noted whether or not anything is there.
            Note::Path(Access::Search | Access::Follow, _) => {}
            Note::Path(_, path) => _ = self.note_first(path, First::Found),
            Note::Before { path, existed } => {
                let is_own =
                    self.note_first(path, if existed { First::Found } else { First::Missed });
                if !is_own && self.is_watched(path) {
                    self.attempts.push((self.resolver.path(path).0, existed));
                }
            }
            Note::Alter(path) if self.is_watched(path) && self.written(path).is_none() => {
                self.deed = Some("it changes the mode or the time of another's file");
            }
            Note::LocalTime(time) if !tool.is_habitual_time(time) => self.deed = Some(VARIES),
            Note::Connect(Address::Port(_) | Address::Remote) | Note::Signal { .. } => {
                self.deed = Some("it talks to other programs");
            }
            _ => {}
        }
    }

    fn is_watched(&self, path: &Path) -> bool {
        !matches!(self.places.zone(path), Zone::Kernel | Zone::Private)
    }

    fn written(&mut self, raw: &Path) -> Option<PathBuf> {
        raw.file_name().filter(|it| self.names.contains(it))?;
        Some(self.resolver.path(raw).0).filter(|it| self.trace.written.contains(it))
    }

    /// Returns whether the command writes this path.
    fn note_first(&mut self, raw: &Path, first: First) -> bool {
        self.written(raw).map(|path| self.firsts.entry(path).or_insert(first)).is_some()
    }
}

/// Whether a process of the run was ended by a `SIGKILL` from outside, as for want of memory.
pub fn was_killed(log: &Log) -> bool {
    let (mut has_ended_so, mut has_sent) = (false, false);
    // What can be read of a damaged log will do.
    let _ = log.read(|_, note| match note {
        Note::Ended { status, .. } => has_ended_so |= status.signal() == Some(libc::SIGKILL),
        Note::Signal { signal, .. } => has_sent |= signal == libc::SIGKILL,
        _ => {}
    });
    has_ended_so && !has_sent
}
