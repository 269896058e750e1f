//! Python. `hook.c` has it tell which code it runs, and which modules and variables it asks for.
//!
//! Its own modules and the installed distributions have habits, as any tool does. All other code
//! is the *package's*, and what that asks for counts in full. No call says whose code has made it,
//! so the words of the package's code decide.

pub mod search;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::rule::{Findings, Rule, Setting, Use, Verdict};
use super::tool::{Program, Tool};
use super::{machine, mentions, variables};
use crate::system::paths;
use crate::system::read::{self, Limit};
use crate::trace::{Access, Aspect, Input, Note, Zone};

const BYTECODE: Rule = Rule("it is Python's bytecode, and its source counts in its place");
const REPORTING: Rule = Rule("it steers only how Python reports");
const PASSED_BY: Rule =
    Rule("Python went through it in a search, and only the plugins that it offers count");

pub(super) const PROGRAMS: &[Program] =
    &[Program { names: &["python"], marker: "Py_", tool: |_| Box::<Python>::default() }];

#[rustfmt::skip]
const FOR_REPORTS: &[&str] = &[
    "PYTHONASYNCIODEBUG", "PYTHONBREAKPOINT", "PYTHONDEVMODE", "PYTHONDONTWRITEBYTECODE",
    "PYTHONFAULTHANDLER", "PYTHONIOENCODING", "PYTHONMALLOCSTATS", "PYTHONPROFILEIMPORTTIME",
    "PYTHONSTARTUP", "PYTHONTRACEMALLOC", "PYTHONUNBUFFERED", "PYTHONVERBOSE", "PYTHONWARNINGS",
    "PYTHON_BASIC_REPL", "PYTHON_COLORS", "PYTHON_HISTORY",
];

/// The words by which code shows that it may use these.
#[rustfmt::skip]
const MEASURES: &[&str] = &[
    "copy_tree", "filecmp", "getctime", "getmtime", "getsize", "newer(", "st_ctime", "st_mode",
    "st_mtime", "st_size", "stat(",
];
const METADATA: &[&str] =
    &["import metadata", "importlib.metadata", "importlib_metadata", "pkg_resources"];
const HOME: &[&str] = &[".home()", "expanduser"];
const FACTS: [(&[&str], &str); 4] = [
    (&["platform.platform", "platform.release", "platform.version", "uname("], machine::KERNEL),
    (&["getfqdn", "gethostname", "platform.node", "uname("], machine::HOST),
    (&["cpu_count", "sched_getaffinity"], machine::CORES),
    (&["geteuid", "getlogin", "getuid", "getuser"], machine::USER),
];

/// It imports these before the hook can tell.
const FIRST_MODULES: [&str; 3] = ["encodings", "sitecustomize", "usercustomize"];

#[derive(Default)]
struct Python {
    /// The text of all the package's code that it has run, and of its arguments.
    code: String,
    line: String,
    /// The files of the package's that it has read.
    read: BTreeSet<PathBuf>,
    variables: BTreeSet<String>,
    modules: BTreeSet<String>,
    /// Those that `importlib.metadata` was asked for.
    distributions: BTreeSet<String>,
    copies_environment: bool,
    /// Whether it has run the part of distutils that copies only newer files, and devros's own script,
    /// which has that copy them all.
    runs_distutils: bool,
    runs_devros: bool,
    measures: bool,
    asks_for_metadata: bool,
}

/// Whether the file came with Python, with an installed distribution or with devros.
fn is_a_tools(file: &Path, setting: &Setting) -> bool {
    let text = file.to_string_lossy();
    match setting.places.zone(file) {
        Zone::Outside => text.contains("/lib/python") || text.contains("/lib64/python"),
        zone => matches!(zone, Zone::Private | Zone::Kernel),
    }
}

/// Whether the code imports a module that tells the time, or leaves things to chance.
fn may_vary(code: &str) -> bool {
    const MODULES: [&str; 6] = ["arrow", "datetime", "random", "secrets", "time", "uuid"];
    let imports =
        code.split(['\n', ';']).filter(|it| it.contains("import ") || it.contains("import_"));
    let mut words = imports.flat_map(|line| line.split(|c| !variables::is_in_a_name(c)));
    words.any(|it| MODULES.contains(&it))
        || ["getpid", "urandom", ".random"].iter().any(|it| code.contains(it))
}

impl Python {
    /// The other libraries for metadata do not tell the hook what they are asked.
    fn has_named_each_distribution(&self) -> bool {
        !self.distributions.is_empty()
            && !self.distributions.contains(search::DISTRIBUTION)
            && !["importlib_metadata", "pkg_resources"].iter().any(|it| self.modules.contains(*it))
    }
}

impl Tool for Python {
    fn is_interpreter(&self) -> bool {
        true
    }

    fn survey(&mut self, note: &Note, setting: &Setting, findings: &mut Findings) {
        if let Note::Path(Access::Code, file) = note {
            self.runs_distutils |= file.ends_with("command/build_py.py");
            self.runs_devros |= setting.places.zone(file) == Zone::Private;
        }
        match note {
            Note::Start(start) => self.line = start.line(),
            Note::Path(Access::Code, file) if !is_a_tools(file, setting) => {
                self.code += &read::lossy(file, Limit(16));
                self.read.insert(paths::normalize(file));
            }
            Note::Path(Access::Read, file) if !is_a_tools(file, setting) && !is_bytecode(file) => {
                self.read.insert(paths::normalize(file));
            }
            Note::Variable { name, .. } => _ = self.variables.insert((*name).into()),
            Note::Module(name) => match name.strip_prefix(search::DISTRIBUTION) {
                Some(name) => _ = self.distributions.insert(search::sought_for(name)),
                None => _ = self.modules.insert((*name).into()),
            },
            Note::Environment => self.copies_environment = true,
            Note::Plugins => findings.sought.plugins = true,
            _ => {}
        }
    }

    fn conclude(&mut self, setting: &Setting, findings: &mut Findings) {
        let code = std::mem::take(&mut self.code) + &self.line;
        let has = |words: &[&str]| words.iter().any(|it| code.contains(it));
        let copies_newer =
            self.runs_distutils && !self.runs_devros && !self.line.contains("egg_info");
        self.measures = copies_newer || has(MEASURES);
        self.asks_for_metadata = has(METADATA);
        findings.varies = may_vary(&code);
        if findings.sought.plugins && self.asks_for_metadata {
            findings.sought.distributions = !self.has_named_each_distribution();
            findings.sought.modules.append(&mut self.distributions);
        }
        findings
            .sought
            .modules
            .extend(self.modules.iter().cloned().chain(FIRST_MODULES.map(Into::into)));
        machine::count_named(&code, &FACTS, findings);

        let is_named = |name: &String| {
            has(&[&format!("'{name}'"), &format!("\"{name}\"")]) || (name == "HOME" && has(HOME))
        };
        // That takes the names from a text, which may be anywhere.
        if !has(&["expandvars"]) {
            self.variables.retain(is_named);
        }
        let mut words = code.split(|c| !variables::is_in_a_name(c));
        if self.copies_environment && words.any(|it| matches!(it, "environ" | "environb")) {
            variables::count_words(&self.line, setting, findings);
            // The interpreter has many words, and uses none of them to go through the environment.
            for file in self.read.iter().filter(|it| read::head(it, 4) != b"\x7fELF") {
                mentions::count(file, setting, findings);
            }
        }
        self.read.clear();
    }

    fn judge(&self, it: &Use, setting: &Setting) -> Verdict {
        let is_on_path = || {
            let mut entries = setting.environment.entries("PYTHONPATH");
            let is_missing = it.access == Access::Miss;
            it.path.ends_with("site-packages")
                || it.path.ends_with("dist-packages")
                || entries.any(|entry| {
                    paths::is_within(entry, it.path) && (is_missing || entry == it.path)
                })
        };
        let distribution = search::distribution(it.path).filter(|_| it.zone != Zone::Source);
        match (it.access, distribution) {
            (_, Some(_)) if self.asks_for_metadata => Verdict::Plain,
            // A library may ask for its own version.
            (Access::Read, Some(name)) if self.modules.contains(&name) => Verdict::Plain,
            (_, Some(_)) => Verdict::Ignore(PASSED_BY),
            (Access::Look | Access::Miss, _) if is_on_path() && !it.path.is_file() => {
                Verdict::Count(Aspect::Modules)
            }
            (Access::Look | Access::LookAtLink, _) if self.measures => Verdict::Measured,
            _ => Verdict::Plain,
        }
    }

    /// By now `variables` has only those that the package's code names.
    fn judge_variable(&self, name: &str) -> Verdict {
        match name {
            _ if self.variables.contains(name) => variables::asked_by_a_script(name),
            "PYTHONPATH" => Verdict::Count(Aspect::SearchPath),
            _ if variables::is_among(name, FOR_REPORTS) => Verdict::Ignore(REPORTING),
            _ => variables::asked_by_a_tool(name),
        }
    }

    /// Its module `time` asks for the start and the middle of this year, to name the zone.
    fn is_habitual_time(&self, seconds: i64) -> bool {
        const HALF_A_YEAR: i64 = (365 * 24 + 6) * 1800;
        seconds > 0 && seconds % HALF_A_YEAR == 0
    }
}

/// Whether it is a file that Python writes beside a module whenever it likes, or their folder.
pub fn is_bytecode(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let is_in_folder = || path.parent().is_some_and(|it| it.ends_with("__pycache__"));
    name == "__pycache__" || ((name.ends_with(".pyc") || name.contains(".pyc.")) && is_in_folder())
}

/// For any program. Python reads the bytecode, and only looks at the source that it stands for.
pub(super) fn judge_bytecode(it: &Use) -> Option<Verdict> {
    let source = || {
        let module = it.path.file_name()?.to_str()?.strip_suffix(".pyc")?.split('.').next()?;
        Some(it.path.parent()?.with_file_name(format!("{module}.py")))
    };
    let has_other_files = || crate::system::guard::entries(it.path).any(|file| !is_bytecode(&file));
    match it.access {
        _ if !is_bytecode(it.path) => None,
        Access::List if has_other_files() => None,
        Access::Read => Some(source().map_or(Verdict::Ignore(BYTECODE), |source| {
            Verdict::CountAs(Input::new(Aspect::Contents, source))
        })),
        _ => Some(Verdict::Ignore(BYTECODE)),
    }
}
