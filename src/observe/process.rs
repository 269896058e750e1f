//! Which task a process belongs to.
//!
//! A child is in its parent's task, unless the parent is a driver. make tells each child its
//! target, so the lines of one recipe make one task. Under ninja and cargo each child is one.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use super::input::Aspect;
use super::log::Start;
use super::programs::{self, Program};
use super::tally::{PathId, Tally, User};
use super::trace::{RuleId, TaskKind};

#[derive(Clone)]
pub struct Process {
    pub program: Program,
    /// For a driver, this has the task that started it.
    pub user: User,
    /// For a driver, the task that its rules are under.
    pub driver: Option<usize>,
    /// For CMake's make, the files with its target's rules and flags.
    pub rules_file: Option<PathId>,
    pub flags_file: Option<PathId>,
}

impl Process {
    pub fn devros() -> Self {
        let user = User { task: 0, program: "devros".into() };
        Self { program: Program::Other, user, driver: None, rules_file: None, flags_file: None }
    }

    pub fn child(&self, start: &Start, build: &Path, tally: &mut Tally) -> Self {
        let program = match (self.program, Program::of(start)) {
            // The server that sccache starts works for other tasks too.
            (Program::Launcher, _) if start.program.ends_with("sccache") => Program::Bookkeeping,
            (Program::Bookkeeping, _) => Program::Bookkeeping,
            (_, program) => program,
        };
        let task = self.driver.and_then(|driver| self.rule(driver, start, program, build, tally));
        let user =
            User { task: task.unwrap_or(self.user.task), program: programs::name(start).into() };
        let folder = start.folder.as_os_str().as_bytes();
        let driver = program.is_driver().then(|| tally.child(user.task, folder, TaskKind::Driver));
        let child = Self { program, user, driver, rules_file: self.rules_file, flags_file: None };

        // make reads these on the commands' behalf, and compares only their timestamps.
        let is_link = start.arguments.contains(&OsStr::new("cmake_link_script"));
        let is_compile = |flags: &PathId| {
            let target = start.folder.join(start.rule);
            tally.path(*flags).parent().is_some_and(|it| target.starts_with(it))
                && target.extension().is_some()
        };
        for file in [self.rules_file.filter(|_| is_link), self.flags_file.filter(is_compile)] {
            file.into_iter().for_each(|it| tally.input(&child.user, Aspect::Contents, it, None));
        }
        child
    }

    /// `None` if the driver has started it for itself.
    fn rule(
        &self,
        driver: usize,
        start: &Start,
        program: Program,
        build: &Path,
        tally: &mut Tally,
    ) -> Option<usize> {
        let is_make = matches!(self.program, Program::GeneratedMake | Program::Make);
        let has_target = is_make && !["", "$@"].map(Path::new).contains(&start.rule);
        let target = has_target.then(|| tally.id(&start.folder.join(start.rule)));
        let name = match (self.program, target, &start.arguments[..]) {
            (_, Some(target), _) => tally.path(target).as_os_str().to_owned(),
            // cargo goes by what a build script declares, and would not miss what it wrote.
            (Program::Cargo, ..) if programs::name(start).starts_with("build-script-") => {
                return None;
            }
            (Program::Ninja, _, [_, flag, line]) if *flag == "-c" => line.into(),
            (Program::Ninja | Program::Cargo, _, words) => words.join(OsStr::new(" ")),
            (Program::Make, ..) => return None,
            _ if program.is_driver() => return None,
            _ => "".into(),
        };
        let task = tally.child(driver, name.as_bytes(), TaskKind::Command);
        let is_top =
            self.program.is_generated_driver() && start.folder == build && !name.is_empty();
        tally.trace.tasks[task].rule = is_top.then(|| RuleId::of(name));
        target.into_iter().for_each(|target| tally.set_target(task, target));
        Some(task)
    }
}
