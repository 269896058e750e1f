//! One `devros test`, from the built packages to the summary.

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use super::Options;
use super::folder::Folder;
use super::job::{Job, Verdict};
use super::network::{self, Domains};
use super::results::{Counts, Results};
use super::suite::{self, Suite};
use crate::build::{Context, Overlay, Request};
use crate::exec::{Ending, Executor, Lock, Runner, Schedule, seconds};
use crate::package::{Graph, PackageId, PackageName};
use crate::report::{self, Error, Result, count, listed};
use crate::system::locked;

/// Of one package. `test-result --verbose` has the rest.
const MOST_PROBLEMS: usize = 20;

struct Tester<'a> {
    overlay: &'a Overlay,
    graph: &'a Graph,
    options: &'a Options,
    domains: Domains,
    tally: Mutex<BTreeMap<PackageId, (Verdict, Counts)>>,
}

/// Tests the `selected` packages as they are built, and returns the exit code.
pub fn run(
    overlay: &Overlay,
    graph: &Graph,
    selected: &[PackageId],
    options: &Options,
    lock: &Lock,
) -> Result<u8> {
    let (clock, request) = (Instant::now(), Request::default());
    let domains = Domains::new(std::process::id());
    let tester = Tester { overlay, graph, options, domains, tally: Mutex::default() };
    let mut work = BTreeMap::new();
    for &id in selected {
        let context = overlay.context(&graph[id], &request);
        let verdict = if !context.build.is_dir() || !overlay.is_installed(&graph[id].name) {
            report::error(
                Error::new(format_args!("package \"{}\" is not built", graph[id].name))
                    .help("leave out --no-build, or leave out the package"),
            );
            Verdict::Broken(1)
        } else if let Some(suite) = Suite::of(&context, options) {
            work.insert(id, (context, suite));
            Verdict::Unfinished
        } else {
            let folder = Folder::of(&context);
            folder.begin()?;
            folder.end(&Verdict::NoTests.for_colcon())?;
            Verdict::NoTests
        };
        locked(&tester.tally).insert(id, (verdict, Counts::default()));
    }
    let is_aborted = options.aborts_on_error && !tester.with(is_broken).is_empty();
    let interruption =
        if work.is_empty() || is_aborted { None } else { tester.test_all(&work, lock)? };
    tester.mention_untested();
    let has_passed = tester.sum_up(clock.elapsed());
    Ok(interruption.unwrap_or(u8::from(!has_passed)))
}

fn is_broken(verdict: Verdict) -> bool {
    matches!(verdict, Verdict::Broken(_))
}

impl Tester<'_> {
    /// Returns the exit code for the signal that interrupted it, if one did.
    fn test_all(
        &self,
        work: &BTreeMap<PackageId, (Context, Suite)>,
        lock: &Lock,
    ) -> Result<Option<u8>> {
        let executor = Executor::start(
            &self.overlay.workspace,
            &self.overlay.outline,
            lock,
            ("test", "Testing"),
            work.len(),
            self.options.output,
        )?;
        if let Some(domain) = self.overlay.outline.non_empty(network::DOMAIN) {
            report::note(format_args!(
                "{} is set, so all tests share domain {} and can reach whatever else is in it",
                network::DOMAIN,
                domain.display()
            ));
        }
        let duration = |id| {
            let (context, _) = work.get(&id)?;
            Some(Folder::of(context).last_duration().unwrap_or(Duration::MAX))
        };
        let workers = self.overlay.workspace.settings.build.parallel_workers;
        let schedule = Schedule {
            graph: self.graph,
            durations: self.graph.ids().map(duration).collect(),
            workers: workers.map_or(usize::MAX, Into::into).min(network::IDS.len()),
            keeps_going: !self.options.aborts_on_error,
            is_ordered: false,
        };
        let scheduled = schedule.run(&executor, |id| {
            let Some((context, suite)) = work.get(&id) else { return Ending::Done };
            let job = Job { context, suite, options: self.options };
            let outcome = self.domains.lend(|domain| self.test(id, &job, domain, &executor));
            let (verdict, counts) = outcome.unwrap_or_else(|error| {
                let note = format!("while testing package \"{}\"", context.package.name);
                executor.progress.above(|| report::error(error.note(note)));
                // The error just shown may be that this folder cannot be written.
                let _ = Folder::of(context).end(&Verdict::Broken(1).for_colcon());
                (Verdict::Broken(1), Counts::default())
            });
            locked(&self.tally).insert(id, (verdict, counts));
            if is_broken(verdict) { Ending::Failed } else { Ending::Done }
        });
        executor.progress.finish();
        // Ends the nodes and servers that tests left running.
        executor.children.stop();
        scheduled?;
        Ok(executor.children.interruption())
    }

    fn test(
        &self,
        id: PackageId,
        job: &Job,
        domain: u8,
        executor: &Executor,
    ) -> Result<(Verdict, Counts)> {
        let (clock, name) = (Instant::now(), &self.graph[id].name);
        executor.progress.above(|| report::status("Testing", name));
        let packages = self.graph.closure(id).into_iter().chain([id]);
        let mut environment = self.overlay.environment(packages.map(|it| &self.graph[it].name))?;
        network::confine(&mut environment, domain);
        job.equip(&mut environment);
        let mut runner = Runner::new(executor, name, environment)?;
        let (verdict, results, runs) = job.perform(&mut runner)?;

        let counts = results.counts();
        let retests = if runs > 1 { format!(", on run {runs}") } else { String::new() };
        let facts = format!("{name} in {}: {}{retests}", seconds(clock.elapsed()), counts.brief());
        executor.progress.above(|| {
            runner.echo_afterwards();
            match verdict {
                Verdict::Passed => report::status("Passed", facts),
                Verdict::Failed | Verdict::Broken(_) => {
                    show_problems(name, &results);
                    report::setback("Failed", facts);
                    let log = self.overlay.workspace.shown(runner.log.path());
                    report::plain(format_args!("{:13}log: {log}", ""));
                }
                Verdict::NoTests | Verdict::Unfinished => {}
            }
        });
        Ok((verdict, counts))
    }

    fn with(&self, is_wanted: impl Fn(Verdict) -> bool) -> Vec<&PackageName> {
        let tally = locked(&self.tally);
        let wanted = tally.iter().filter(|(_, (verdict, _))| is_wanted(*verdict));
        wanted.map(|(&id, _)| &self.graph[id].name).collect()
    }

    fn mention_untested(&self) {
        let mut by_cause = BTreeMap::<_, Vec<_>>::new();
        for name in self.with(|verdict| verdict == Verdict::NoTests) {
            let cause = suite::switched_off(&self.overlay.workspace.build_base().join(name));
            by_cause.entry(cause).or_default().push(name);
        }
        for (cause, names) in by_cause {
            let message = format!("no tests in {}", listed(&names));
            match cause {
                None => report::note(message),
                Some(option) => report::warning(
                    Error::new(format_args!("{message}, because the last build had {option}"))
                        .help(format_args!("build without -D{option}, then test again")),
                ),
            }
        }
    }

    /// Returns whether all went well.
    fn sum_up(&self, elapsed: Duration) -> bool {
        let failed = self.with(|verdict| verdict == Verdict::Failed || is_broken(verdict));
        let unfinished = self.with(|verdict| verdict == Verdict::Unfinished);
        let tally = locked(&self.tally);
        let counts: Counts = tally.values().map(|(_, counts)| *counts).sum();
        let packages = count(tally.len(), "package");
        let mut facts = format!("{packages} in {}: {}", seconds(elapsed), counts.brief());
        for (names, what) in [(&failed, "failures in"), (&unfinished, "did not finish")] {
            if !names.is_empty() {
                facts += &format!("; {what} {}", listed(names));
            }
        }
        match (failed.is_empty(), unfinished.is_empty()) {
            (true, true) => report::status("Tested", facts),
            (true, false) => report::setback("Stopped", facts),
            (false, _) => report::setback("Failed", format_args!("{} of {facts}", failed.len())),
        }
        failed.is_empty() && unfinished.is_empty()
    }
}

fn show_problems(package: &PackageName, results: &Results) {
    results.errors.iter().for_each(report::error);
    let mut problems = results.files.iter().flat_map(|file| &file.problems);
    for problem in problems.by_ref().take(MOST_PROBLEMS) {
        let heading = format!("{package}: {}", problem.heading());
        report::error(Error::new(heading).note(problem.excerpt()));
    }
    if let more @ 1.. = problems.count() {
        report::note(format_args!("`devros test-result --verbose` shows {more} more"));
    }
}
