//! The configure step, and clearing away what an earlier one made that this one does not.

use std::collections::HashSet;
use std::ffi::OsString;
use std::fmt::{self, Display};
use std::path::PathBuf;
use std::sync::Arc;

use super::arguments::{Arguments, define, names};
use super::detection::Question;
use super::interpreter::Search;
use super::lists::Opening;
use super::{CACHE, Findings, build_type, cache, chores, external, inputs, products, rules};
use crate::build::Context;
use crate::build::action::Action;
use crate::build::folder::PRIVATE;
use crate::build::run::{Failure, Invocation, Runner, Stage};
use crate::build::timestamps::Timestamps;
use crate::build::types::Situation;
use crate::cache::{FileSet, Moment};
use crate::system::write::{self, Mode};

/// Tracing turns on the warnings of some policies, and each release of CMake adds to them.
const QUIET_TRACE: &str = "\
foreach(number RANGE 10000 10299)
  string(SUBSTRING ${number} 1 4 policy)
  set(CMAKE_POLICY_WARNING_CMP${policy} OFF CACHE INTERNAL \"\")
endforeach()
";
const FALLBACK: &str = "build_type.cmake";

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
    /// A script for `cmake -C`, to follow all of the user's arguments.
    closing: String,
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
        // A preset may name a build folder of its own.
        let folder = ["-B".as_ref(), context.build.as_os_str()];
        let command = super::command(Stage::Configure, context)
            .arg(&context.package.path)
            .args(folder.into_iter().filter(|_| arguments.has_flag("--preset")))
            .args(["-G", &arguments.generator])
            .args(&arguments.words)
            .arg(define("CMAKE_INSTALL_PREFIX", &context.prefix))
            .traced(context.private(inputs::CONFIGURE_TRACE));
        let mut closing = cache::reading(arguments.offered.iter().map(String::as_str));
        if arguments.value(build_type::NAME).is_none() {
            let named = Opening::read(&context.package.path).map(|it| it.project);
            let project = named.filter(|name| !name.contains('$'));
            let project = project.as_deref().unwrap_or(context.package.name.as_str());
            closing += &build_type::request_fallback(project, FALLBACK);
        }
        let scripts = situation.sources.paths().filter(|path| super::is_script(path));
        let scripts: Vec<_> = scripts.map(|path| context.package.path.join(path)).collect();
        let flag =
            |flag: &str, value: PathBuf| [flag.as_ref(), value.as_os_str()].into_iter().collect();
        let mut tracing = vec!["--trace-expand".into(), "--trace-format=json-v1".into()];
        tracing.push(flag("--trace-redirect=", context.private(inputs::CALLS)));
        tracing.extend(scripts.iter().map(|it| flag("--trace-source=", it.clone())));
        tracing.retain(|_| !arguments.has_flag("--trace"));
        // A JSON list of strings is a Python literal too.
        let words: Vec<_> = arguments.words.iter().map(|word| word.to_string_lossy()).collect();
        Self {
            command,
            tracing,
            closing,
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
        // A search that is skipped reads none of the variables that steer it.
        let steers = |name: &&str| {
            detected.is_some() && name.starts_with("CMAKE_")
                || found.is_some() && name.starts_with("Python3_")
        };
        let closing = cache::reading(names(&command.arguments).filter(steers)) + &self.closing;
        let save = |name: &str, text: &str| {
            let file = build.join(PRIVATE).join(name);
            write::update(&file, text, Mode::Plain).map(|()| file)
        };
        save(FALLBACK, &build_type::fallback())?;
        command.arguments.extend(["-C".into(), save("closing.cmake", &closing)?.into()]);
        let quiet = (!self.tracing.is_empty()).then(|| save("quiet.cmake", QUIET_TRACE));
        // First, so that the user's own definitions replace what these set.
        let seeds = detected.into_iter().chain(found).chain(quiet.transpose()?);
        let seeds = seeds.flat_map(|script| ["-C".into(), script.into()]);
        command.arguments.splice(..0, seeds.chain(self.tracing.iter().cloned()));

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
