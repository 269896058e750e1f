//! Which steps made a variable what it is.

use std::collections::{HashMap, HashSet};
use std::ffi::{OsStr, OsString};

use super::apply::State;
use super::entries::{entries, looks_like_list};
use super::step::{Action, Edit, Step};
use super::{Plan, Problem, RunScript};
use crate::system::Environment;

/// A value or a list entry, and the step that put it there.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Cause<'a> {
    pub text: OsString,
    /// `None` if it came with the environment.
    pub step: Option<&'a Step>,
    /// Whether the text must not be shown.
    pub is_secret: bool,
}

#[derive(Debug, Default)]
pub struct Explanation<'a> {
    /// The value, or each entry of a list. Empty if the variable ends up unset.
    pub present: Vec<Cause<'a>>,
    /// The step that unset it last.
    pub unset_by: Option<&'a Step>,
    /// Values that were replaced, latest first.
    pub overridden: Vec<Cause<'a>>,
    /// Defaults that came when the variable had a value already.
    pub unused: Vec<Cause<'a>>,
    pub problems: Vec<Problem>,
}

impl Plan {
    /// `finish` makes the changes that come after the plan.
    pub fn explain(
        &self,
        name: &OsStr,
        environment: Environment,
        runner: &mut dyn RunScript,
        finish: impl FnOnce(&mut Environment),
    ) -> Explanation<'_> {
        let steps = self.steps_from(&environment);
        let mut state = State::new(self, environment);
        let mut trace = Trace::default();
        for step in steps {
            if step.variable().is_some_and(|variable| variable != name) {
                state.take(step, runner);
                continue;
            }
            let before = state.get(name).map(OsStr::to_owned);
            let (offered, is_secret) = match &step.action {
                Action::Edit(_, edit) => {
                    (state.offer(edit).unwrap_or_default(), state.secrets().are_in(edit))
                }
                _ => Default::default(),
            };
            if self.held().contains(name) {
                trace.note_overruled(step, &offered, is_secret);
            }
            state.take(step, runner);
            if !self.held().contains(name) {
                trace.note(step, &offered, before, state.get(name));
            }
            if is_secret || state.secrets().has(name) {
                trace.secret_steps.push(step);
            }
        }
        let mut applied = state.finish();
        finish(&mut applied.environment);
        let mut explanation = trace.conclude(name, applied.environment.get(name));
        explanation.problems = applied.problems;
        explanation
    }
}

#[derive(Default)]
struct Trace<'a> {
    explanation: Explanation<'a>,
    /// The step that last gave the variable a whole value.
    set_by: Option<&'a Step>,
    added_by: HashMap<OsString, &'a Step>,
    is_list: bool,
    /// Those that gave it a secret, or left it with one.
    secret_steps: Vec<&'a Step>,
}

impl<'a> Trace<'a> {
    fn cause(&self, text: &OsStr, step: Option<&'a Step>) -> Cause<'a> {
        Cause {
            text: text.to_owned(),
            step,
            is_secret: step.is_some_and(|it| self.secret_steps.contains(&it)),
        }
    }

    /// For a step that the user's own value has beaten.
    fn note_overruled(&mut self, step: &'a Step, offered: &OsStr, is_secret: bool) {
        let overridden = &mut self.explanation.overridden;
        if !offered.is_empty()
            && !overridden.iter().any(|it| it.step.is_some_and(|it| it.origin == step.origin))
        {
            overridden.insert(0, Cause { text: offered.to_owned(), step: Some(step), is_secret });
        }
    }

    fn note(
        &mut self,
        step: &'a Step,
        offered: &OsStr,
        before: Option<OsString>,
        after: Option<&OsStr>,
    ) {
        let changed = before.as_deref() != after;
        match &step.action {
            // An entry that was there already is still owed to the first step that asks for it.
            Action::Edit(_, Edit::Prepend(_) | Edit::Raise(_) | Edit::Append(_)) => {
                self.is_list = true;
                for entry in entries(offered) {
                    self.added_by.entry(entry.to_owned()).or_insert(step);
                }
            }
            // It has brought back the caller's value.
            Action::Edit(_, Edit::Default(_)) if after != Some(offered) && changed => {
                self.replace(step, before, after);
                self.set_by = None;
            }
            Action::Edit(_, Edit::SetIfUnset(_) | Edit::Default(_)) if after != Some(offered) => {
                if self.explanation.unused.iter().all(|it| it.step != Some(step)) {
                    self.explanation.unused.push(self.cause(offered, Some(step)));
                }
            }
            Action::Edit(_, Edit::SetIfUnset(_)) if !changed => {
                self.set_by.get_or_insert(step);
            }
            Action::Source(_) | Action::Edit(_, Edit::ExpandAgain(_)) if !changed => {}
            Action::Overlay | Action::Expect(_) => {}
            Action::Edit(..) | Action::Source(_) => self.replace(step, before, after),
        }
    }

    fn replace(&mut self, step: &'a Step, before: Option<OsString>, after: Option<&OsStr>) {
        self.explanation.unset_by = after.is_none().then_some(step);
        let old: HashSet<&OsStr> = before.iter().flat_map(|value| entries(value)).collect();
        let new: HashSet<&OsStr> = after.into_iter().flat_map(entries).collect();
        // A script that keeps every entry and adds some has edited a list.
        if !old.is_empty() && new.len() > old.len() && new.is_superset(&old) {
            self.is_list = true;
            self.added_by.extend(new.difference(&old).map(|&entry| (entry.to_owned(), step)));
            return;
        }
        let previous = self.set_by.replace(step);
        let previous =
            before.as_ref().and_then(|text| self.added_by.get(text).copied()).or(previous);
        if let Some(text) = before.filter(|before| Some(before.as_os_str()) != after) {
            self.explanation.overridden.insert(0, self.cause(&text, previous));
            self.added_by.clear();
        }
    }

    fn conclude(mut self, name: &OsStr, value: Option<&OsStr>) -> Explanation<'a> {
        let Some(value) = value else { return self.explanation };
        let cause =
            |text: &OsStr| self.cause(text, self.added_by.get(text).copied().or(self.set_by));
        self.explanation.present = if self.is_list || looks_like_list(name, value) {
            entries(value).map(cause).collect()
        } else {
            vec![cause(value)]
        };
        self.explanation.unset_by = None;
        self.explanation
    }
}
