//! The configure step.

use std::ffi::OsStr;
use std::fmt::{self, Display};
use std::sync::Arc;

use super::arguments::{Arguments, define, names};
use super::command::command;
use super::read::cache::{self, CACHE};
use super::read::opening::Opening;
use super::speedups::compilers::{Detections, Question};
use super::speedups::interpreter::{Interpreters, Search};
use super::speedups::{Switch, recipes};
use super::state_files;
use super::{build_type, instruments, portable};
use crate::build::Context;
use crate::build::job::folder::{DETECTED, PRIVATE};
use crate::build::types::action::Action;
use crate::exec::{Failure, Invocation, Runner, Stage};
use crate::system::write::{self, Mode};
use crate::system::{Environment, guard};

const FALLBACK: &str = "build_type.cmake";

pub struct Configure {
    command: Invocation,
    /// A script for `cmake -C`, to follow all of the user's arguments.
    closing: String,
    /// The flags of sanitizers and for coverage.
    instruments: Option<String>,
    speedups: Switch,
    detections: Arc<Detections>,
    interpreters: Arc<Interpreters>,
    compilers: Option<Question>,
    interpreter: Option<Search>,
    /// The arguments as colcon records them.
    for_colcon: String,
}

impl Configure {
    pub fn new(context: &Context, environment: &Environment, arguments: &Arguments) -> Self {
        // A preset may name a build folder of its own.
        let folder = ["-B".as_ref(), context.build.as_os_str()];
        let mut command = command(Stage::Configure, context)
            .arg(&context.package.path)
            .args(folder.into_iter().filter(|_| arguments.has_flag("--preset")))
            .args(["-G", &arguments.generator])
            .args(&arguments.words)
            .arg(define("CMAKE_INSTALL_PREFIX", &context.prefix));
        let mut closing = cache::reading(arguments.offered.iter().map(String::as_str));
        if let Some(flag) = portable::flag(context) {
            for variable in ["CFLAGS", "CXXFLAGS"] {
                let given = environment.get(variable).unwrap_or_default();
                command = command.env(variable, [given, flag.as_ref()].join(OsStr::new(" ")));
            }
            closing += &portable::room_in_run_paths();
        }
        if arguments.value(build_type::NAME).is_none() {
            let named = Opening::read(&context.package.path).map(|it| it.project);
            let project = named.filter(|name| !name.contains('$'));
            let project = project.as_deref().unwrap_or(context.package.name.as_str());
            closing += &build_type::request_fallback(project, FALLBACK);
        }
        let instruments = context.workspace.settings.build.instrument.flags();
        if instruments.is_some() {
            closing += instruments::REQUEST;
        }
        // A JSON list of strings is a Python literal too.
        let words: Vec<_> = arguments.words.iter().map(|word| word.to_string_lossy()).collect();
        Self {
            command,
            closing,
            instruments,
            speedups: Switch::of(context),
            detections: context.shared.get(),
            interpreters: context.shared.get(),
            compilers: Question::of(context, arguments, environment),
            interpreter: Search::of(context.package, arguments, environment),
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
        let mut command = self.command.clone();
        let Self { detections, interpreters, .. } = self;
        let speeds_up = self.speedups.is_on(&runner.environment);
        let question = self.compilers.as_ref().filter(|_| speeds_up);
        let search = self.interpreter.as_ref().filter(|_| speeds_up);
        let detected = question.and_then(|it| detections.seed(it, build, runner));
        if detected.is_none() {
            // What it was made from is about to drop out of the package's inputs.
            guard::remove_built(&build.join(PRIVATE).join(DETECTED))?;
        }
        let found = search.map_or(Ok(None), |it| interpreters.seed(it, build))?;
        // A search that is skipped reads none of the variables that steer it.
        let steers = |name: &&str| {
            detected.is_some() && name.starts_with("CMAKE_")
                || found.is_some() && name.starts_with("Python3_")
        };
        let closing = cache::reading(names(&command.arguments).filter(steers)) + &self.closing;
        let save = |name: &str, text: &str| {
            let file = build.join(PRIVATE).join(name);
            write::update(&file, text, Mode::Private).map(|()| file)
        };
        save(FALLBACK, &build_type::fallback())?;
        if let Some(flags) = &self.instruments {
            save(instruments::FILE, &instruments::script(flags))?;
        }
        command.arguments.extend(["-C".into(), save("closing.cmake", &closing)?.into()]);
        // First, so that the user's own definitions replace what these set.
        let seeds = detected.into_iter().chain(found);
        let seeds = seeds.flat_map(|script| ["-C".into(), script.into()]);
        command.arguments.splice(..0, seeds);

        let outcome = runner.execute(&command);
        if speeds_up && runner.environment.find_program("touch").is_some() {
            recipes::hand_over(build)?;
            runner.wrote(&build.join(recipes::SCRIPT))?;
        }
        if outcome.is_err() {
            guard::remove_built(&build.join(CACHE))?;
            return outcome;
        }
        search.into_iter().for_each(|search| interpreters.learn(search, build));
        Ok(write::replace(&build.join(state_files::ARGUMENTS), &self.for_colcon, Mode::Private)?)
    }
}
