//! CMake and CTest.
//!
//! `find_package` and `find_library` list the standard folders of every prefix, `/usr/share` among
//! them. Such a listing counts only for the names that were sought. And to learn a library's
//! soname CMake opens it and seeks, which is not to read it.

mod scripts;
pub mod search;

use std::path::{Path, PathBuf};

use foldhash::{HashMap, HashSet};
use scripts::Author;
use search::is_search_folder;

use super::rule::{Findings, Rule, Setting, Use, Verdict, is_library};
use super::tool::{Bookkeeping, Program, Role, RuleName, Tool};
use super::{driver, machine, variables};
use crate::system::paths;
use crate::system::read::{self, Limit};
use crate::trace::{Access, Aspect, Input, Needs, Note, Start, Zone};

const UPKEEP: Rule = Rule("CMake's build system uses it to keep itself up to date");
const SYSTEM: Rule = Rule("CMake asks for the system's name, which counts where a script uses it");
const SET_BY_DEVROS: Rule = Rule("devros gives CMake the generator and the number of jobs itself");
const SOUGHT: Rule = Rule("CMake only jumped to the library's soname");

pub(super) const PROGRAMS: &[Program] =
    &[Program { names: &["cmake", "ctest"], marker: "CMAKE_ROOT", tool: tool_for }];

const SYSTEM_PREFIXES: [&str; 7] =
    ["/", "/opt", "/usr", "/usr/X11R6", "/usr/lib/X11", "/usr/local", "/usr/pkg"];

const FACTS: [(&[&str], &str); 3] = [
    (
        &["OS_RELEASE", "OS_VERSION", "SYSTEM_VERSION}", "{CMAKE_HOST_SYSTEM}", "{CMAKE_SYSTEM}"],
        machine::KERNEL,
    ),
    (&["QUERY FQDN", "QUERY HOSTNAME", "site_name("], machine::HOST),
    (&["NUMBER_OF_LOGICAL_CORES", "NUMBER_OF_PHYSICAL_CORES"], machine::CORES),
];

fn tool_for(start: &Start) -> Box<dyn Tool> {
    const OWN_TOOLS: [&str; 3] =
        ["cmake_echo_color", "cmake_progress_report", "cmake_progress_start"];
    const RUNS_OTHERS: [&str; 6] =
        ["__run_co_compile", "chdir", "cmake_auto", "cmake_link_script", "env", "time"];
    match (start.word(1), start.word(2)) {
        ("--build", _) => Box::new(Build),
        ("-E", "cmake_depends") => Box::new(Check),
        _ if start.has("--check-build-system") => Box::new(Check),
        ("--regenerate-during-build", _) => Box::new(Bookkeeping(UPKEEP)),
        ("-E", tool) if OWN_TOOLS.contains(&tool) => Box::new(Bookkeeping(UPKEEP)),
        ("-P", script) if script.ends_with("CMakeFiles/VerifyGlobs.cmake") => {
            Box::new(Bookkeeping(UPKEEP))
        }
        (flag, tool) => {
            let is_ctest = start.program.ends_with("ctest");
            let only_copies =
                ["--install", "-E"].contains(&flag) || start.has("cmake_install.cmake");
            Box::new(Cmake {
                searches: !only_copies && !is_ctest,
                compares_times: flag == "-E" && tool.starts_with("cmake_auto"),
                is_ctest,
                is_slight: flag == "-E" && !RUNS_OTHERS.iter().any(|it| tool.starts_with(it)),
                ..Cmake::default()
            })
        }
    }
}

/// For any program: the folder in which the makefiles count their progress, and the one for test
/// compiles, which each run of CMake removes and only some make again.
pub(super) fn judge_upkeep(it: &Use) -> Option<Verdict> {
    let is_progress = it.path.ancestors().take(2).any(|it| it.ends_with("CMakeFiles/Progress"));
    (is_progress || it.path.ends_with("CMakeFiles/CMakeScratch")).then_some(Verdict::Ignore(UPKEEP))
}

/// `cmake --build`, which only starts make or Ninja.
struct Build;

impl Tool for Build {
    fn role(&self) -> Role {
        Role::GeneratedDriver
    }

    fn judge(&self, it: &Use, _: &Setting) -> Verdict {
        driver::judge(it, self.role())
    }

    fn judge_variable(&self, name: &str) -> Verdict {
        Cmake::default().judge_variable(name)
    }

    fn may_use_the_machine(&self) -> bool {
        false
    }

    fn rule<'a>(&self, _: &Start<'a>, role: Role) -> Option<RuleName<'a>> {
        (!role.is_driver()).then_some(RuleName::Nameless)
    }
}

/// CMake as the part of its build system that compares timestamps.
struct Check;

impl Tool for Check {
    fn needs(&self) -> Needs {
        Needs { former_times: true, ..Needs::default() }
    }

    fn role(&self) -> Role {
        Role::Bookkeeping
    }

    fn adopt(&mut self, _: &Start, child: &mut Box<dyn Tool>, _: &mut Findings) {
        *child = Box::new(Bookkeeping(UPKEEP));
    }

    fn judge(&self, _: &Use, _: &Setting) -> Verdict {
        Verdict::Ignore(UPKEEP)
    }

    fn judge_variable(&self, _: &str) -> Verdict {
        Verdict::Ignore(UPKEEP)
    }

    fn may_use_the_machine(&self) -> bool {
        false
    }
}

#[derive(Default)]
struct Cmake {
    /// Whether it configures or runs a script, and does not only install or copy.
    searches: bool,
    compares_times: bool,
    is_ctest: bool,
    is_slight: bool,
    prefixes: HashSet<PathBuf>,
    /// Copying or globbing a tree asks whether each folder is a link. A search does not.
    walked: HashSet<PathBuf>,
    /// How often each library was opened for more than its soname.
    libraries: HashMap<PathBuf, i32>,
    scripts: HashSet<PathBuf>,
    /// The variables that the scripts name.
    named: HashSet<String>,
    measures: bool,
    /// Whether it is in the module that runs `uname`.
    is_naming_the_system: bool,
}

impl Cmake {
    fn start(&mut self, start: &Start, setting: &Setting, findings: &mut Findings) {
        let environment = setting.environment;
        let programs = environment.entries("PATH").flat_map(|it| [Some(it), it.parent()]).flatten();
        let given = ["CMAKE_PREFIX_PATH", "CMAKE_LIBRARY_PATH"].map(|it| environment.entries(it));
        let all = SYSTEM_PREFIXES
            .map(Path::new)
            .into_iter()
            .chain(programs)
            .chain(given.into_iter().flatten());
        self.prefixes = all.chain([&*setting.places.install_base]).map(paths::normalize).collect();
        scripts::add_names(&start.line(), Author::Dependency, true, &mut findings.sought);
    }

    /// Notes the package or the file that a look in a prefix was after.
    fn note_search(&mut self, access: Access, path: &Path, findings: &mut Findings) {
        let name = path.file_name().and_then(|it| it.to_str()).unwrap_or_default();
        if let Some(package) = name.strip_suffix("Config.cmake") {
            findings.sought.packages.insert(package.to_lowercase());
            // The search will now go through the folders below this one.
            let folder =
                path.parent().filter(|it| access == Access::Miss && !it.ends_with("cmake"));
            self.prefixes.extend(folder.map(paths::normalize));
        } else if access != Access::List && !is_search_folder(name.as_ref()) {
            let tops = path.ancestors().skip(1).take(3).filter(|it| it.parent().is_some());
            let in_prefix = |top: &Path| {
                let is_usual = ["bin", "include", "sbin"].iter().any(|it| top.ends_with(it));
                top.parent()
                    .filter(|it| is_usual && self.prefixes.contains(*it))
                    .map(Path::to_owned)
            };
            let file =
                tops.filter_map(in_prefix).find_map(|it| path.strip_prefix(it).ok()?.to_str());
            findings.sought.files.extend(file.map(Into::into));
        }
    }

    fn read_script(&mut self, script: &Path, setting: &Setting, findings: &mut Findings) {
        let (zone, text) = (setting.places.zone(script), read::lossy(script, Limit(16)));
        let author = self.author(script, zone);
        if self.searches {
            scripts::add_names(&text, author, zone == Zone::Build, &mut findings.sought);
        }
        for name in scripts::variables(&text) {
            // Many packages name PATH in a branch for Windows.
            let counts = match author {
                Author::Cmake => name == "CMAKE_PREFIX_PATH",
                Author::Dependency => name != "PATH",
                Author::Project => true,
            };
            if counts {
                self.named.insert(name.to_owned());
            }
        }
        findings.varies |= scripts::asks_for_time_or_chance(&text);
        let is_an_install = !self.searches && zone == Zone::Build;
        if author == Author::Project || is_an_install {
            self.measures |= scripts::measures_files(&text);
        }
        if author != Author::Cmake && zone != Zone::Build {
            machine::count_named(&text, &FACTS, findings);
        }
    }

    /// The prefix of which this is a standard folder.
    fn prefix_above<'a>(&self, mut folder: &'a Path) -> Option<&'a Path> {
        while !self.prefixes.contains(folder) {
            folder =
                folder.parent().filter(|_| folder.file_name().is_some_and(is_search_folder))?;
        }
        Some(folder)
    }

    fn author(&self, script: &Path, zone: Zone) -> Author {
        let is_in_prefix = |folder: &Path| {
            folder.file_name().is_some_and(is_search_folder) && self.prefix_above(folder).is_some()
        };
        let is_cmakes = |folder: &Path| {
            folder.ends_with("Modules") && folder.join("CMakeGenericSystem.cmake").exists()
        };
        match zone {
            // The others in the build folder are generated, and most are only written.
            Zone::Build if !script.ends_with("CMakeLists.txt") => Author::Dependency,
            Zone::Source | Zone::Build => Author::Project,
            _ if script.ancestors().any(is_cmakes) => Author::Cmake,
            _ if script.ancestors().any(is_in_prefix) => Author::Dependency,
            _ => Author::Project,
        }
    }
}

impl Tool for Cmake {
    fn configures(&self) -> bool {
        self.searches
    }

    fn is_slight(&self) -> bool {
        self.is_slight
    }

    fn needs(&self) -> Needs {
        Needs { seeks: self.searches, former_times: self.compares_times, ..Needs::default() }
    }

    fn survey(&mut self, note: &Note, setting: &Setting, findings: &mut Findings) {
        match *note {
            Note::Start(ref start) if self.searches => self.start(start, setting, findings),
            Note::Path(Access::Read, path) if scripts::is_script(path) => {
                self.is_naming_the_system = path.ends_with("CMakeDetermineSystem.cmake");
                self.scripts.insert(paths::normalize(path));
            }
            _ if !self.searches => {}
            // It may be a template of `configure_file`.
            Note::Path(Access::Read, path)
                if setting.places.is_source(path) && !is_library(path) =>
            {
                self.named.extend(
                    scripts::templates_variables(&read::lossy(path, Limit(1))).map(Into::into),
                );
            }
            Note::Path(access @ (Access::Read | Access::Seek), path) if is_library(path) => {
                *self.libraries.entry(path.into()).or_default() +=
                    if access == Access::Read { 1 } else { -1 };
            }
            Note::Path(Access::LookAtLink, path) => _ = self.walked.insert(paths::normalize(path)),
            Note::Path(access @ (Access::Look | Access::Miss | Access::List), path) => {
                self.note_search(access, path, findings);
            }
            _ => {}
        }
    }

    fn adopt(&mut self, _: &Start, child: &mut Box<dyn Tool>, _: &mut Findings) {
        if self.is_naming_the_system {
            *child = Box::new(Bookkeeping(SYSTEM));
        }
    }

    fn conclude(&mut self, setting: &Setting, findings: &mut Findings) {
        for script in std::mem::take(&mut self.scripts) {
            if setting.places.zone(&script) != Zone::Private {
                self.read_script(&script, setting, findings);
            }
        }
    }

    fn judge(&self, it: &Use, _: &Setting) -> Verdict {
        let searched_prefix = || {
            let is_shared = matches!(it.zone, Zone::Install | Zone::Outside);
            let is_walk = it.access == Access::List && self.walked.contains(it.path);
            self.prefix_above(it.path).filter(|_| is_shared && !is_walk && !it.path.is_file())
        };
        match it.access {
            Access::Seek => Verdict::Ignore(SOUGHT),
            Access::Read if self.libraries.get(it.raw).is_some_and(|&reads| reads <= 0) => {
                Verdict::Count(Aspect::Interface)
            }
            Access::Look | Access::Miss | Access::List | Access::Read => match searched_prefix() {
                Some(prefix) => Verdict::CountAs(Input::new(Aspect::Packages, prefix)),
                None if it.access == Access::Look && self.measures => Verdict::Measured,
                None => Verdict::Plain,
            },
            _ => Verdict::Plain,
        }
    }

    fn judge_variable(&self, name: &str) -> Verdict {
        match name {
            "PATH" if self.named.contains(name) => Verdict::Count(Aspect::Variable),
            _ if self.named.contains(name) => variables::asked_by_a_script(name),
            "CMAKE_PREFIX_PATH" | "PATH" if self.searches => Verdict::Count(Aspect::SearchPath),
            "CMAKE_BUILD_PARALLEL_LEVEL" | "CMAKE_GENERATOR" => Verdict::Ignore(SET_BY_DEVROS),
            _ => variables::asked_by_a_tool(name),
        }
    }

    /// CTest describes the machine at the head of its report.
    fn may_use_the_machine(&self) -> bool {
        !self.is_ctest
    }

    /// Since version 3.30, CMake takes the steps of `FetchContent` itself, with no sub-build.
    fn is_stamp(&self, path: &Path) -> bool {
        path.extension().is_some_and(|it| it == "stamp")
            && path.ancestors().nth(2).is_some_and(|it| it.ends_with("CMakeFiles/fc-stamp"))
    }
}
