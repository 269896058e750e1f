//! What follows each change: a build, a restart and tests.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use super::Args;
use super::command::Restarter;
use super::untested::Untested;
use crate::build::{BuildPlan, Overlay, Report, Request};
use crate::cli::build::as_last_built;
use crate::cli::console::feed::{self, Line};
use crate::cli::console::{self, Output, is_interrupted};
use crate::cli::opening::Opening;
use crate::cli::packages::{self, Named};
use crate::cli::{Caller, profile, run, test};
use crate::engine::Digest;
use crate::package::{Graph, PackageId, PackageName};
use crate::report::{self, Diagnostic, Error, Result, count, listed, printable};
use crate::system::{clock, locked};
use crate::watch::{Interest, Watcher};
use crate::workspace::{self, Layer, Source, Workspace, real};

/// A file that changes during this many runs of the tests in a row is taken to be their work.
const MOST_ECHOES: usize = 4;

/// With the thread that ends the watch.
#[derive(Default)]
pub struct Shared {
    pub restarter: Mutex<Restarter>,
    /// Held while a round has the tree's lock.
    pub round: Mutex<()>,
}

pub struct Rounds<'a> {
    args: &'a Args,
    caller: &'a Caller,
    root: PathBuf,
    watcher: Watcher,
    /// As the last round found them. `None` before the first.
    packages: Option<Vec<PackageName>>,
    /// What has changed since the last round.
    changed: Vec<PathBuf>,
    /// The same, since the last round that got as far as a build.
    unhandled: BTreeSet<PathBuf>,
    /// All that any round has selected.
    selected: BTreeSet<PackageName>,
    /// What the last round's search for packages had to say.
    remarks: BTreeSet<String>,
    /// Whether this round has said anything yet.
    has_begun: bool,
    /// Whether the last round ended in an error, whose mending is news even with nothing to build.
    shows_error: bool,
    /// The packages whose last builds have been asked what they read and wrote.
    studied: BTreeSet<PackageName>,
    /// The sources that builds write.
    written: BTreeSet<PathBuf>,
    /// Whether the command is older than the last build.
    is_restart_due: bool,
    /// Of the files that the command was started with.
    installed: Option<Digest>,
    untested: Untested,
    /// For each file, during how many of the last runs of the tests it has changed.
    echoes: BTreeMap<PathBuf, usize>,
}

impl<'a> Rounds<'a> {
    /// Returns only after a signal, or with an error that no edit would be seen to mend.
    pub fn run(args: &'a Args, caller: &'a Caller, shared: &Shared) -> Result<()> {
        let workspace = caller.workspace()?;
        profile::announce(&workspace);
        let mut this = Self {
            args,
            caller,
            root: workspace.root,
            watcher: Watcher::new(args.poll, |cause| feed::say(&Diagnostic::Warning(cause))),
            packages: None,
            changed: Vec::new(),
            unhandled: BTreeSet::new(),
            selected: BTreeSet::new(),
            remarks: BTreeSet::new(),
            has_begun: false,
            shows_error: false,
            studied: BTreeSet::new(),
            written: BTreeSet::new(),
            is_restart_due: true,
            installed: None,
            untested: Untested::default(),
            echoes: BTreeMap::new(),
        };
        loop {
            match this.round(shared) {
                Err(error) if this.packages.is_none() => return Err(error),
                Err(error) => {
                    this.begin();
                    this.shows_error = true;
                    feed::say(&Diagnostic::Error(error));
                }
                Ok(()) => {}
            }
            if is_interrupted() {
                return Ok(());
            }
            if std::mem::take(&mut this.has_begun) {
                report::status("Watching", "for changes; Ctrl-C ends");
                feed::tell(&Line::Watching);
            }
            this.changed = this.watcher.wait()?;
            this.unhandled.extend(this.changed.iter().cloned());
        }
    }

    /// A round with nothing to do says nothing.
    fn begin(&mut self) {
        if !std::mem::replace(&mut self.has_begun, true) && !self.changed.is_empty() {
            let shown = |it: &PathBuf| printable(it.strip_prefix(&self.root).unwrap_or(it));
            let names = Vec::from_iter(self.changed.iter().map(shown));
            let facts = if names.len() > 3 { count(names.len(), "file") } else { listed(&names) };
            report::status("Changed", facts);
            feed::tell(&Line::Changed { paths: self.changed.iter().map(feed::text).collect() });
        }
    }

    fn output(&self) -> Output {
        let output = self.args.run.output();
        // The display would be torn by what the command prints.
        Output { hides_progress: output.hides_progress || !self.args.command.is_empty(), ..output }
    }

    fn round(&mut self, shared: &Shared) -> Result<()> {
        let (args, caller) = (self.args, self.caller);
        let since = clock::now();
        let mut typed = Layer::new(Source::Flags);
        args.run.add_to(&mut typed, caller, &self.root);
        args.packages.discovery.add_to(&mut typed, caller, &self.root);
        if args.no_isolate {
            typed.set("test.isolate", false);
        }
        let (workspace, request) = as_last_built(caller.workspace_at(&self.root)?, typed)?;
        let is_first = self.packages.is_none();
        let opening = Opening::warning(caller, workspace, |warning| {
            if is_first {
                report::warning(warning);
            }
        })?;
        let _working = locked(&shared.round);
        let overlay = &opening.overlay;
        let (graph, selected) = self.select(overlay)?;
        if graph.is_empty() && is_first {
            return Err(packages::none_to("watch", &overlay.workspace));
        }
        self.watch_sources(&overlay.workspace, since)?;

        let needed = graph.up_to(&selected);
        let plan = opening.plan(&graph, &needed, &request);
        let (built, has_succeeded) = self.build(&plan, &needed, &opening)?;
        if has_succeeded && !args.command.is_empty() && !is_interrupted() {
            self.restart(&mut locked(&shared.restarter), overlay, &graph, &needed);
        }
        let is_news =
            |id: &&PackageId| self.studied.insert(graph[**id].name.clone()) || built.contains(*id);
        let news = Vec::from_iter(needed.iter().filter(is_news).copied());
        self.written.extend(news.iter().flat_map(|&id| overlay.written_sources(&graph[id])));
        let mut edited = Vec::from_iter(std::mem::take(&mut self.unhandled));
        edited.retain(|it| !self.written.contains(it));
        self.untested.note_changes(&graph, &edited, &news);
        let singles = Vec::from_iter(plan.outside_inputs(&news));
        self.watcher.widen(Interest { singles, ..Interest::default() }, since)?;
        // The user may have edited a file that builds write, so it gets one more round, which
        // finds nothing to do otherwise. But that must not go on, nor repeat a failure.
        let is_echo = !is_first && self.changed.iter().all(|it| self.written.contains(it));
        self.watcher.catch_up(|it| (is_echo || !has_succeeded) && self.written.contains(it))?;
        if has_succeeded && args.test && !is_interrupted() {
            self.test(opening, &graph, &selected, request)?;
        }
        Ok(())
    }

    /// A package stays selected. Under `--since`, undoing its last edit must still rebuild it.
    fn select(&mut self, overlay: &Overlay) -> Result<(Graph, Vec<PackageId>)> {
        let named = Named::Alone(&self.args.names);
        let (outcome, lines) =
            report::held_back(|| self.args.packages.resolve_in(self.caller, overlay, named));
        let earlier = std::mem::replace(&mut self.remarks, lines.iter().cloned().collect());
        if !self.remarks.is_subset(&earlier) {
            self.begin();
            lines.iter().for_each(report::plain);
        }
        let (graph, selected) = outcome?;
        self.selected.extend(selected.iter().map(|&id| graph[id].name.clone()));
        let selected = graph.ids().filter(|&id| self.selected.contains(&graph[id].name)).collect();
        Ok((graph, selected))
    }

    /// Returns the packages that were not fresh, and whether all went well.
    fn build(
        &mut self,
        plan: &BuildPlan,
        needed: &[PackageId],
        opening: &Opening,
    ) -> Result<(Vec<PackageId>, bool)> {
        let names = Some(Vec::from_iter(plan.graph.ids().map(|id| plan.graph[id].name.clone())));
        let earlier = std::mem::replace(&mut self.packages, names);
        let has_other_packages = earlier != self.packages;
        if earlier.iter().flatten().any(|it| plan.graph.find(it.as_str()).is_none()) {
            self.untested.reach_all();
        }
        let shows_error = std::mem::take(&mut self.shows_error);
        if !has_other_packages && !shows_error && needed.iter().all(|&id| plan.is_fresh(id)) {
            return Ok((Vec::new(), true));
        }
        self.begin();
        plan.preflight()?;
        let Report { fresh, exit_code, .. } = console::build(
            plan,
            &opening.lock,
            self.output(),
            opening.clock,
            console::Summary::Always,
        )?;
        let mut built = needed.to_vec();
        built.retain(|&id| !fresh.contains(&plan.graph[id].name));
        self.is_restart_due |= !built.is_empty();
        Ok((built, exit_code == 0))
    }

    fn watch_sources(&mut self, workspace: &Workspace, since: Duration) -> Result<()> {
        // The selection has told of its warnings.
        let discovery = &self.args.packages.discovery;
        let ((search, metas), _) = report::held_back(|| {
            (
                discovery.search(self.caller, workspace),
                discovery.meta_files(self.caller, &self.root),
            )
        });
        let search = search?;
        let trees = search.base_paths.into_iter().chain(search.paths).map(|it| it.path).collect();
        let settings = workspace::settings_files(&self.root, &self.caller.environment);
        let singles = Vec::from_iter(settings.chain(metas));
        if singles
            .iter()
            .any(|it| self.unhandled.contains(it) || self.unhandled.contains(&real(it)))
        {
            workspace.warnings().iter().for_each(report::warning);
            // They may give the command and the tests other variables.
            self.is_restart_due = true;
            self.untested.reach_all();
        }
        self.watcher.widen(Interest { trees, singles, outputs: search.excluded }, since)
    }

    fn restart(
        &mut self,
        restarter: &mut Restarter,
        overlay: &Overlay,
        graph: &Graph,
        needed: &[PackageId],
    ) {
        // They also change with a live edit, and with a build in another terminal.
        let now = Some(Digest::of(needed.iter().map(|&id| overlay.installed_files(&graph[id]))));
        let has_other_files = std::mem::replace(&mut self.installed, now) != now;
        if std::mem::take(&mut self.is_restart_due) || has_other_files {
            self.begin();
            let request = run::activation(overlay.workspace.clone(), self.caller);
            let (words, folder) = (&self.args.command, self.caller.folder.as_deref());
            let timeout = Duration::from_secs(self.args.stop_timeout.into());
            if let Err(error) = request.and_then(|it| restarter.restart(it, words, folder, timeout))
            {
                feed::say(&Diagnostic::Error(error));
            }
        }
    }

    fn test(
        &mut self,
        mut opening: Opening,
        graph: &Graph,
        selected: &[PackageId],
        request: Request,
    ) -> Result<()> {
        opening.clock = Instant::now();
        let overlay = &opening.overlay;
        let reached = self.untested.among(graph, selected);
        if reached.is_empty() {
            return Ok(());
        }
        self.begin();
        let earlier = std::mem::take(&mut self.echoes);
        if let Some((file, _)) = earlier.iter().find(|(_, runs)| **runs >= MOST_ECHOES) {
            let message = "it changes whenever the tests run, so they await the next change";
            let help = "have the tests write to a temporary folder or the build folder";
            feed::say(&Diagnostic::Warning(Error::in_file(file, message).help(help)));
            return Ok(());
        }
        let since = clock::now();
        let options = test::usual_options(&overlay.workspace)?;
        let run = test::TestRun { overlay, graph, selected: &reached, options: &options };
        let request = (!run.due_if_restored(&reached).is_empty()).then_some(request);
        if run.prepare(request, &opening, self.output())? != 0 {
            return Ok(());
        }
        run.perform(opening.lock, self.output())?;
        let singles = self.untested.note_run(&overlay.workspace, graph, &reached);
        self.watcher.widen(Interest { singles, ..Interest::default() }, since)?;
        for file in self.watcher.catch_up(|_| false)? {
            let runs = earlier.get(&file).unwrap_or(&0) + 1;
            self.echoes.insert(file, runs);
        }
        Ok(())
    }
}
