//! The compile step, which joins the job pool in whichever way its build tool can.

use std::fmt::{self, Display};
use std::sync::Arc;

use super::arguments::Arguments;
use super::command::{INSTALL_ALWAYS, command};
use super::read::cache::cached;
use super::read::rules;
use super::version::Versions;
use crate::build::Context;
use crate::build::types::action::Action;
use crate::exec::{Failure, Invocation, Jobs, Runner, Stage};

pub struct Compile {
    /// Up to the `--` before the build tool's own flags.
    command: Invocation,
    flags: Vec<String>,
    uses_ninja: bool,
    target: Option<String>,
    is_optional: bool,
    versions: Arc<Versions>,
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
            is_optional: context.request.cmake.skips_unavailable_target,
            versions: context.shared.get(),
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
        let joins = runner.executor.budget.has_fifo()
            && self.versions.of(ninja.as_ref(), environment) >= (1, 13);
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
