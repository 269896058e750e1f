//! `devros build --dry-run`.

use std::collections::BTreeSet;

use super::build_plan::State;
use crate::build::install::remove;
use crate::build::job::Job;
use crate::build::report::reasons::{about_dropped, brief, dropped_flags};
use crate::build::types::action::Remove;
use crate::build::{BuildPlan, Event, Listener};
use crate::cache::{Reason, RebuildLevel};
use crate::engine::Inspector;
use crate::engine::Phase;
use crate::exec::quoted;
use crate::report::{Diagnostic, Error, Result};
use crate::store::Miss;

pub struct Forecast {
    pub to_build: usize,
    pub to_restore: usize,
    pub fresh: usize,
    /// The last package that a build which carries on after errors would refuse.
    pub refusal: Option<Error>,
}

/// Emits the actions that a build would take, as far as that can be known without taking them.
pub fn dry_run(plan: &BuildPlan, emit: Listener) -> Result<Forecast> {
    let (overlay, work) = (plan.overlay, plan.work());
    plan.preflight()?;
    for name in remove::deleted(overlay, plan.graph) {
        emit(Event::Removing(&name));
    }
    Job::forewarn_store(plan);
    let mut dropped = BTreeSet::new();
    let (mut refusal, mut to_restore) = (None, 0);
    for &id in &work {
        if overlay.workspace.settings.build.continue_on_error
            && let Err(error) = plan.preflight_packages(&[id])
        {
            refusal
                .replace(error)
                .into_iter()
                .for_each(|it| emit(Event::Diagnostic(Diagnostic::Error(it))));
            continue;
        }
        let decision = plan.decide(id, &Inspector::new(), |it| plan.rows[it.index()].hooks);
        let mut job = Job::new(plan, id, decision, emit)?;
        if let State::Awaiting(dependency) = plan.rows[id.index()].state {
            job.assessment.reasons.push(Reason::Awaits(plan.graph[dependency].name.clone()));
        }
        if job.reasons().is_empty() {
            continue;
        }
        let (package, brief) = (&plan.graph[id].name, brief(plan, &job));
        // What a package would read is not known until its dependencies are there.
        let is_known =
            plan.graph.closure(id).into_iter().all(|it| !plan.rows[it.index()].needs_work());
        let miss = match is_known.then(|| job.foresee()).flatten() {
            Some(Ok(hit)) => {
                emit(Event::Restored {
                    package,
                    is_fetched: hit.is_fetched,
                    reasons: job.reasons(),
                });
                to_restore += 1;
                continue;
            }
            Some(Err(miss)) => {
                Some(miss).filter(|it| plan.request.explain || !matches!(it, Miss::NoEntry))
            }
            None => None,
        };
        emit(Event::Building {
            package,
            brief: brief.as_deref(),
            reasons: job.reasons(),
            miss: miss.as_ref(),
        });
        dropped.extend(dropped_flags(&job));
        let (actions, mut history) = job.actions(&overlay.outline)?;
        let (name, context) = (&job.context.package.name, &job.context);
        let mut lines = vec![format!("# {name}")];
        if job.level() == RebuildLevel::Scratch && context.build.exists() {
            lines.push(format!("empty {}", quoted(&context.build)));
        }
        let configures = !actions.configure.is_empty() && history[Phase::Configure].needs_run();
        let is_awaiting = job.reasons().iter().any(|it| matches!(it, Reason::Awaits(_)));
        if configures {
            lines.extend(actions.configure.iter().map(ToString::to_string));
        }
        if configures || is_awaiting || actions.always_builds || history[Phase::Build].needs_run() {
            let dirty = history.clear(Phase::Build, &overlay.places(context), &|_| false).files;
            lines.push(Remove::existing(dirty).to_string());
            lines.extend(actions.build.iter().map(ToString::to_string));
        }
        if !actions.skips_install {
            lines.extend(actions.install.iter().map(ToString::to_string));
            lines.push(format!(
                "write the hooks and index entry of {name} in {}",
                quoted(&context.prefix)
            ));
        }
        emit(Event::WouldDo(&lines));
    }
    let left_out = plan.left_out(|id| plan.rows[id.index()].state == State::Stale);
    left_out.into_iter().chain(about_dropped(&dropped)).map(Event::Diagnostic).for_each(emit);
    let selected = plan.rows.iter().filter(|row| row.is_selected).count();
    Ok(Forecast {
        to_build: work.len() - to_restore,
        to_restore,
        fresh: selected - work.len(),
        refusal,
    })
}
