//! One `devros build`, from the plan to the summary.

use std::collections::BTreeSet;
use std::sync::Mutex;
use std::time::Instant;

use super::BuildPlan;
use super::install::remove;
use super::job::Job;
use super::plan::build_plan::{Row, State};
use super::plan::estimate;
use super::report::diagnosis;
use super::report::reasons::{
    announce, brief, dropped_flags, mention, mention_dropped, mention_gaps,
};
use super::report::remarks::{Clash, Remarks};
use super::report::timings::{self, Timing};
use super::types::compile_commands;
use crate::cache::{Digest, Fingerprint};
use crate::exec::{Echo, Ending, Executor, Failure, Lock, Runner, Schedule, seconds};
use crate::package::{PackageId, PackageName};
use crate::report::{self, Error, Result, count, listed};
use crate::system::{guard, locked};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Outcome {
    Fresh,
    Built,
    Failed,
    /// Stopped, or never started.
    Unfinished,
}

pub struct Builder<'a> {
    plan: &'a BuildPlan<'a>,
    turns: Mutex<()>,
    tally: Mutex<Tally>,
}

/// What is known so far, with a row for each package in its tables.
struct Tally {
    outcomes: Vec<Outcome>,
    hooks: Vec<Digest>,
    timings: Vec<Timing>,
    warned: Vec<PackageId>,
    /// Flags whose absence caused a rebuild.
    dropped_flags: BTreeSet<String>,
    /// The packages that have been said to install different files at one path.
    clashes: BTreeSet<[PackageName; 2]>,
    exit_code: u8,
}

impl<'a> Builder<'a> {
    /// Builds what the checked plan found to need it, and returns the exit code. `clock` started with
    /// the command.
    pub fn run(plan: &'a BuildPlan<'a>, lock: &Lock, clock: Instant) -> Result<u8> {
        let (overlay, graph) = (plan.overlay, plan.graph);
        guard::create(&overlay.workspace.build_base().join("COLCON_IGNORE"), "")?;
        overlay.script_values.keep(&overlay.workspace)?;
        let deleted = remove::deleted(overlay, graph);
        for name in &deleted {
            report::status("Removing", format_args!("{name} (its sources are gone)"));
            remove::package(overlay, name)?;
        }
        let outcome = |row: &Row| {
            if row.needs_work() { Outcome::Unfinished } else { Outcome::Fresh }
        };
        let tally = Tally {
            outcomes: plan.rows.iter().map(outcome).collect(),
            hooks: plan.rows.iter().map(|row| row.hooks).collect(),
            timings: Vec::new(),
            warned: Vec::new(),
            dropped_flags: BTreeSet::new(),
            clashes: BTreeSet::new(),
            exit_code: 0,
        };
        let this = Self { plan, turns: Mutex::default(), tally: Mutex::new(tally) };
        let work = plan.work();
        let worked = if work.is_empty() { Ok(()) } else { this.work(work.len(), lock) };
        overlay.prefix.write_root(&overlay.underlays)?;
        overlay.mention_foreign_scripts();
        crate::env::keep_underlays(&overlay.workspace, &[])?;
        worked?;
        compile_commands::merge(
            &overlay.workspace,
            graph,
            !work.is_empty() || !deleted.is_empty(),
        )?;
        this.sum_up(clock)
    }

    fn work(&self, packages: usize, lock: &Lock) -> Result<()> {
        let BuildPlan { overlay, graph, request, rows, .. } = self.plan;
        if !overlay.prefix.is_started() {
            // So that even a killed build leaves a tree that says what it is.
            overlay.prefix.write_root(&overlay.underlays)?;
        }
        let executor = Executor::start(
            &overlay.workspace,
            &overlay.outline,
            lock,
            ("build", "Building"),
            packages,
            request.output,
        )?;
        let duration = |id: PackageId| {
            let row = &rows[id.index()];
            row.needs_work().then(|| row.duration.unwrap_or_else(|| estimate::duration(&graph[id])))
        };
        let settings = &overlay.workspace.settings.build;
        let schedule = Schedule {
            graph,
            durations: graph.ids().map(duration).collect(),
            workers: settings.parallel_workers.map_or(usize::MAX, Into::into),
            keeps_going: settings.continue_on_error,
            is_ordered: true,
        };
        let scheduled = schedule.run(&executor, |id| self.take_turn(id, &executor));
        executor.progress.finish();
        let mut tally = locked(&self.tally);
        tally.exit_code = executor.children.interruption().unwrap_or(tally.exit_code);
        if request.timings && !tally.timings.is_empty() {
            let page = timings::page(graph, &tally.timings, executor.budget.jobs);
            let page = executor.logs.add("timings.html", &page)?;
            report::status("Timings", page.display());
        }
        Ok(scheduled?)
    }

    fn hooks(&self, id: PackageId) -> Digest {
        locked(&self.tally).hooks[id.index()]
    }

    fn take_turn(&self, id: PackageId, executor: &Executor) -> Ending {
        let row = &self.plan.rows[id.index()];
        let (outcome, own) = if row.needs_work() {
            self.build(id, executor).unwrap_or_else(|error| {
                let name = &self.plan.graph[id].name;
                executor.progress.above(|| {
                    report::error(error.note(format_args!("while preparing package \"{name}\"")))
                });
                self.fail(1)
            })
        } else {
            (Outcome::Fresh, row.own)
        };
        let hooks =
            self.plan.add_dependencies(id, own, &mut Fingerprint::default(), |it| self.hooks(it));
        let mut tally = locked(&self.tally);
        (tally.outcomes[id.index()], tally.hooks[id.index()]) = (outcome, hooks);
        if matches!(outcome, Outcome::Fresh | Outcome::Built) {
            Ending::Done
        } else {
            Ending::Failed
        }
    }

    fn fail(&self, code: u8) -> (Outcome, Digest) {
        let mut tally = locked(&self.tally);
        if tally.exit_code == 0 {
            tally.exit_code = code;
        }
        (Outcome::Failed, Digest::default())
    }

    fn build(&self, id: PackageId, executor: &Executor) -> Result<(Outcome, Digest)> {
        let BuildPlan { overlay, graph, .. } = self.plan;
        let (start, name) = (Instant::now(), &graph[id].name);
        if overlay.workspace.settings.build.continue_on_error {
            self.plan.check_packages(&[id])?;
        }
        let job = Job::assess(self.plan, id, |it| self.hooks(it))?;
        if job.reasons().is_empty() {
            job.assessment.keep_stamps(name, &overlay.db)?;
            return Ok((Outcome::Fresh, job.assessment.record.hooks));
        }
        executor.progress.above(|| announce(self.plan, &job, "Building"));
        locked(&self.tally).dropped_flags.extend(dropped_flags(&job));
        let reason = brief(self.plan, &job);
        let environment =
            overlay.environment(graph.closure(id).into_iter().map(|it| &graph[it].name))?;
        let (mut runner, mut remarks) =
            (Runner::new(executor, name, environment)?, Remarks::default());
        let result = job.perform(&mut runner, &self.turns, &mut remarks);

        let is_news = |clash: &Clash| {
            let mut pair = [name.clone(), clash.other.clone()];
            pair.sort_unstable();
            locked(&self.tally).clashes.insert(pair)
        };
        remarks.clashes.retain(is_news);
        let spans = std::mem::take(&mut runner.spans);
        locked(&self.tally).timings.push(Timing { id, reason, start, end: Instant::now(), spans });
        let warnings = if result.is_ok() && executor.progress.echo == Echo::Warnings {
            diagnosis::with_full_paths(&diagnosis::warnings(&runner.log), &graph[id].path)
        } else {
            String::new()
        };
        locked(&self.tally).warned.extend((!warnings.is_empty()).then_some(id));
        executor.progress.above(|| {
            runner.echo_afterwards();
            if !warnings.is_empty() {
                report::warning(
                    Error::new(format_args!("from package \"{name}\":")).note(warnings),
                );
            }
            mention(self.plan, &graph[id], &remarks);
            let failure = result.as_ref().err();
            failure
                .and_then(|it| diagnosis::explain(self.plan, id, it, &runner.log))
                .into_iter()
                .for_each(report::error);
        });
        Ok(match result {
            Ok(hooks) => (Outcome::Built, hooks),
            Err(Failure::Stopped { .. }) => (Outcome::Unfinished, Digest::default()),
            Err(failure) => self.fail(failure.code()),
        })
    }

    fn sum_up(self, clock: Instant) -> Result<u8> {
        let (plan, tally) = (self.plan, locked(&self.tally));
        let (graph, rows) = (plan.graph, &plan.rows);
        let named =
            |ids: &[PackageId]| listed(&ids.iter().map(|&id| &graph[id].name).collect::<Vec<_>>());
        let with = |wanted: Outcome| -> Vec<PackageId> {
            graph
                .ids()
                .filter(|id| rows[id.index()].is_selected && tally.outcomes[id.index()] == wanted)
                .collect()
        };
        plan.mention_left_out(|id| match rows[id.index()].state {
            State::Stale => true,
            State::Awaiting(_) => Job::assess(plan, id, |it| tally.hooks[it.index()])
                .is_ok_and(|job| !job.reasons().is_empty()),
            State::Fresh | State::Unknown => false,
        });
        mention_dropped(&tally.dropped_flags);
        with(Outcome::Fresh)
            .iter()
            .for_each(|&id| mention_gaps(plan, &graph[id], &rows[id.index()].gaps));
        let (built, fresh, failed, unfinished) = (
            with(Outcome::Built),
            with(Outcome::Fresh),
            with(Outcome::Failed),
            with(Outcome::Unfinished),
        );
        let total = count(built.len() + fresh.len() + failed.len() + unfinished.len(), "package");
        let mut facts = format!(
            "{total} in {}: {} built, {} fresh",
            seconds(clock.elapsed()),
            built.len(),
            fresh.len()
        );
        for (ids, what) in [(&failed, "failed"), (&tally.warned, "with warnings")] {
            if !ids.is_empty() {
                facts += &format!(", {} {what} ({})", ids.len(), named(ids));
            }
        }
        if !unfinished.is_empty() {
            facts += &format!(", {} not built", unfinished.len());
        }
        let exit_code = tally.exit_code.max(u8::from(!unfinished.is_empty()));
        match (exit_code, failed.is_empty()) {
            (0, _) => report::status("Finished", facts),
            (_, true) => report::setback("Stopped", facts),
            (_, false) => report::setback("Failed", format_args!("{} of {facts}", failed.len())),
        }
        Ok(exit_code)
    }
}
