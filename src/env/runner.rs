//! Running script hooks in a child shell, and reading back what they changed.
//!
//! One child serves a whole plan, so a function that one script defines is there for the next, as
//! it is when a user sources them.

use std::time::Duration;

use super::child::{ChildShell, Failure, program};
use super::{Script, ScriptKind, check_size};
use crate::report::{Error, Result};
use crate::shell::Shell;
use crate::system::Environment;
use crate::workspace::settings::HookSettings;

pub trait RunScript {
    /// `environment` as the script leaves it.
    fn run(&mut self, script: &Script, environment: &Environment) -> Result<Environment>;
}

/// The shell that sources script hooks on behalf of `shell`.
pub fn script_shell(shell: Shell, environment: &Environment) -> Shell {
    let wanted = if shell.sourcing().is_some() { shell } else { Shell::Bash };
    if program(wanted, environment).is_some() { wanted } else { Shell::Sh }
}

/// Starts its child for the first script, and another after one that fails.
pub struct ScriptRunner {
    shell: Shell,
    timeout: Duration,
    child: Option<ChildShell>,
}

impl ScriptRunner {
    pub fn new(shell: Shell, settings: &HookSettings) -> Self {
        Self { shell, timeout: Duration::from_secs(settings.script_timeout.get()), child: None }
    }

    /// Runs the script even if it can change no variable.
    pub fn source(&mut self, script: &Script, environment: &Environment) -> Result<Environment> {
        check_size(environment)?;
        let outcome = self.with_child(environment, |child| child.source(script, environment));
        outcome.map_err(|failure| {
            self.explain(failure, &format!("the script hook {}", script.path.display()))
        })
    }

    /// Evaluates `code` in the child, and returns what it wrote to descriptor 9.
    pub fn ask(&mut self, code: &[u8], environment: &Environment) -> Result<Vec<u8>> {
        check_size(environment)?;
        let answer = self.with_child(environment, |child| {
            let mut statements = child.catch_up(environment);
            child.ask(statements.code(code).as_bytes())
        });
        answer.map_err(|failure| self.explain(failure, "the shell that runs script hooks"))
    }

    fn with_child<T>(
        &mut self,
        environment: &Environment,
        work: impl FnOnce(&mut ChildShell) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let mut child = match self.child.take() {
            Some(child) => child,
            None => ChildShell::start(self.shell, self.timeout, environment)?,
        };
        let outcome = work(&mut child)?;
        self.child = Some(child);
        Ok(outcome)
    }

    fn explain(&self, failure: Failure, subject: &str) -> Error {
        match failure {
            Failure::Exited(status) => Error::new(format_args!("{subject} exited ({status})"))
                .help("a hook is sourced, so it must end with `return` and not `exit`"),
            Failure::Hung => {
                let seconds = self.timeout.as_secs();
                Error::new(format_args!("{subject} did not finish in {seconds} s and was stopped"))
                    .help("mend the script, or raise [hook] script_timeout")
            }
            Failure::Unreadable => {
                Error::new(format_args!("{subject} left an environment in which nothing can start"))
                    .help("look for a variable that passes Linux's limit of 128 KiB")
            }
            Failure::System(error) => {
                Error::new(format_args!("cannot run {subject} with {}: {error}", self.shell))
            }
        }
    }
}

impl RunScript for ScriptRunner {
    fn run(&mut self, script: &Script, environment: &Environment) -> Result<Environment> {
        match ScriptKind::of(&script.path) {
            ScriptKind::Completion { .. } => Ok(environment.clone()),
            ScriptKind::Closed { .. } | ScriptKind::Unknown => self.source(script, environment),
        }
    }
}
