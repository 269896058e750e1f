//! The configure step, and clearing away what an earlier one made that this one does not.

use std::collections::HashSet;
use std::ffi::OsString;
use std::fmt::{self, Display};
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;
use std::sync::Arc;

use super::arguments::{Arguments, define};
use super::detection::Question;
use super::interpreter::Search;
use super::{CACHE, Findings, chores, external, inputs, products, rules};
use crate::build::Context;
use crate::build::action::Action;
use crate::build::folder::PRIVATE;
use crate::build::run::{Failure, Invocation, Runner, Stage};
use crate::build::timestamps::Timestamps;
use crate::build::types::Situation;
use crate::cache::{FileSet, Moment};
use crate::system::write::{self, Mode};

/// The policies whose warnings are off unless CMake is tracing.
const OPTIONAL_WARNINGS: [u16; 18] =
    [25, 47, 56, 60, 65, 66, 67, 82, 89, 102, 112, 116, 126, 128, 129, 133, 172, 206];

/// What becomes of the files that the last configure step wrote.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Products {
    Keep,
    /// The project has changed, and may no longer write them all.
    Remake,
}

pub struct Configure {
    command: Invocation,
    /// What only serves devros to see what CMake reads.
    tracing: Vec<OsString>,
    findings: Arc<Findings>,
    compilers: Option<Question>,
    interpreter: Option<Search>,
    products: Products,
    /// The arguments as colcon records them.
    for_colcon: String,
}

impl Configure {
    pub fn new(
        context: &Context,
        situation: &Situation,
        arguments: &Arguments,
        products: Products,
    ) -> Self {
        let mut command = super::command(Stage::Configure, context)
            .arg(&context.package.path)
            .args(["-G", &arguments.generator])
            .args(&arguments.words)
            .arg(define("CMAKE_INSTALL_PREFIX", &context.prefix))
            .traced(context.private(inputs::CONFIGURE_TRACE));
        if !arguments.words.iter().any(|word| word == "--no-warn-unused-cli") {
            command = command.arg("--no-warn-unused-cli");
        }
        let scripts = situation.sources.paths().filter(|path| super::is_script(path));
        let scripts: Vec<_> = scripts.map(|path| context.package.path.join(path)).collect();
        let flag =
            |flag: &str, value: PathBuf| [flag.as_ref(), value.as_os_str()].into_iter().collect();
        let mut tracing = vec!["--trace-expand".into(), "--trace-format=json-v1".into()];
        tracing.push(flag("--trace-redirect=", context.private(inputs::CALLS)));
        tracing.extend(scripts.iter().map(|it| flag("--trace-source=", it.clone())));
        tracing.extend(
            OPTIONAL_WARNINGS.map(|it| define(&format!("CMAKE_POLICY_WARNING_CMP{it:04}"), "OFF")),
        );
        tracing.retain(|_| {
            !arguments.words.iter().any(|word| word.as_bytes().starts_with(b"--trace"))
        });
        // A JSON list of strings is a Python literal too.
        let words: Vec<_> = arguments.words.iter().map(|word| word.to_string_lossy()).collect();
        Self {
            command,
            tracing,
            findings: Arc::clone(context.findings),
            compilers: Question::of(context, arguments, situation.environment),
            interpreter: Search::of(&scripts, arguments, situation.environment),
            products,
            for_colcon: serde_json::json!(words).to_string(),
        }
    }
}

impl Display for Configure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.command.fmt(f)
    }
}

impl Action for Configure {
    fn perform(&self, runner: &mut Runner) -> Result<(), Failure> {
        let build = &self.command.folder;
        let (old_outputs, mut products) = (rules::outputs(build), products::known(build));
        // What comes back unchanged gets its old timestamp, so that nothing recompiles for it.
        let rewritten = [chores::makefiles(build), products.clone()].concat();
        let timestamps = Timestamps::of(build, rewritten, &FileSet::default());
        let remade = products.extract_if(.., |_| self.products == Products::Remake).collect();
        let aside = products::Aside::put(build, remade)?;
        self.command.trace.iter().try_for_each(|trace| write::remove(trace))?;
        let mut command = self.command.clone();
        let Findings { compilers, interpreters } = &*self.findings;
        let detected = self.compilers.as_ref().and_then(|it| compilers.seed(it, build, runner));
        let found =
            self.interpreter.as_ref().map_or(Ok(None), |it| interpreters.seed(it, build))?;
        // First, so that the user's own definitions replace what these set.
        let seed =
            detected.into_iter().chain(found).flat_map(|script| ["-C".into(), script.into()]);
        command.arguments.splice(..0, seed.chain(self.tracing.iter().cloned()));

        let started = Moment::next_on_disk(&build.join(PRIVATE))?;
        let outcome = runner.execute(&command);
        if outcome.is_err() {
            aside.restore()?;
        }
        aside.discard()?;
        if runner.environment.find_program("touch").is_some() {
            chores::hand_over(build)?;
        }
        timestamps.restore_unchanged();
        products::note(build, products, started)?;
        if outcome.is_err() {
            write::remove(&build.join(CACHE))?;
            return outcome;
        }
        self.interpreter.iter().for_each(|search| interpreters.learn(search, build));
        let outputs: HashSet<PathBuf> = rules::outputs(build).into_iter().collect();
        if !external::note(build, &outputs, &runner.environment)? {
            return Err(Failure::Spoilt("an external project's commands changed"));
        }
        // A directory install would go on picking up the outputs of rules that are gone.
        for gone in old_outputs
            .iter()
            .filter(|it| !outputs.contains(*it) && Moment::of_change(it) < Some(started))
        {
            if !gone.is_dir() || gone.is_symlink() {
                write::remove(gone)?;
            }
        }
        Ok(write::replace(&build.join("cmake_args.last"), &self.for_colcon, Mode::Plain)?)
    }
}
