//! The steps that come after the packages: the venv, `[env]`, env files, scripts and profiles.
//!
//! A later one of those wins, but an earlier one may use what a later one sets:
//! `{ expand = "${ROBOT}.xml" }` in `[env]` takes `ROBOT` from a profile, and so may a script. So
//! all rules are applied before the scripts, and those that beat a script or use it again after.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsStr;
use std::path::Path;

use super::step::{Action, Edit, Expectation, Origin, Script, Step};
use super::{Plan, Problem, Supplements};
use crate::prefix::Value;
use crate::report::Error;
use crate::workspace::Workspace;
use crate::workspace::settings::{EnvRule, VariableName};
use crate::workspace::template::{Part, Template};

/// Who says what a variable is, weakest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Row {
    Settings,
    EnvFile,
    Profile,
}

impl Plan {
    pub fn of_settings(workspace: &Workspace, supplements: &Supplements) -> Self {
        let mut problems = Vec::from_iter(supplements.errors.iter().cloned().map(Problem::from));
        let mut steps = venv(workspace, &mut problems);
        let mut edits = Vec::new();
        for (rule, row) in rules(workspace, supplements) {
            edits.extend(rule.edits().into_iter().map(|step| (step, row)));
        }
        for file in &supplements.env_files {
            problems.extend(file.errors.iter().cloned().map(Problem::from));
            for (name, secret) in &file.values {
                let action = Action::Edit(name.as_str().into(), Edit::Secret(secret.clone()));
                edits.push((
                    Step { action, origin: Origin::EnvFile(file.path.clone()) },
                    Row::EnvFile,
                ));
            }
        }
        edits.sort_by_key(|(_, row)| *row);
        let edits = with_templates_last(edits, &mut problems);
        steps.extend(edits.iter().map(|(step, _)| step.clone()));

        let mut scripts = supplements.scripts.clone();
        scripts.retain(|script| is_there(script, &mut problems));
        if !scripts.is_empty() {
            steps.extend(scripts.into_iter().map(|path| Step {
                action: Action::Source(Script {
                    path,
                    folder: workspace.root.clone(),
                    is_workspaces: true,
                }),
                origin: Origin::Setting("workspace.scripts".into()),
            }));
            let last = last_for_each(&edits);
            for (at, (step, row)) in edits.iter().enumerate() {
                steps.extend(after_scripts(step.clone(), *row, last[&step.variable()] == at));
            }
        }
        let mut plan = Self::of_steps(steps);
        plan.problems = problems;
        plan
    }

    /// The checks that each `required` variable is set, and each one that an `expand` needs.
    pub fn of_expectations(workspace: &Workspace, supplements: &Supplements) -> Self {
        let last = BTreeMap::from_iter(rules(workspace, supplements).map(|(it, _)| (it.name, it)));
        Self::of_steps(last.values().flat_map(Rule::expectations).collect())
    }
}

struct Rule<'a> {
    name: &'a VariableName,
    rule: &'a EnvRule,
    root: &'a Path,
    origin: Origin,
}

/// Those of the underlays, and then the workspace's own.
fn rules<'a>(
    workspace: &'a Workspace,
    supplements: &'a Supplements,
) -> impl Iterator<Item = (Rule<'a>, Row)> {
    let inherited = supplements.inherited.iter().flat_map(|underlay| {
        underlay.env.iter().map(|(name, rule)| {
            let origin = Origin::Inherited(underlay.root.clone());
            (Rule { name, rule, root: &underlay.root, origin }, Row::Settings)
        })
    });
    inherited.chain(workspace.settings.env.iter().map(|(name, rule)| {
        let key = format!("env.{}", name.as_str());
        let row =
            if workspace.layers.profile_of(&key).is_some() { Row::Profile } else { Row::Settings };
        (Rule { name, rule, root: &workspace.root, origin: Origin::Setting(key) }, row)
    }))
}

impl Rule<'_> {
    fn step(&self, action: Action) -> Step {
        Step { action, origin: self.origin.clone() }
    }

    fn placed(&self, template: &Template) -> Template {
        let root = Template::text(self.root);
        template.with("root", &root).with("here", &root)
    }

    fn edits(&self) -> Vec<Step> {
        let edits = match self.rule {
            EnvRule::Set(text) => vec![Edit::Set(Value::literal(text))],
            EnvRule::Path(path) => vec![Edit::Set(Value::literal(path))],
            EnvRule::Default(text) => vec![Edit::Default(text.into())],
            EnvRule::Expand(template) => vec![Edit::Expand(self.placed(template))],
            EnvRule::Unset => vec![Edit::Unset],
            EnvRule::Required(_) => Vec::new(),
            EnvRule::Extend { prepend, append } => {
                let front = prepend.iter().rev().map(Value::literal).map(Edit::Raise);
                front.chain(append.iter().map(Value::literal).map(Edit::Append)).collect()
            }
        };
        edits
            .into_iter()
            .map(|edit| self.step(Action::Edit(self.name.as_str().into(), edit)))
            .collect()
    }

    fn expectations(&self) -> Vec<Step> {
        let own = self.name.as_str();
        let expect = |name: &str, may_be_empty, problem| {
            self.step(Action::Expect(Expectation { name: name.into(), may_be_empty, problem }))
        };
        match self.rule {
            EnvRule::Required(help) => {
                let error = Error::new(format_args!("{own} is required, and is not set"));
                vec![expect(own, false, error.help(help).into())]
            }
            EnvRule::Expand(template) => {
                let needed = |part: &Part| {
                    let Part::Variable { name, fallback: None } = part else { return None };
                    let error = Error::new(format_args!(
                        "{own} is made of {name}, which is not set"
                    ))
                    .help(format_args!("set it, or write ${{{name}:-}} if it may be empty"));
                    Some(expect(name, true, Problem::missing(error)))
                };
                self.placed(template).parts().iter().filter_map(needed).collect()
            }
            _ => Vec::new(),
        }
    }
}

fn venv(workspace: &Workspace, problems: &mut Vec<Problem>) -> Vec<Step> {
    let Some(venv) = &workspace.settings.workspace.venv else { return Vec::new() };
    if !venv.join("bin").is_dir() {
        let folder = venv.to_string_lossy();
        let help = match workspace.settings.workspace.requirements {
            Some(_) => "create it with `devros sync`".into(),
            None => format!(
                "create it with `python3 -m venv --system-site-packages {}`",
                shell_words::quote(&folder)
            ),
        };
        let error = Error::in_file(venv, "the Python environment of [workspace] venv is missing");
        problems.push(Problem::missing(error.help(help)));
        return Vec::new();
    }
    let edits = [
        ("VIRTUAL_ENV", Edit::Set(Value::literal(venv))),
        ("PATH", Edit::Raise(Value::literal(venv.join("bin")))),
        ("PYTHONHOME", Edit::Unset),
    ];
    let step = |(name, edit): (&str, Edit)| Step {
        action: Action::Edit(name.into(), edit),
        origin: Origin::Setting("workspace.venv".into()),
    };
    edits.map(step).into()
}

fn is_there(script: &Path, problems: &mut Vec<Problem>) -> bool {
    let is_there = script.is_file();
    if !is_there {
        let error = Error::in_file(script, "this script of [workspace] scripts is missing");
        problems.push(Problem::missing(
            error.help("install what it belongs to, or take it off the list"),
        ));
    }
    is_there
}

/// For each variable, the place of its last edit.
fn last_for_each(edits: &[(Step, Row)]) -> BTreeMap<Option<&OsStr>, usize> {
    edits.iter().enumerate().map(|(at, (step, _))| (step.variable(), at)).collect()
}

/// Moves each template that has the last word on its variable to the end, behind the others that it uses.
fn with_templates_last(edits: Vec<(Step, Row)>, problems: &mut Vec<Problem>) -> Vec<(Step, Row)> {
    let last = last_for_each(&edits);
    let is_final =
        |at: &usize| edits[*at].0.template().is_some_and(|it| !it.variables().is_empty());
    let finals = BTreeSet::from_iter(last.values().copied().filter(is_final));

    let mut uses = petgraph::Graph::<usize, ()>::new();
    // In reverse, since the sort then leaves unrelated ones in their order.
    let nodes = BTreeMap::from_iter(finals.iter().rev().map(|&at| (at, uses.add_node(at))));
    for (&at, &node) in &nodes {
        for name in edits[at].0.template().into_iter().flat_map(Template::variables) {
            let used =
                last.get(&Some(name.as_ref())).filter(|it| **it != at).and_then(|it| nodes.get(it));
            if let Some(&used) = used {
                uses.add_edge(used, node, ());
            }
        }
    }
    let order = match petgraph::algo::toposort(&uses, None) {
        Ok(sorted) => Vec::from_iter(sorted.into_iter().map(|node| uses[node])),
        Err(circle) => {
            let step = &edits[uses[circle.node_id()]].0;
            let name = step.variable().unwrap_or_default().display();
            let error =
                Error::new(format_args!("{name} is made of a variable that is made of {name}"));
            problems.push(step.origin.blame(error.help("give one of them a plain value")).into());
            Vec::from_iter(finals.iter().copied())
        }
    };
    let others = (0..edits.len()).filter(|at| !finals.contains(at));
    others.chain(order).map(|at| edits[at].clone()).collect()
}

/// What is left to do of an edit once the scripts have run.
fn after_scripts(step: Step, row: Row, is_last: bool) -> Option<Step> {
    let name = step.variable()?.to_owned();
    let edit = match step.template() {
        // It would add to the variable a second time.
        Some(template) if template.variables().iter().any(|it| name == *it) => return None,
        _ if row == Row::Profile => return Some(step),
        _ => match &step.action {
            Action::Edit(_, Edit::Expand(template)) if is_last => {
                Edit::ExpandAgain(template.clone())
            }
            _ => return None,
        },
    };
    Some(Step { action: Action::Edit(name, edit), ..step })
}
