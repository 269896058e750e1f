//! One `devros test`, from the built packages to the report.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use rayon::prelude::*;

use super::domains::{DOMAIN, Domains};
use super::folder::Folder;
use super::job::{self, Job, Verdict};
use super::network;
use super::passes::Passes;
use super::results::Counts;
use super::{Event, Listener, Report};
use crate::build::{self, Context, Overlay, Suite, TestOptions};
use crate::env::Plan;
use crate::exec::{self, Ending, Executor, Lock, Runner, Schedule};
use crate::package::{Graph, PackageId, PackageName};
use crate::report::{Diagnostic, Error, Result, listed};
use crate::shell::Shell;
use crate::system::{Environment, locked};

type Work<'a> = BTreeMap<PackageId, (Context<'a>, Box<dyn Suite>)>;

struct Tester<'a> {
    overlay: &'a Overlay,
    graph: &'a Graph,
    options: &'a TestOptions,
    emit: Listener<'a>,
    passes: Passes<'a>,
    due: BTreeMap<PackageId, Option<String>>,
    tally: Mutex<BTreeMap<PackageId, (Verdict, Counts)>>,
}

/// Tests the `selected` packages as they are built.
pub fn run(
    overlay: &Overlay,
    graph: &Graph,
    selected: &[PackageId],
    options: &TestOptions,
    lock: &Lock,
    emit: Listener,
) -> Result<Report> {
    let passes = Passes::new(overlay, graph, options);
    let (due, tally) = (passes.due(selected), Mutex::default());
    let tester = Tester { overlay, graph, options, emit, passes, due, tally };
    let (mut work, mut untested, mut unchanged) = (BTreeMap::new(), Vec::new(), Vec::new());
    for &id in selected {
        let context = tester.passes.context(id);
        if !tester.due.contains_key(&id) {
            let counts = Folder::of(&context).results().counts();
            let verdict = if counts.tests == 0 { Verdict::NoTests } else { Verdict::Passed };
            locked(&tester.tally).insert(id, (verdict, counts));
            unchanged.push(graph[id].name.clone());
            continue;
        }
        let verdict = if !context.build.is_dir() || !overlay.is_installed(&graph[id].name) {
            tester.tell(Diagnostic::Error(
                Error::new(format_args!("package \"{}\" is not built", graph[id].name))
                    .help("leave out --no-build, or leave out the package"),
            ));
            Verdict::Broken(1)
        } else if overlay.db.is_restored(&graph[id].name) {
            let message =
                format!("package \"{}\" was restored, so its tests are not built", graph[id].name);
            tester.tell(Diagnostic::Error(Error::new(message).help("leave out --no-build")));
            Verdict::Broken(1)
        } else if let Ok(kind) = build::build_type(&graph[id], &overlay.workspace.settings.build)
            && let Some(suite) = kind.suite(&context, options)
        {
            work.insert(id, (context, suite));
            Verdict::Unfinished
        } else {
            let folder = Folder::of(&context);
            folder.begin()?;
            folder.end(&Verdict::NoTests.for_colcon())?;
            untested.push(id);
            Verdict::NoTests
        };
        locked(&tester.tally).insert(id, (verdict, Counts::default()));
    }
    untested.par_iter().try_for_each(|&id| tester.passes.note_no_tests(id))?;
    let is_aborted = options.aborts_on_error && !tester.with(is_broken).is_empty();
    let interruption =
        if work.is_empty() || is_aborted { None } else { tester.test_all(&work, lock)? };
    tester.mention_untested();
    tester.mention_unmatched();
    let warnings = overlay.store.iter().filter(|_| !options.no_store).flat_map(|store| {
        store.trim();
        store.take_warnings()
    });
    warnings.for_each(|warning| tester.tell(Diagnostic::Warning(warning)));
    Ok(tester.sum_up(unchanged, interruption))
}

fn is_broken(verdict: Verdict) -> bool {
    matches!(verdict, Verdict::Broken(_))
}

impl Tester<'_> {
    fn tell(&self, diagnostic: Diagnostic) {
        (self.emit)(Event::Diagnostic(diagnostic));
    }

    /// Returns the exit code for the signal that interrupted it, if one did.
    fn test_all(&self, work: &Work, lock: &Lock) -> Result<Option<u8>> {
        let names = Vec::from_iter(work.keys().map(|&id| &self.graph[id].name));
        let pass_on = |event: exec::Event| (self.emit)(Event::Exec(event));
        let Overlay { workspace, outline, .. } = self.overlay;
        let executor = Executor::start(workspace, outline, lock, "test", &names, &pass_on)?;
        let domains = workspace.settings.test.isolate.then(|| self.domains(work)).transpose()?;
        if domains.is_none() {
            let domain = outline.non_empty(DOMAIN).unwrap_or("0".as_ref()).display();
            self.tell(Diagnostic::Note(Error::new(format_args!(
                "tests are not isolated: they share domain {domain} and can reach whatever is in it"
            ))));
        }
        let duration = |id| {
            let (context, ..) = work.get(&id)?;
            Some(Folder::of(context).last_duration().unwrap_or(Duration::MAX))
        };
        let workers = self.overlay.workspace.settings.build.parallel_workers;
        let most = domains.as_ref().map_or(usize::MAX, Domains::free);
        let schedule = Schedule {
            graph: self.graph,
            durations: self.graph.ids().map(duration).collect(),
            workers: workers.map_or(most, |it| most.min(it.into())),
            keeps_going: !self.options.aborts_on_error,
            is_ordered: false,
        };
        let scheduled = schedule.run(&executor, |id| {
            let Some((context, suite)) = work.get(&id) else { return Ending::Done };
            let job = Job { context, suite: &**suite, options: self.options };
            let outcome = match &domains {
                Some(domains) => domains.lend(|it| self.test(id, &job, Some(it), &executor)),
                None => self.test(id, &job, None, &executor),
            };
            let (verdict, counts) = outcome.unwrap_or_else(|error| {
                let note = format!("while testing package \"{}\"", context.package.name);
                self.tell(Diagnostic::Error(error.note(note)));
                // The error just shown may be that this folder cannot be written.
                let _ = Folder::of(context).end(&Verdict::Broken(1).for_colcon());
                (Verdict::Broken(1), Counts::default())
            });
            locked(&self.tally).insert(id, (verdict, counts));
            if is_broken(verdict) { Ending::Failed } else { Ending::Done }
        });
        // Ends the nodes and servers that tests left running.
        executor.children.stop();
        scheduled?;
        Ok(executor.children.interruption())
    }

    /// Those that nothing names as a robot's: not the shell, any profile, nor any package's hook.
    fn domains(&self, work: &Work) -> Result<Domains> {
        let Overlay { workspace, outline, caller, prefix, .. } = self.overlay;
        let mut taken = Vec::from_iter(workspace.all_values_of(DOMAIN).into_iter().map(Into::into));
        let mut installed =
            Plan::of_prefix(prefix, Shell::Sh).apply_without_scripts(Environment::default());
        taken.extend(installed.remove(DOMAIN));
        taken.extend(
            [caller, outline].into_iter().filter_map(|it| Some(it.get(DOMAIN)?.to_owned())),
        );
        // A script hook may set it too. A fault in one is told of by the package that needs it.
        let tested = self.overlay.environment(self.graph, &Vec::from_iter(work.keys().copied()));
        taken.extend(tested.ok().and_then(|mut it| it.remove(DOMAIN)));
        Domains::without(&taken, std::process::id())
    }

    fn test(
        &self,
        id: PackageId,
        job: &Job,
        domain: Option<u8>,
        executor: &Executor,
    ) -> Result<(Verdict, Counts)> {
        let (clock, name) = (Instant::now(), &self.graph[id].name);
        (self.emit)(Event::Testing { package: name, reason: self.due[&id].as_deref() });
        let mut environment = job::environment(self.overlay, self.graph, id, job.context)?;
        let candidate = self.passes.candidate(id, job.context, &environment);
        if let Some(domain) = domain {
            network::confine(&mut environment, domain);
        }
        if let Some(first) = &self.options.python_path {
            let folders = [&**first].into_iter().chain(environment.entries("PYTHONPATH"));
            environment.set_entries("PYTHONPATH", &Vec::from_iter(folders.map(Path::to_owned)));
        }
        let mut runner = Runner::new(executor, name, environment)?;
        let begun = candidate.as_ref().map(|it| it.begin()).transpose()?;
        let (outcome, trace) = match &candidate {
            Some(candidate) => candidate.watch(&mut runner, |runner| job.perform(runner))?,
            None => (job.perform(&mut runner), Default::default()),
        };
        let (verdict, mut results, runs) = outcome?;
        results.mask(&executor.masks);
        candidate.iter().filter(|_| verdict == Verdict::Failed).for_each(|it| it.note_failure());
        if let (Some(candidate), Some(begun), Verdict::NoMatch) = (&candidate, &begun, verdict) {
            candidate.end_unmatched(begun)?;
        }
        if let Some((candidate, begun)) = candidate.zip(begun)
            && matches!(verdict, Verdict::Passed | Verdict::NoTests)
            && let Some(why) = candidate.end(trace, begun)?
            && self.options.skips_unchanged
        {
            self.tell(Diagnostic::Note(Error::new(format_args!(
                "{name} will be tested again: {why}"
            ))));
        }
        let (log, elapsed) = (&runner.log, clock.elapsed());
        (self.emit)(Event::Ended { package: name, log, verdict, results: &results, runs, elapsed });
        Ok((verdict, results.counts()))
    }

    fn with(&self, is_wanted: impl Fn(Verdict) -> bool) -> Vec<PackageName> {
        let tally = locked(&self.tally);
        let wanted = tally.iter().filter(|(_, (verdict, _))| is_wanted(*verdict));
        wanted.map(|(&id, _)| self.graph[id].name.clone()).collect()
    }

    fn mention_untested(&self) {
        let mut by_cause = BTreeMap::<_, Vec<_>>::new();
        for name in self.with(|verdict| verdict == Verdict::NoTests) {
            let cause = build::tests_switched_off(&self.overlay.workspace.build_base().join(&name));
            by_cause.entry(cause).or_default().push(name);
        }
        for (cause, names) in by_cause {
            let message = format!("no tests in {}", listed(&names));
            self.tell(match cause {
                None => Diagnostic::Note(Error::new(message)),
                Some(option) => Diagnostic::Warning(
                    Error::new(format_args!("{message}, because the last build had {option}"))
                        .help(format_args!("build without -D{option}, then test again")),
                ),
            });
        }
    }

    /// It is usual for some packages, and a mistake if it is so for all.
    fn mention_unmatched(&self) {
        let names = self.with(|verdict| verdict == Verdict::NoMatch);
        let message = Error::new(format_args!("the filter matches no test in {}", listed(&names)));
        let has_run_some = locked(&self.tally).values().any(|(_, counts)| counts.tests > 0);
        match (names.is_empty(), has_run_some) {
            (true, _) => {}
            (false, true) => self.tell(Diagnostic::Note(message)),
            (false, false) => self.tell(Diagnostic::Warning(
                message.help("check the patterns in --ctest-args and --pytest-args"),
            )),
        }
    }

    fn sum_up(&self, unchanged: Vec<PackageName>, interruption: Option<u8>) -> Report {
        let failed = self.with(|verdict| verdict == Verdict::Failed || is_broken(verdict));
        let unfinished = self.with(|verdict| verdict == Verdict::Unfinished);
        let has_passed = failed.is_empty() && unfinished.is_empty();
        let tally = locked(&self.tally);
        Report {
            packages: tally.len(),
            counts: tally.values().map(|(_, counts)| *counts).sum(),
            unchanged,
            failed,
            unfinished,
            exit_code: interruption.unwrap_or(u8::from(!has_passed)),
        }
    }
}
