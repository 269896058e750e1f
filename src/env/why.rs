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
    pub fn explain(
        &self,
        name: &OsStr,
        environment: Environment,
        runner: &mut dyn RunScript,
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
            let offered = match &step.action {
                Action::Edit(_, edit) => edit.value().and_then(|value| state.expand(value)),
                _ => None,
            };
            state.take(step, runner);
            trace.note(step, offered.as_deref().unwrap_or_default(), before, state.get(name));
        }
        let applied = state.finish();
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
}

impl<'a> Trace<'a> {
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
            Action::Edit(_, Edit::SetIfUnset(_)) if after != Some(offered) => {
                self.explanation.unused.push(Cause { text: offered.to_owned(), step: Some(step) });
            }
            Action::Edit(_, Edit::SetIfUnset(_)) if !changed => {
                self.set_by.get_or_insert(step);
            }
            Action::Source(_) if !changed => {}
            Action::Overlay => {}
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
            self.explanation.overridden.insert(0, Cause { text, step: previous });
            self.added_by.clear();
        }
    }

    fn conclude(mut self, name: &OsStr, value: Option<&OsStr>) -> Explanation<'a> {
        let Some(value) = value else { return self.explanation };
        let cause = |text: &OsStr| Cause {
            text: text.to_owned(),
            step: self.added_by.get(text).copied().or(self.set_by),
        };
        self.explanation.present = if self.is_list || looks_like_list(name, value) {
            entries(value).map(cause).collect()
        } else {
            vec![cause(value)]
        };
        self.explanation.unset_by = None;
        self.explanation
    }
}
