//! One package's tests, from the command to the verdict.

use std::os::unix::process::ExitStatusExt;

use super::folder::Folder;
use super::results::{Results, junit};
use crate::build::{self, COMMAND, Context, Exit, Overlay, Silence, Suite, TestOptions};
use crate::exec::{Failure, Runner};
use crate::package::{Graph, PackageId};
use crate::report::{Error, Result, seconds};
use crate::system::Environment;
use crate::system::guard::{self, Proof};
use crate::system::write::{self, Mode};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    Passed,
    NoTests,
    /// It has tests, and a filter left them all out.
    NoMatch,
    Failed,
    /// The tests could not be run to their end. Holds the tool's exit code.
    Broken(u8),
    /// Stopped, or never started.
    Unfinished,
}

impl Verdict {
    /// As `colcon_test.rc` has it.
    pub fn for_colcon(self) -> String {
        match self {
            Self::Passed | Self::NoTests | Self::NoMatch => "0".into(),
            Self::Failed => "test failures".into(),
            Self::Broken(code) => code.to_string(),
            Self::Unfinished => "SIGINT".into(),
        }
    }
}

pub struct Job<'a> {
    pub context: &'a Context<'a>,
    pub suite: &'a dyn Suite,
    pub options: &'a TestOptions,
}

/// That of the package, with what its tests need besides a domain.
pub fn environment(
    overlay: &Overlay,
    graph: &Graph,
    id: PackageId,
    context: &Context,
) -> Result<Environment> {
    let mut environment = overlay.environment(graph, &[id])?;
    // These go to the current folder otherwise, which for Python tests is the sources.
    for (name, file) in
        [("COVERAGE_FILE", ".coverage"), ("HYPOTHESIS_STORAGE_DIRECTORY", ".hypothesis")]
    {
        if environment.get(name).is_none() {
            environment.set(name, context.build.join(file));
        }
    }
    let kind = build::build_type(context.package, &overlay.workspace.settings.build)?;
    kind.equip_tests(context, &mut environment);
    Ok(environment)
}

impl Job<'_> {
    /// Returns the last run's verdict and results, and the number of runs.
    pub fn perform(&self, runner: &mut Runner) -> Result<(Verdict, Results, usize)> {
        let (folder, mut runs) = (Folder::of(self.context), 0);
        loop {
            folder.begin()?;
            let (verdict, results) = self.run_once(&folder, runner)?;
            folder.files().iter().try_for_each(|it| runner.executor.masks.apply_to_file(it))?;
            folder.end(&verdict.for_colcon())?;
            runs += 1;
            let is_final =
                matches!(verdict, Verdict::NoTests | Verdict::NoMatch | Verdict::Unfinished);
            let retest = self.options.retest;
            if is_final
                || self.suite.retests()
                || !retest.wants_another(runs, verdict == Verdict::Passed)
            {
                return Ok((verdict, results, runs));
            }
        }
    }

    fn run_once(&self, folder: &Folder, runner: &mut Runner) -> Result<(Verdict, Results)> {
        let (name, tool) = (self.context.package.name.as_str(), self.suite.tool());
        let file = self.suite.report(&self.context.build);
        // Stands if devros itself is stopped, so that half a run never reads as a pass.
        let placeholder = junit::single(name, tool, Some(("did not finish", "")));
        write::replace(&file, &placeholder, Mode::Plain)?;
        self.suite.prepare(self.context)?;
        let ending = runner.execute(&self.suite.invocation(self.context, self.options));
        let code = ending.as_ref().err().map_or(0, Failure::code);
        let has_timed_out = matches!(ending, Err(Failure::TimedOut));
        let (exit, how) = match ending {
            Ok(()) => (Exit::Passed, "ended without writing its results".to_owned()),
            Err(Failure::Stopped { .. }) => return Ok((Verdict::Unfinished, Results::default())),
            Err(Failure::NeedsEmptyFolder(why)) => return Err(Error::new(why)),
            Err(Failure::Other(error)) => return Err(error),
            Err(Failure::TimedOut) => {
                (Exit::Failed, format!("timed out after {}", seconds(self.options.timeout)))
            }
            Err(Failure::Command { status, .. }) => {
                let crash = status.signal().map(|signal| {
                    let name = signal_hook::low_level::signal_name(signal);
                    format!("crashed with {}", name.unwrap_or("a signal"))
                });
                let exit = status.code().map_or(Exit::Broken, |code| self.suite.exit(code));
                (exit, crash.unwrap_or(format!("exit code {code}")))
            }
        };
        let output = runner.log.last_commands_output();
        self.suite.absence(&output).map_or(Ok(()), Err)?;
        guard::remove(&file, Proof::Holds(placeholder.as_bytes()))?;

        // The files must say what the ending says: they are all that a CI server sees.
        let mut results = folder.results();
        let is_silent = results.files.is_empty() && results.errors.is_empty();
        let unsaid = match exit {
            Exit::Failed | Exit::Broken if has_timed_out || !results.counts().has_problems() => {
                Some(Err(how))
            }
            Exit::Passed if is_silent => match self.suite.silence(&output) {
                Silence::Failed => Some(Err(how)),
                Silence::NoTests => None,
                Silence::Passed => Some(Ok(())),
            },
            _ => None,
        };
        if let Some(outcome) = unsaid {
            let problem = outcome.as_ref().err().map(|how| (how.as_str(), output.as_str()));
            // An interrupted pytest has written the results of the tests that it finished.
            let file = if file.exists() {
                file.with_file_name(COMMAND).with_extension("xml")
            } else {
                file
            };
            write::replace(&file, junit::single(name, tool, problem), Mode::Private)?;
            results = folder.results();
        }
        let verdict = match exit {
            Exit::Broken => Verdict::Broken(code),
            _ if results.counts().has_problems() || !results.errors.is_empty() => Verdict::Failed,
            _ if results.counts().tests > 0 => Verdict::Passed,
            _ if self.suite.has_left_all_out(self.context, &output) => Verdict::NoMatch,
            _ => Verdict::NoTests,
        };
        Ok((verdict, results))
    }
}
