//! A plan as statements for the calling shell, which sources the script hooks itself.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use super::apply::State;
use super::list::Effect;
use super::step::{Action, Edit};
use super::{Applied, Plan, RunScript, Script, ScriptKind, diff, expansions};
use crate::prefix::Value;
use crate::report::Result;
use crate::shell::{Shell, Statements, posix};
use crate::system::Environment;

/// Takes every script to change nothing.
struct Skip;

impl RunScript for Skip {
    fn run(&mut self, _: &Script, environment: &Environment) -> Result<Environment> {
        Ok(environment.clone())
    }
}

impl Plan {
    /// As far as it can be applied without starting a process.
    pub fn apply_without_scripts(&self, environment: Environment) -> Environment {
        self.preview(environment).environment
    }

    /// The same, with its problems and secrets.
    pub fn preview(&self, environment: Environment) -> Applied {
        self.apply(environment, &mut Skip)
    }

    /// Statements for an sh, bash or zsh whose variables are `current` that apply this plan to
    /// `start`, and their outcome as far as it is known without running the scripts.
    pub fn statements(
        &self,
        shell: Shell,
        current: &Environment,
        start: Environment,
    ) -> (Statements, Applied) {
        let steps = self.steps_from(&start);
        let (mut state, mut out) = (State::new(self, start), Statements::new(shell));
        let mut completing = shell.sourcing().and_then(|sourcing| sourcing.complete_later);
        let can_complete = completing.is_some();
        let has_scripts = self.scripts().next().is_some();
        if has_scripts {
            out.code(posix::helpers()).set("_devros_shell", shell.name());
        }
        // The shell's variables, which are known until a script may have changed them. Up to there
        // a variable gets one assignment of its value. After that each step gets a statement.
        let mut known = Some(current.clone());
        let mut has_marked = false;
        for step in steps {
            match &step.action {
                Action::Source(sourced) => match ScriptKind::of(&sourced.path) {
                    ScriptKind::Completion { command, script }
                        if can_complete && !sourced.is_workspaces =>
                    {
                        out.code(
                            completing.take().map(posix::without_comments).unwrap_or_default(),
                        );
                        out.call("_devros_complete_later", [Path::new(&command), &script]);
                    }
                    kind => {
                        if let Some(before) = known.take() {
                            let now = state.environment();
                            out.code(assignments(shell, &before, now).as_bytes());
                            let is_inert = kind == ScriptKind::Closed { assigns: false }
                                && !sourced.is_workspaces;
                            known = is_inert.then(|| now.clone());
                        }
                        if sourced.is_workspaces && !std::mem::replace(&mut has_marked, true) {
                            expansions::write_marks(&mut out, self);
                        }
                        sourced.write_call(&mut out).end();
                    }
                },
                Action::Edit(name, _) if self.held().contains(name) => {}
                Action::Edit(name, edit) if known.is_none() && shell.can_set(name) => {
                    let effect = state.take(step, &mut Skip);
                    write_edit(&mut out, name, edit, effect, state.get(name));
                }
                // A script may have set it.
                Action::Expect(_) if known.is_none() => {}
                _ => drop(state.take(step, &mut Skip)),
            }
        }
        if let Some(before) = known {
            out.code(assignments(shell, &before, state.environment()).as_bytes());
        } else {
            for name in self.held().iter().filter(|name| shell.can_set(name)) {
                out.assign(name, state.get(name));
            }
        }
        if has_scripts {
            out.unset("_devros_shell");
        }
        if !state.can_expand() {
            // The shell would run away with the same values, and it has no limit.
            out = assignments(shell, current, state.environment());
        }
        (out, state.finish())
    }
}

/// The statements that turn `before` into `after`.
pub fn assignments(shell: Shell, before: &Environment, after: &Environment) -> Statements {
    let mut out = Statements::new(shell);
    for change in diff(before, after) {
        out.assign(change.name, change.after);
    }
    out
}

/// An edit of a value that a script may have changed. Were there no scripts, it would have this
/// `effect` and `outcome`.
fn write_edit(
    out: &mut Statements,
    name: &OsStr,
    edit: &Edit,
    effect: Effect,
    outcome: Option<&OsStr>,
) {
    let text = String::from_utf8_lossy(name.as_bytes());
    let is_known = |value: &Value| effect == Effect::Kept && value.as_literal().is_some();
    let (command, value) = match edit {
        Edit::Unset => {
            out.unset(name);
            return;
        }
        Edit::Default(_) => {
            out.assign(name, outcome);
            return;
        }
        Edit::Expand(template) => return expansions::write(out, name, template),
        Edit::ExpandAgain(template) => return expansions::write_again(out, name, template),
        Edit::Secret(secret) => return expansions::write(out, name, secret.reveal()),
        Edit::Prepend(value) | Edit::Append(value) if is_known(value) => return,
        Edit::Set(value) => (format!("export {text}="), value),
        Edit::SetIfUnset(value) => (format!("[ -n \"${{{text}-}}\" ] || export {text}="), value),
        Edit::Prepend(value) if effect != Effect::Moved => {
            (format!("_devros_prepend {text} "), value)
        }
        Edit::Prepend(value) | Edit::Raise(value) => (format!("_devros_raise {text} "), value),
        Edit::Append(value) => (format!("_devros_append {text} "), value),
    };
    value.write_word(out.code(command));
    out.end();
}
