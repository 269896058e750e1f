//! A program that devros has no rules for, or that such a program has started. All that it could
//! have learned counts.

use std::collections::BTreeSet;
use std::path::PathBuf;

use super::rule::{Findings, Rule, Setting, Use, Verdict, is_library};
use super::tool::Tool;
use super::{machine, mentions, ros, sight, system, variables};
use crate::system::paths;
use crate::trace::{Access, Aspect, Input, Needs, Note, Question, Start, Zone};

const SEARCHED: Rule = Rule("it is on LD_LIBRARY_PATH, which counts by the libraries found in it");

pub struct Unknown {
    program: PathBuf,
    /// Whether the library is in it, and so sees it ask for variables by name.
    has_library: bool,
    /// Whether the kernel has watched it, for its own sake or an ancestor's.
    is_under_kernel: bool,
    is_node: bool,
    /// Whether it has read its variables from the kernel, as a sanitizer does.
    reads_environment: bool,
    asks_uname: bool,
    read: BTreeSet<PathBuf>,
    libraries: BTreeSet<PathBuf>,
    /// The files that its command line names.
    named: Vec<PathBuf>,
}

impl Unknown {
    pub fn new(start: &Start) -> Self {
        Self {
            program: paths::normalize(&start.folder.join(start.program)),
            has_library: start.has_library && !sight::is_go(start.program),
            is_under_kernel: false,
            is_node: false,
            reads_environment: false,
            asks_uname: false,
            read: BTreeSet::new(),
            libraries: BTreeSet::new(),
            named: Vec::new(),
        }
    }

    fn count_variables(&self, setting: &Setting, findings: &mut Findings) {
        let asks_unseen = self.reads_environment || !self.has_library;
        let libraries = self.libraries.iter().filter(|it| asks_unseen && !sight::is_libc(it));
        for file in self.read.iter().chain([&self.program]).chain(libraries) {
            mentions::count(file, setting, findings);
        }
        // Once the program is gone with the build folder, nothing says which names it has.
        if !self.has_library && setting.places.zone(&self.program) == Zone::Build {
            findings.count(Aspect::Variable, variables::EVERY_NAME);
        }
    }
}

impl Tool for Unknown {
    fn needs(&self) -> Needs {
        Needs { kernel: true, ..Needs::default() }
    }

    fn survey(&mut self, note: &Note, setting: &Setting, findings: &mut Findings) {
        match note {
            Note::Start(start) => {
                variables::count_words(&start.line(), setting, findings);
                self.named = files_named_by(start);
            }
            Note::Kernel => self.is_under_kernel = true,
            Note::Machine(Question::Uname) => self.asks_uname = true,
            Note::Machine(Question::Processors) => findings.count(Aspect::Machine, machine::CORES),
            // A library that was sought in vain may yet appear in a new folder of the loader's path.
            Note::Path(Access::Miss, path) if is_library(path) => {
                findings.inputs.extend(path.file_name().map(|it| Input::new(Aspect::Library, it)));
            }
            Note::Path(Access::Read | Access::Run | Access::Load, path) => {
                self.is_node |= ros::is_node_library(path);
                self.reads_environment |= path.starts_with("/proc") && path.ends_with("environ");
                let files = if is_library(path) { &mut self.libraries } else { &mut self.read };
                files.insert(paths::normalize(path));
            }
            _ => {}
        }
    }

    /// The kernel notes the calls of all descendants as this program's, so none is a known tool.
    fn adopt(&mut self, start: &Start, child: &mut Box<dyn Tool>, _: &mut Findings) {
        if self.is_under_kernel {
            *child = Box::new(Self { is_under_kernel: true, ..Self::new(start) });
        }
    }

    fn conclude(&mut self, setting: &Setting, findings: &mut Findings) {
        findings.count(Aspect::Contents, &self.program);
        // As Python's `ctypes.util.find_library` asks it which libraries there are.
        if self.program.file_stem().is_some_and(|it| it == "ldconfig") {
            findings.count(Aspect::Contents, system::LOADERS_LIST);
        }
        self.count_variables(setting, findings);
        findings.varies =
            setting.is_of_a_command && (!self.has_library || sight::may_vary(&self.program));
        if self.asks_uname && !self.is_node {
            findings.count(Aspect::Machine, machine::KERNEL);
            findings.count(Aspect::Machine, machine::HOST);
        }
        if !self.has_library {
            machine::count_time_zone(findings);
        }
        let is_in_sight = || {
            self.has_library
                && self.libraries.iter().chain([&self.program]).all(|it| sight::is_plain(it))
        };
        if !self.is_under_kernel && !is_in_sight() {
            findings.gap = Some("cannot be watched".into());
            findings.inputs.extend(self.named.drain(..).map(|it| Input::new(Aspect::Contents, it)));
        }
    }

    fn judge(&self, it: &Use, setting: &Setting) -> Verdict {
        let is_searched = || {
            let mut entries = setting.environment.entries("LD_LIBRARY_PATH");
            it.zone == Zone::Outside && entries.any(|entry| entry == it.path)
        };
        match it.access {
            Access::Look | Access::Miss if is_searched() => Verdict::Ignore(SEARCHED),
            Access::Look | Access::LookAtLink => Verdict::Measured,
            _ => Verdict::Plain,
        }
    }

    fn judge_variable(&self, name: &str) -> Verdict {
        let of_ros = self.is_node.then(|| ros::judge_variable(name)).flatten();
        of_ros.unwrap_or_else(|| variables::asked_by_any(name))
    }
}

/// Those of its arguments that are files, also after a `=`.
pub fn files_named_by(start: &Start) -> Vec<PathBuf> {
    use std::os::unix::ffi::OsStrExt;
    let words = start.arguments.iter().skip(1);
    let values = words.filter_map(|it| it.as_bytes().rsplit(|&it| it == b'=').next());
    let paths = values.map(|it| start.folder.join(std::ffi::OsStr::from_bytes(it)));
    paths.filter(|it| it.is_file()).collect()
}
