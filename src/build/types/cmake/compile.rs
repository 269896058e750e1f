//! The compile step, which joins the job pool in whichever way its build tool can.

use std::collections::BTreeMap;
use std::fmt::{self, Display};
use std::sync::Mutex;

use super::arguments::Arguments;
use super::command::{INSTALL_ALWAYS, command};
use super::read::cache::cached;
use super::read::rules;
use crate::build::Context;
use crate::build::types::action::Action;
use crate::exec::{Failure, Invocation, Jobs, Runner, Stage};
use crate::system::{Environment, locked};

pub struct Compile {
    /// Up to the `--` before the build tool's own flags.
    command: Invocation,
    flags: Vec<String>,
    uses_ninja: bool,
    target: Option<String>,
    is_optional: bool,
}

impl Compile {
    pub fn new(context: &Context, arguments: &Arguments, target: Option<&str>) -> Self {
        let command = command(Stage::Compile, context)
            .arg("--build")
            .arg(&context.build)
            .args(arguments.configuration())
            .args(target.into_iter().flat_map(|target| ["--target", target]))
            // For the install steps of external projects.
            .env(INSTALL_ALWAYS, "1");
        let uses_ninja = arguments.generator.contains("Ninja");
        // What a launcher has compiled out of sight is known only from these files.
        let keeps = uses_ninja.then_some("-dkeepdepfile".into());
        Self {
            command,
            flags: context.make_flags().into_iter().chain(keeps).collect(),
            uses_ninja,
            target: target.map(str::to_owned),
            is_optional: context.request.cmake_target_skip_unavailable,
        }
    }

    pub fn cleaning(self, first: bool) -> Self {
        Self { command: self.command.args(first.then_some("--clean-first")), ..self }
    }

    pub fn if_available(self) -> Self {
        Self { is_optional: true, ..self }
    }

    fn with_flags(&self, jobs: Option<usize>) -> Invocation {
        let flags: Vec<String> =
            jobs.map(|jobs| format!("-j{jobs}")).into_iter().chain(self.flags.clone()).collect();
        self.command.clone().args((!flags.is_empty()).then_some("--")).args(flags)
    }

    fn style(&self, runner: &Runner) -> Jobs {
        if !self.uses_ninja {
            return Jobs::Descriptors;
        }
        let (build, environment) = (&self.command.folder, &runner.environment);
        let ninja = cached(build, "CMAKE_MAKE_PROGRAM").unwrap_or_else(|| "ninja".into());
        let joins = runner.executor.budget.has_fifo() && version(&ninja, environment) >= (1, 13);
        if joins { Jobs::Fifo } else { Jobs::Fixed }
    }
}

impl Display for Compile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.with_flags(None).fmt(f)
    }
}

impl Action for Compile {
    fn perform(&self, runner: &mut Runner) -> Result<(), Failure> {
        if let Some(target) = self.target.as_ref().filter(|_| self.is_optional) {
            let folders = rules::target_folders(&self.command.folder);
            if !folders.iter().any(|folder| folder.ends_with(format!("{target}.dir"))) {
                return Ok(());
            }
        }
        let jobs = self.style(runner);
        let share = (jobs == Jobs::Fixed).then(|| runner.executor.budget.share());
        let command = self.with_flags(share.as_ref().map(|tokens| tokens.len() + 1));
        runner.execute(&Invocation { jobs, ..command })
    }
}

/// The first two numbers that `program --version` prints. It is asked once.
fn version(program: &str, environment: &Environment) -> (u32, u32) {
    static KNOWN: Mutex<BTreeMap<String, (u32, u32)>> = Mutex::new(BTreeMap::new());
    *locked(&KNOWN).entry(program.to_owned()).or_insert_with(|| {
        let answer = environment.command(program).arg("--version").output().map(|it| it.stdout);
        let answer = String::from_utf8_lossy(&answer.unwrap_or_default()).into_owned();
        let mut numbers =
            answer.split(|c: char| !c.is_ascii_digit()).filter_map(|it| it.parse().ok());
        (numbers.next().unwrap_or(0), numbers.next().unwrap_or(0))
    })
}
