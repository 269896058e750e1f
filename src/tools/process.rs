//! The first reading of a log, in which each process gets its rules and they survey what it did.

use foldhash::{HashMap, HashSet};

use super::known;
use super::machine;
use super::rule::{Findings, Setting};
use super::tool::{Ordinary, Role, Tool};
use crate::trace::{Aspect, DEVROS, Log, Note, ProcessId, Start};

pub struct Process {
    pub tool: Box<dyn Tool>,
    pub findings: Findings,
}

#[derive(Default)]
pub struct Survey {
    pub processes: HashMap<ProcessId, Process>,
    /// The process ids of the commands that devros has started.
    pub commands: HashSet<u32>,
    /// The signals that the run's processes have sent to each other, or to a group.
    signals: HashSet<(Option<u32>, i32)>,
}

impl Survey {
    /// Fails if the log is damaged, and then has surveyed as much as could be read.
    pub fn of(&mut self, log: &Log, setting: &Setting) -> std::io::Result<()> {
        let outcome = log.read(|id, note| {
            match &note {
                Note::Start(start) => self.start(id, start),
                Note::Signal { pid, signal } => _ = self.signals.insert((*pid, *signal)),
                Note::Supervisor => self.supervise(id),
                _ => {}
            }
            if let Some(Process { tool, findings }) = self.processes.get_mut(&id) {
                tool.survey(&note, setting, findings);
            }
        });
        for Process { tool, findings } in self.processes.values_mut() {
            tool.conclude(setting, findings);
        }
        outcome
    }

    /// Whether the run itself has meant the process to get this signal, as a test does its node.
    pub fn has_sent(&self, pid: u32, signal: i32) -> bool {
        self.signals.contains(&(Some(pid), signal)) || self.signals.contains(&(None, signal))
    }

    /// Its program runs in a child, if at all.
    fn supervise(&mut self, id: ProcessId) {
        if let Some(it) = self.processes.get_mut(&id).filter(|it| it.tool.role() == Role::Command) {
            (it.tool, it.findings.gap) = (Box::new(Ordinary), None);
        }
    }

    fn start(&mut self, id: ProcessId, start: &Start) {
        let (mut tool, mut findings) = (known::tool_for(start), Findings::default());
        if let Some(parent) = self.processes.get_mut(&start.parent) {
            parent.tool.adopt(start, &mut tool, &mut findings);
        }
        if start.parent == DEVROS {
            self.commands.insert(start.pid);
            // devros has found it through PATH.
            if !start.word(0).contains('/') {
                findings.count(Aspect::Program, start.word(0));
            }
        }
        // As in `-march=native`, with which a compiler asks the processor itself.
        if start.arguments.iter().any(|it| it.as_encoded_bytes().ends_with(b"=native")) {
            findings.count(Aspect::Machine, machine::PROCESSOR);
        }
        self.processes.insert(id, Process { tool, findings });
    }
}
