//! GNU make. It tells each child its target, so the lines of one recipe make one task.

use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use super::driver::{self, RULES};
use super::rule::{Findings, Setting, Use, Verdict};
use super::tool::{Program, Role, RuleName, Tool};
use super::variables;
use crate::system::paths;
use crate::system::read::{self, Limit};
use crate::trace::{Access, Aspect, Needs, Note, Start};

pub const PROGRAMS: &[Program] = &[Program {
    names: &["gmake", "make"],
    marker: "GNU Make",
    tool: |start| Box::new(Make { is_generated: is_generated(start), ..Make::default() }),
}];

/// What its built-in rules use, with no makefile naming them.
#[rustfmt::skip]
const OF_BUILT_IN_RULES: [&str; 15] = [
    "AR", "ARFLAGS", "AS", "ASFLAGS", "CC", "CFLAGS", "CPP", "CPPFLAGS", "CXX", "CXXFLAGS", "FC",
    "FFLAGS", "LDFLAGS", "LDLIBS", "TARGET_ARCH",
];

#[derive(Default)]
struct Make {
    /// Whether CMake has written its makefiles.
    is_generated: bool,
    /// Then, the files with its target's rules and flags.
    rules: Option<PathBuf>,
    flags: Option<PathBuf>,
    /// And the variables that the package's own commands name in those rules.
    named: Findings,
}

/// The folder of a `try_compile` is gone by the time that this is asked.
fn is_generated(start: &Start) -> bool {
    let changes_folder = start.arguments.iter().any(|it| it.as_bytes().starts_with(b"-C"));
    let is_cmakes = start.folder.join("CMakeCache.txt").exists()
        || start.folder.iter().any(|part| part == "CMakeScratch" || part == "CMakeTmp");
    is_cmakes && !changes_folder
}

impl Tool for Make {
    fn starts_rules(&self) -> bool {
        true
    }

    fn needs(&self) -> Needs {
        Needs { former_times: true, targets: true, ..Needs::default() }
    }

    fn role(&self) -> Role {
        if self.is_generated { Role::GeneratedDriver } else { Role::Driver }
    }

    fn survey(&mut self, note: &Note, _: &Setting, findings: &mut Findings) {
        match note {
            Note::Start(_) if !self.is_generated => {
                for name in OF_BUILT_IN_RULES {
                    findings.count(Aspect::Variable, name);
                }
            }
            Note::Path(Access::Read, file) if !self.is_generated => {
                let text = read::lossy(file, Limit(16)).replace("def ", "$");
                if !text.contains('\0') {
                    variables::count_expanded(&text, in_a_makefile, findings);
                }
            }
            Note::Path(Access::Read, file) if file.ends_with("flags.make") => {
                self.flags = Some(paths::normalize(file));
            }
            Note::Path(Access::Read, file) if file.ends_with("build.make") => {
                self.rules = Some(paths::normalize(file));
                let text = read::lossy(file, Limit(256));
                variables::count_expanded(&text, in_generated_rules, &mut self.named);
            }
            _ => {}
        }
    }

    /// It reads these on the commands' behalf, and compares only their timestamps.
    fn adopt(&mut self, start: &Start, _: &mut Box<dyn Tool>, findings: &mut Findings) {
        let target = start.folder.join(start.rule);
        if let Some(flags) = &self.flags
            && flags.parent().is_some_and(|folder| target.starts_with(folder))
            && target.extension().is_some()
        {
            findings.count(Aspect::Contents, flags);
        }
        let is_link =
            start.arguments.iter().any(|it| it.to_string_lossy().contains("cmake_link_script"));
        if let Some(rules) = self.rules.as_ref().filter(|_| is_link) {
            findings.count(Aspect::Contents, rules);
        }
        findings.inputs.extend_from_slice(&self.named.inputs);
    }

    fn judge(&self, it: &Use, _: &Setting) -> Verdict {
        driver::judge(it, self.role())
    }

    fn may_use_the_machine(&self) -> bool {
        false
    }

    fn rule<'a>(&self, child: &Start<'a>, role: Role) -> Option<RuleName<'a>> {
        if !["", "$@"].map(Path::new).contains(&child.rule) {
            Some(RuleName::Target(child.rule))
        } else {
            (self.is_generated && !role.is_driver()).then_some(RuleName::Nameless)
        }
    }
}

/// make does not take `SHELL` from the environment.
fn in_a_makefile(name: &str) -> Verdict {
    if name == "SHELL" { Verdict::Ignore(RULES) } else { variables::asked_by_a_script(name) }
}

fn in_generated_rules(name: &str) -> Verdict {
    let is_cmakes =
        variables::is_among(
            name,
            &["CMAKE_*", "COLOR", "EQUALS", "MAKE*", "RM", "VERBOSE", "call"],
        ) || ["_DEFINES", "_FLAGS", "_INCLUDES", "_OBJECTS"].iter().any(|it| name.ends_with(it));
    if is_cmakes { Verdict::Ignore(RULES) } else { variables::asked_by_a_script(name) }
}
