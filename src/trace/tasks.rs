//! What one run of a phase did.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::SystemTime;

use serde::{Deserialize, Serialize};

use super::input::{Aspect, Input};
use super::sought::Sought;

/// Names a rule from one build to the next: by its target, or by its command line.
#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub struct RuleId([u8; 16]);

impl RuleId {
    pub fn of(name: impl AsRef<OsStr>) -> Self {
        Self::default().then(name.as_ref().as_bytes())
    }

    pub fn then(self, name: &[u8]) -> Self {
        let mut id = Self::default();
        blake3::Hasher::new().update(&self.0).update(name).finalize_xof().fill(&mut id.0);
        id
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum TaskKind {
    /// The processes of a phase, or of one rule. What it reads may decide all that its children do.
    #[default]
    Command,
    /// A build tool, choosing which rules to run. What it reads calls only for another look.
    Driver,
}

#[derive(Debug, Default)]
pub struct Task {
    /// The index of an earlier task. The first task, which stands for the phase, is its own parent.
    pub parent: usize,
    /// Made from the rules that lead to it.
    pub id: RuleId,
    pub kind: TaskKind,
    /// For a rule of the build folder's own generated build system.
    pub rule: Option<RuleId>,
    /// Indices into [`Trace::inputs`].
    pub inputs: Vec<u32>,
    /// What it wrote or removed in the build folder, the install tree and the package's sources.
    pub outputs: Vec<PathBuf>,
    /// Why it may have done more than was seen.
    pub gap: Option<String>,
    /// Whether it has come upon something that a clean build would not, and must run again.
    pub is_misled: bool,
    /// Whether it was not seen to succeed, so that its files may be half made.
    pub is_unfinished: bool,
    /// Why it is not to be trusted even if the run has ended well, as when its compiler was killed.
    pub trouble: Option<String>,
}

/// Something that a program has used, and that is no input.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Dismissal {
    pub reason: String,
    /// The first that used it.
    pub program: String,
}

#[derive(Debug)]
pub struct Seen {
    pub input: Input,
    /// The first program that used it.
    pub program: Arc<str>,
    /// Whether it was found. `None` if that varied, or says nothing.
    pub existed: Option<bool>,
    /// Whether it counts for its contents only because a `stat` tells its size and time.
    pub is_only_measured: bool,
    /// Whether another task wrote it after it had been read, or any made a file in it after it had
    /// been listed.
    pub is_overtaken: bool,
}

impl Seen {
    /// One of which nothing more is known.
    pub fn new(input: Input, program: Arc<str>) -> Self {
        Self { input, program, existed: None, is_only_measured: false, is_overtaken: false }
    }
}

#[derive(Debug, Default)]
pub struct Trace {
    /// When the run began, by the disk's clock.
    pub began: Option<SystemTime>,
    pub tasks: Vec<Task>,
    pub inputs: Vec<Seen>,
    pub sought: Sought,
    /// The files whose timestamps were asked for, each with the tasks that asked. A driver that
    /// wants a file has it made again if it is gone.
    pub wanted: HashMap<PathBuf, Vec<usize>>,
    /// The drivers' own files in the build folder.
    pub bookkeeping: Vec<PathBuf>,
    /// All that was written, anywhere.
    pub written: HashSet<PathBuf>,
    /// Those of them that were there before, and were read first.
    pub amended: HashSet<PathBuf>,
    /// Those that were only ever opened with their contents kept, as by `touch`, `>>` or a database.
    pub updated: HashSet<PathBuf>,
    /// By path or variable.
    pub dismissed: BTreeMap<PathBuf, Dismissal>,
    /// Whether the kernel's watch has taken a program's privileges away.
    pub has_disarmed: bool,
}

impl Trace {
    pub fn gaps(&self) -> impl Iterator<Item = &str> {
        self.tasks.iter().filter_map(|task| task.gap.as_deref())
    }

    /// For a run that has ended well: makes a gap of each task's trouble, and has the task run again.
    pub fn heed_trouble(&mut self) {
        for task in &mut self.tasks {
            task.is_unfinished = task.trouble.is_some();
            task.gap = task.trouble.take().or(task.gap.take());
        }
    }

    /// Drops each input on the disk for which `rule` gives a reason. It is also told whether the
    /// task that used the input is the phase's own.
    pub fn dismiss(&mut self, rule: impl Fn(bool, &Input) -> Option<&'static str>) {
        let mut verdicts = |is_first| {
            Vec::from_iter(self.inputs.iter().map(|Seen { input, program, .. }| {
                let is_path = input.aspect.is_on_disk() || input.aspect == Aspect::Mentions;
                let Some(reason) = rule(is_first, input).filter(|_| is_path) else { return true };
                let dismissal =
                    || Dismissal { reason: reason.into(), program: program.to_string() };
                self.dismissed.entry(input.path.clone()).or_insert_with(dismissal);
                false
            }))
        };
        let (for_first, for_others) = (verdicts(true), verdicts(false));
        for (at, task) in self.tasks.iter_mut().enumerate() {
            let counts = if at == 0 { &for_first } else { &for_others };
            task.inputs.retain(|&input| counts[input as usize]);
        }
    }
}
