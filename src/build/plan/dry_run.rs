//! `devros build --dry-run`.

use std::collections::BTreeSet;

use super::build_plan::State;
use crate::build::BuildPlan;
use crate::build::install::remove;
use crate::build::job::Job;
use crate::build::report::reasons::{announce, dropped_flags, mention_dropped};
use crate::build::types::action::Remove;
use crate::cache::{Phase, Reason, RebuildLevel};
use crate::exec::quoted;
use crate::report::{self, Result, count};

/// Prints the actions that a build would take, as far as that can be known without taking them.
pub fn dry_run(plan: &BuildPlan) -> Result<()> {
    let (overlay, work) = (plan.overlay, plan.work());
    plan.check()?;
    for name in remove::deleted(overlay, plan.graph) {
        report::status("Would remove", format_args!("{name} (its sources are gone)"));
    }
    let mut dropped = BTreeSet::new();
    let mut refusal = Ok(());
    for &id in &work {
        if overlay.workspace.settings.build.continue_on_error
            && let Err(error) = plan.check_packages(&[id])
        {
            std::mem::replace(&mut refusal, Err(error)).err().into_iter().for_each(report::error);
            continue;
        }
        let mut job = Job::assess(plan, id, |it| plan.rows[it.index()].hooks)?;
        if let State::Awaiting(dependency) = plan.rows[id.index()].state {
            job.assessment.reasons.push(Reason::Awaits(plan.graph[dependency].name.clone()));
        }
        if job.reasons().is_empty() {
            continue;
        }
        announce(plan, &job, "Would build");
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
            let spoilt = history.clear(Phase::Build, &overlay.places(context), &|_| false).files;
            lines.push(Remove::existing(spoilt).to_string());
            lines.extend(actions.build.iter().map(ToString::to_string));
        }
        if !actions.skips_install {
            lines.extend(actions.install.iter().map(ToString::to_string));
            lines.push(format!(
                "write the hooks and index entry of {name} in {}",
                quoted(&context.prefix)
            ));
        }
        report::data(
            lines
                .iter()
                .flat_map(|it| it.lines())
                .flat_map(|line| [line, "\n"])
                .collect::<String>(),
        )?;
    }
    plan.mention_left_out(|id| plan.rows[id.index()].state == State::Stale);
    mention_dropped(&dropped);
    let selected = plan.rows.iter().filter(|row| row.is_selected).count();
    let facts = format!(
        "{}: {} to build, {} fresh",
        count(selected, "package"),
        work.len(),
        selected - work.len()
    );
    report::status("Dry run", facts);
    refusal
}
