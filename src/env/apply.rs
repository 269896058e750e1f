//! Applying a plan: an environment goes in, and one comes out.

use std::borrow::Cow;
use std::collections::{BTreeSet, HashMap};
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;

use super::list::{Effect, List};
use super::step::{Action, Edit, Expectation, Step};
use super::{Plan, Problem, RunScript, Secrets, conda};
use crate::prefix::Value;
use crate::report::Error;
use crate::system::Environment;
use crate::workspace::template::Template;

/// How much text `$NAME` may copy in one plan. `set;A;$A$A` doubles it with each line.
const MOST_EXPANDED_MEBIBYTES: usize = 32;

#[derive(Debug)]
pub struct Applied {
    pub environment: Environment,
    /// Those of the plan, then those met in applying it.
    pub problems: Vec<Problem>,
    pub secrets: Secrets,
}

impl Plan {
    pub fn apply(&self, environment: Environment, runner: &mut dyn RunScript) -> Applied {
        let steps = self.steps_from(&environment);
        let mut state = State::new(self, environment);
        for step in steps {
            state.take(step, runner);
        }
        state.finish()
    }
}

/// An environment part of the way through a plan.
pub(super) struct State {
    environment: Environment,
    /// Variables that have been edited as lists. `environment` has a list's old text until that
    /// is next asked for.
    lists: HashMap<OsString, List>,
    /// The number of the root whose steps these are.
    root: usize,
    /// `None` once it has run out.
    expansion_budget: Option<usize>,
    problems: Vec<Problem>,
    held: BTreeSet<OsString>,
    /// The first values of the variables that are held or have a default.
    given: Environment,
    /// What each [`Edit::Expand`] has given.
    expanded: Environment,
    secrets: Secrets,
}

impl State {
    pub fn new(plan: &Plan, environment: Environment) -> Self {
        let kept = plan.held().iter().map(OsString::as_os_str).chain(plan.defaults());
        Self {
            given: kept.filter_map(|name| Some((name, environment.get(name)?))).collect(),
            held: plan.held().clone(),
            expanded: Environment::default(),
            secrets: Secrets::default(),
            environment,
            lists: HashMap::new(),
            root: 0,
            expansion_budget: Some(MOST_EXPANDED_MEBIBYTES << 20),
            problems: plan.problems().to_vec(),
        }
    }

    /// Takes one step, and says what it did if it edited a list.
    pub fn take(&mut self, step: &Step, runner: &mut dyn RunScript) -> Effect {
        match &step.action {
            Action::Overlay => {
                self.root += 1;
                self.lists.values_mut().for_each(List::begin_overlay);
            }
            Action::Source(script) => match runner.run(script, self.environment()) {
                Ok(mut environment) => {
                    for name in &self.held {
                        environment.assign(name, self.given.get(name));
                    }
                    self.secrets.follow(script, &self.environment, &environment);
                    self.replace(environment);
                }
                Err(error) => self.problems.push(step.origin.blame(error).into()),
            },
            Action::Expect(Expectation { name, may_be_empty, problem }) => {
                if self.get(name).is_none_or(|value| value.is_empty() && !may_be_empty) {
                    self.problems.push(problem.clone());
                }
            }
            Action::Edit(name, _) if self.held.contains(name) => {}
            Action::Edit(name, edit) => {
                conda::stack(step, &mut self.environment);
                let had_budget = self.can_expand();
                match self.edit(name, edit) {
                    Some(effect) => return effect,
                    None if had_budget => {
                        self.problems.push(step.origin.blame(runaway(name)).into())
                    }
                    None => {}
                }
            }
        }
        Effect::Kept
    }

    /// `None` if the value would expand past the limit.
    fn edit(&mut self, name: &OsStr, edit: &Edit) -> Option<Effect> {
        match edit {
            Edit::SetIfUnset(_) if self.get(name).is_some_and(|value| !value.is_empty()) => {}
            Edit::ExpandAgain(_) if !self.is_as_expanded(name) => {}
            Edit::Default(_) if self.given.non_empty(name).is_some() => {
                let given = self.given.get(name)?.to_owned();
                self.set(name, &given, false);
            }
            Edit::Set(_) | Edit::SetIfUnset(_) | Edit::Default(_) | Edit::Secret(_) => {
                let value = self.offer(edit)?;
                self.set(name, &value, self.secrets.are_in(edit));
            }
            Edit::Expand(_) | Edit::ExpandAgain(_) => {
                let value = self.offer(edit)?;
                self.set(name, &value, self.secrets.are_in(edit));
                self.expanded.set(name, value);
            }
            Edit::Unset => {
                self.lists.remove(name);
                self.environment.remove(name);
            }
            Edit::Prepend(value) | Edit::Raise(value) | Edit::Append(value) => {
                let (text, root) = (self.expand(value)?, self.root);
                let entries = text.as_bytes().split(|&byte| byte == b':');
                let entries = entries.filter(|entry| !entry.is_empty());
                let list = self.list(name);
                let effect = match edit {
                    Edit::Append(_) => entries.map(|entry| list.append(entry)).max(),
                    Edit::Raise(_) => entries.rev().map(|entry| list.raise(entry, root)).max(),
                    _ => entries.rev().map(|entry| list.prepend(entry, root)).max(),
                };
                return effect.or(Some(Effect::Kept));
            }
        }
        Some(Effect::Kept)
    }

    fn set(&mut self, name: &OsStr, value: &OsStr, is_secret: bool) {
        self.reread(name, value);
        self.environment.set(name, value);
        self.secrets.set(name, is_secret);
    }

    fn is_as_expanded(&mut self, name: &OsStr) -> bool {
        self.get(name);
        self.environment.get(name) == self.expanded.get(name)
    }

    /// The text that the edit would give its variable, or add to it. `None` past the limit.
    pub fn offer<'a>(&mut self, edit: &'a Edit) -> Option<Cow<'a, OsStr>> {
        match edit {
            Edit::Set(value)
            | Edit::SetIfUnset(value)
            | Edit::Prepend(value)
            | Edit::Raise(value)
            | Edit::Append(value) => self.expand(value),
            Edit::Default(text) => Some(text.into()),
            Edit::Expand(template) | Edit::ExpandAgain(template) => self.fill(template),
            Edit::Secret(secret) => self.fill(secret.reveal()),
            Edit::Unset => Some(Cow::default()),
        }
    }

    pub fn secrets(&self) -> &Secrets {
        &self.secrets
    }

    fn expand<'a>(&mut self, value: &'a Value) -> Option<Cow<'a, OsStr>> {
        value.expand(|name, text| self.copy(name).map(|value| text.push(value)))
    }

    fn fill(&mut self, template: &Template) -> Option<Cow<'static, OsStr>> {
        template.expand(&mut |name| self.copy(name.as_ref())).map(Cow::Owned)
    }

    /// A variable's value, which is empty if it is unset. `None` past the limit.
    fn copy(&mut self, name: &OsStr) -> Option<OsString> {
        let budget = self.expansion_budget.take()?;
        let value = self.get(name).unwrap_or_default().to_owned();
        self.expansion_budget = Some(budget.checked_sub(value.len())?);
        Some(value)
    }

    pub fn can_expand(&self) -> bool {
        self.expansion_budget.is_some()
    }

    fn list(&mut self, name: &OsStr) -> &mut List {
        self.lists.entry(name.to_owned()).or_insert_with(|| {
            let mut list = List::default();
            list.reread(self.environment.get(name).unwrap_or_default(), self.root);
            list
        })
    }

    fn reread(&mut self, name: &OsStr, text: &OsStr) {
        if let Some(list) = self.lists.get_mut(name) {
            list.reread(text, self.root);
        }
    }

    fn replace(&mut self, environment: Environment) {
        for (name, list) in &mut self.lists {
            if environment.get(name) != self.environment.get(name) {
                list.reread(environment.get(name).unwrap_or_default(), self.root);
            }
        }
        self.environment = environment;
    }

    pub fn get(&mut self, name: &OsStr) -> Option<&OsStr> {
        if let Some(text) = self.lists.get_mut(name).and_then(List::take_text) {
            self.environment.set(name, text);
        }
        self.environment.get(name)
    }

    pub fn environment(&mut self) -> &Environment {
        for (name, list) in &mut self.lists {
            if let Some(text) = list.take_text() {
                self.environment.set(name, text);
            }
        }
        &self.environment
    }

    pub fn finish(mut self) -> Applied {
        self.environment();
        Applied { environment: self.environment, problems: self.problems, secrets: self.secrets }
    }
}

fn runaway(name: &OsStr) -> Error {
    Error::new(format_args!(
        "the value of {} takes the text copied by $NAME past the limit of \
         {MOST_EXPANDED_MEBIBYTES} MiB",
        name.display()
    ))
    .help("look for a variable that is set from itself again and again")
}
