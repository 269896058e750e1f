//! One `devros build`, from the plan to the report.

use std::collections::BTreeSet;
use std::sync::Mutex;
use std::sync::atomic::Ordering;
use std::time::Instant;

use super::commands::Counts;
use super::install::remove;
use super::job::Job;
use super::job::restore::Restore;
use super::plan::build_plan::{Row, State};
use super::plan::estimate;
use super::report::diagnosis;
use super::report::reasons::{about_dropped, about_remarks, brief, dropped_flags};
use super::report::remarks::Remarks;
use super::report::timings::{self, Timing};
use super::types::compile_commands;
use super::{BuildPlan, Event, Listener, Report, Request, start};
use crate::cache::Clash;
use crate::engine::{Digest, Inspector};
use crate::exec::{self, Ending, Executor, Failure, Lock, Runner, Schedule};
use crate::package::{PackageId, PackageName};
use crate::report::{Diagnostic, Result};
use crate::system::{heap, locked};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Outcome {
    Fresh,
    Built,
    Restored,
    Failed,
    /// Stopped, or never started.
    Unfinished,
}

struct Builder<'a> {
    emit: Listener<'a>,
    plan: &'a BuildPlan<'a>,
    /// See [`Install::turns`](super::install::Install::turns).
    turns: Mutex<()>,
    progress: Mutex<Progress>,
}

/// What is known so far, with a row for each package in its tables.
struct Progress {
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

/// Builds what the plan, which has passed its preflight, found to need it. It prints nothing and
/// keeps nothing in the process, so with a new overlay it can run again.
pub fn run(plan: &BuildPlan, lock: &Lock, emit: Listener) -> Result<Report> {
    let first = run_once(plan, lock, emit)?;
    if first.exit_code != 0 || !plan.overlay.has_orphans.swap(false, Ordering::Relaxed) {
        return Ok(first);
    }
    // In a merged tree, a package has given up a file that another also installs, with other
    // contents. That other may have had its turn already, so a second pass has it install its own
    // version.
    let selected = Vec::from_iter(plan.graph.ids().filter(|id| plan.rows[id.index()].is_selected));
    let request = Request { force: None, ..plan.request.clone() };
    let mut second = run_once(
        &BuildPlan::new(plan.overlay, plan.graph, &selected, &request, Some(lock)),
        lock,
        emit,
    )?;
    second.built.extend(second.fresh.extract_if(.., |name| first.built.contains(name)));
    second.restored.extend(second.fresh.extract_if(.., |name| first.restored.contains(name)));
    second.warned.extend(first.warned);
    second.commands += first.commands;
    Ok(second)
}

fn run_once(plan: &BuildPlan, lock: &Lock, emit: Listener) -> Result<Report> {
    let (overlay, graph) = (plan.overlay, plan.graph);
    let (mut deleted, work) = (remove::deleted(overlay, graph), plan.work());
    // Their build folders are the real ones.
    deleted.retain(|_| !plan.request.is_trial);
    let is_worked_on = |name: &PackageName| work.iter().any(|&id| graph[id].name == *name);
    lock.wait_for_tests(|name, _| deleted.contains(name) || is_worked_on(name))?;
    start::prepare(overlay)?;
    for name in &deleted {
        emit(Event::Removing(name));
        remove::package(overlay, name)?.into_iter().map(Event::Diagnostic).for_each(emit);
    }
    let outcome = |row: &Row| {
        if row.needs_work() { Outcome::Unfinished } else { Outcome::Fresh }
    };
    let progress = Progress {
        outcomes: plan.rows.iter().map(outcome).collect(),
        hooks: plan.rows.iter().map(|row| row.hooks).collect(),
        timings: Vec::new(),
        warned: Vec::new(),
        dropped_flags: BTreeSet::new(),
        clashes: BTreeSet::new(),
        exit_code: 0,
    };
    let this = Builder { emit, plan, turns: Mutex::default(), progress: Mutex::new(progress) };
    let worked = if work.is_empty() { Ok(()) } else { this.work(&work, lock) };
    overlay.prefix.write_root(&overlay.underlays)?;
    this.tell(overlay.foreign_scripts());
    if plan.request.is_trial {
        return worked.map(|()| this.sum_up());
    }
    crate::env::keep_underlays(&overlay.workspace, &[])?;
    worked?;
    compile_commands::merge(
        &overlay.workspace,
        graph,
        !work.is_empty() || !deleted.is_empty(),
        |warning| this.tell([Diagnostic::Warning(warning)]),
    )?;
    Ok(this.sum_up())
}

impl Builder<'_> {
    fn tell(&self, diagnostics: impl IntoIterator<Item = Diagnostic>) {
        diagnostics.into_iter().map(Event::Diagnostic).for_each(self.emit);
    }

    fn tell_of_helpers(&self, executor: &Executor, has_ended: bool) {
        let warnings = executor.helpers.iter().flat_map(|it| it.take_warnings(has_ended));
        self.tell(warnings.map(Diagnostic::Warning));
    }

    fn work(&self, work: &[PackageId], lock: &Lock) -> Result<()> {
        let BuildPlan { overlay, graph, request, rows, .. } = self.plan;
        if !overlay.prefix.is_started() {
            // So that even a killed build leaves a tree that says what it is.
            overlay.prefix.write_root(&overlay.underlays)?;
        }
        Job::forewarn_store(self.plan);
        let names = Vec::from_iter(work.iter().map(|&id| &graph[id].name));
        let pass_on = |event: exec::Event| (self.emit)(Event::Exec(event));
        let executor =
            Executor::start(&overlay.workspace, &overlay.outline, lock, "build", &names, &pass_on)?;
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
        self.tell_of_helpers(&executor, true);
        if let Some(store) = overlay.store.as_ref().filter(|_| !request.no_store) {
            store.trim();
            self.tell(store.take_warnings().into_iter().map(Diagnostic::Warning));
        }
        let mut progress = locked(&self.progress);
        progress.exit_code = executor.children.interruption().unwrap_or(progress.exit_code);
        if request.timings && !progress.timings.is_empty() {
            let page = timings::page(graph, &progress.timings, executor.budget.jobs);
            let page = executor.logs.add("timings.html", &page)?;
            (self.emit)(Event::Timings(&page));
        }
        Ok(scheduled?)
    }

    fn hooks(&self, id: PackageId) -> Digest {
        locked(&self.progress).hooks[id.index()]
    }

    fn take_turn(&self, id: PackageId, executor: &Executor) -> Ending {
        let row = &self.plan.rows[id.index()];
        let (outcome, own) = if row.needs_work() {
            self.build(id, executor).unwrap_or_else(|error| {
                let name = &self.plan.graph[id].name;
                let error = error.note(format_args!("while preparing package \"{name}\""));
                self.tell([Diagnostic::Error(error)]);
                self.fail(1)
            })
        } else {
            (Outcome::Fresh, row.own_hooks)
        };
        let hooks = self.plan.all_hooks(id, own, |it| self.hooks(it));
        let mut progress = locked(&self.progress);
        (progress.outcomes[id.index()], progress.hooks[id.index()]) = (outcome, hooks);
        if matches!(outcome, Outcome::Fresh | Outcome::Built | Outcome::Restored) {
            Ending::Done
        } else {
            Ending::Failed
        }
    }

    fn fail(&self, code: u8) -> (Outcome, Digest) {
        let mut progress = locked(&self.progress);
        if progress.exit_code == 0 {
            progress.exit_code = code;
        }
        (Outcome::Failed, Digest::default())
    }

    fn build(&self, id: PackageId, executor: &Executor) -> Result<(Outcome, Digest)> {
        let BuildPlan { overlay, graph, .. } = self.plan;
        let (start, name) = (Instant::now(), &graph[id].name);
        if overlay.workspace.settings.build.continue_on_error {
            self.plan.preflight_packages(&[id])?;
        }
        let decision = self.plan.decide(id, &Inspector::new(), |it| self.hooks(it));
        let mut job = Job::new(self.plan, id, decision, self.emit)?;
        if job.reasons().is_empty() {
            return Ok((Outcome::Fresh, job.assessment.record.hooks));
        }
        let dropped = dropped_flags(&job);
        let (mut runner, mut remarks) =
            (Runner::new(executor, name, job.environment()?)?, Remarks::default());
        let reason = brief(self.plan, &job);
        let miss = match job.restore(&mut runner, &self.turns, &mut remarks) {
            Restore::Done { hooks, is_fetched } => {
                (self.emit)(Event::Restored { package: name, is_fetched, reasons: job.reasons() });
                self.tell(self.about(id, remarks));
                let (reason, end, spans) = (Some("restored".into()), Instant::now(), Vec::new());
                locked(&self.progress).timings.push(Timing {
                    id,
                    reason,
                    start,
                    end,
                    spans,
                    commands: Counts::default(),
                });
                return Ok((Outcome::Restored, hooks));
            }
            _ if executor.children.are_stopped() => {
                return Ok((Outcome::Unfinished, Digest::default()));
            }
            Restore::Not(miss) => miss.filter(|_| self.plan.request.explain),
        };
        locked(&self.progress).dropped_flags.extend(dropped);
        (self.emit)(Event::Building {
            package: name,
            brief: reason.as_deref(),
            reasons: job.reasons(),
            miss: miss.as_ref(),
        });
        let result = job.perform(&mut runner, &self.turns, &mut remarks);

        heap::give_back();
        let spans = std::mem::take(&mut runner.spans);
        locked(&self.progress).timings.push(Timing {
            id,
            reason,
            start,
            end: Instant::now(),
            spans,
            commands: remarks.commands,
        });
        self.tell_of_helpers(executor, false);
        let warnings = if result.is_ok() {
            diagnosis::warnings(&runner.log, &graph[id].path)
        } else {
            String::new()
        };
        locked(&self.progress).warned.extend((!warnings.is_empty()).then_some(id));
        let mut diagnostics = self.about(id, remarks);
        let log = &runner.log;
        let error = result.as_ref().err().and_then(|it| diagnosis::explain(self.plan, id, it, log));
        diagnostics.extend(error.map(Diagnostic::Error));
        (self.emit)(Event::Ended {
            package: name,
            has_succeeded: result.is_ok(),
            log,
            warnings: &warnings,
            diagnostics: &diagnostics,
        });
        Ok(match result {
            Ok(hooks) => (Outcome::Built, hooks),
            Err(Failure::Stopped { .. }) => (Outcome::Unfinished, Digest::default()),
            Err(failure) => self.fail(failure.code()),
        })
    }

    /// The remarks, less the clashes that have been told of.
    fn about(&self, id: PackageId, mut remarks: Remarks) -> Vec<Diagnostic> {
        let package = &self.plan.graph[id];
        let is_news = |clash: &Clash| {
            let mut pair = [package.name.clone(), clash.other.clone()];
            pair.sort_unstable();
            locked(&self.progress).clashes.insert(pair)
        };
        remarks.clashes.retain(is_news);
        about_remarks(self.plan, package, &remarks)
    }

    fn sum_up(&self) -> Report {
        let (plan, progress) = (self.plan, locked(&self.progress));
        let (graph, rows) = (plan.graph, &plan.rows);
        let named =
            |ids: &[PackageId]| Vec::from_iter(ids.iter().map(|&id| graph[id].name.clone()));
        let with = |wanted: Outcome| -> Vec<PackageId> {
            graph
                .ids()
                .filter(|id| {
                    rows[id.index()].is_selected && progress.outcomes[id.index()] == wanted
                })
                .collect()
        };
        let (hooks, inspector) = (&progress.hooks, Inspector::new());
        self.tell(plan.left_out(|id| match rows[id.index()].state {
            _ if plan.request.is_trial => false,
            State::Stale => true,
            State::Awaiting(_) => {
                !plan.decide(id, &inspector, |it| hooks[it.index()]).assessment.reasons.is_empty()
            }
            State::Fresh | State::Unknown => false,
        }));
        self.tell(about_dropped(&progress.dropped_flags));
        let (fresh, unfinished) = (with(Outcome::Fresh), with(Outcome::Unfinished));
        let mut commands = Counts::default();
        progress.timings.iter().for_each(|timing| commands += timing.commands);
        Report {
            commands,
            built: named(&with(Outcome::Built)),
            restored: named(&with(Outcome::Restored)),
            fresh: named(&fresh),
            failed: named(&with(Outcome::Failed)),
            unfinished: named(&unfinished),
            warned: named(&progress.warned),
            exit_code: progress.exit_code.max(u8::from(!unfinished.is_empty())),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;
    use crate::build::Overlay;
    use crate::package::{Graph, Location, Search};
    use crate::system::Environment;
    use crate::system::write::{Mode, replace};
    use crate::workspace::Workspace;

    /// The report, and the reason given for each package that was built.
    fn build(root: &Path) -> (Report, Vec<Option<String>>) {
        let shell = Environment::from_iter([("PATH", "/usr/bin:/bin")]);
        let workspace = Workspace::open(root, &shell).unwrap();
        let lock = Lock::take(&workspace, "a test", |_| {}).unwrap();
        let overlay = Overlay::open(workspace, &shell, &shell, &[], Vec::new()).unwrap();
        let base_paths = vec![Location::new(root, "src".as_ref())];
        let packages = Search { base_paths, ..Search::default() }.run(&shell).unwrap();
        let (graph, request) = (Graph::new(packages, |_| false).unwrap(), Request::default());
        let plan =
            BuildPlan::new(&overlay, &graph, &Vec::from_iter(graph.ids()), &request, Some(&lock));
        let reasons = Mutex::new(Vec::new());
        let listen = |event: Event| {
            if let Event::Building { brief, .. } = event {
                locked(&reasons).push(brief.map(str::to_owned));
            }
        };
        (run(&plan, &lock, &listen).unwrap(), reasons.into_inner().unwrap())
    }

    #[test]
    fn one_process_can_build_again_and_again() {
        let folder = tempfile::tempdir().unwrap();
        let root = folder.path().canonicalize().unwrap();
        let write = |file: &str, text: &str| replace(&root.join(file), text, Mode::Plain).unwrap();
        write("devros.toml", "build.types.copy.install = 'cp -R files/. {{DEVROS_INSTALL_DIR}}'");
        write("src/a/colcon.pkg", "{name: a, type: copy}");
        write("src/a/files/data", "one");
        let (first, reasons) = build(&root);
        assert_eq!((first.built, reasons), (vec!["a".into()], vec![None]));
        let (second, reasons) = build(&root);
        assert_eq!((second.fresh, reasons), (vec!["a".into()], vec![]));
        write("src/a/files/data", "three");
        assert_eq!(build(&root).1, [Some("files/data changed".into())]);
        assert_eq!(std::fs::read(root.join("install/a/data")).unwrap(), b"three");
    }
}
