//! Asking whether one package's pass holds, and noting a new one.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use rayon::prelude::*;

use super::record::{self, Pass, Record};
use super::{inputs, stored};
use crate::build::{Context, Overlay, PRIVATE, Request, TestOptions};
use crate::cache::{Dismissed, Ledger, colcon_traces};
use crate::engine::{
    Checkout, FileSet, History, Inspector, Moment, Scope, Shortcut, Surveys, Variables, hash_of,
};
use crate::exec::Runner;
use crate::package::{Graph, PackageId};
use crate::relocate::Root;
use crate::report::{Result, listed};
use crate::store::{Action, Hit, Key};
use crate::system::Environment;
use crate::system::read::{self, Limit};
use crate::testing::folder::Folder;
use crate::testing::{domains, job, network};
use crate::trace::Used;
use crate::trace::{Dismissal, Places, Trace};

/// What the passes of all packages share.
pub struct Passes<'a> {
    overlay: &'a Overlay,
    graph: &'a Graph,
    options: &'a TestOptions,
    request: Request,
    root: Root,
    surveys: Surveys,
}

/// One package's tests, as they would run now.
pub struct Candidate<'a> {
    passes: &'a Passes<'a>,
    id: PackageId,
    context: &'a Context<'a>,
    environment: Environment,
    variables: Variables,
    places: Places,
    ledger: Ledger,
    key: Key,
}

/// What the end of a run needs of its start.
pub struct Begun {
    at: Moment,
    before: Option<Vec<blake3::Hash>>,
}

impl<'a> Passes<'a> {
    pub fn new(overlay: &'a Overlay, graph: &'a Graph, options: &'a TestOptions) -> Self {
        let (root, surveys) = (Root::new(&overlay.workspace.root), Surveys::default());
        let request = Request { no_store: options.no_store, ..Request::default() };
        Self { overlay, graph, options, request, root, surveys }
    }

    /// Those of the packages whose tests are to run, each with what has changed if that is known.
    /// The others have their results in place.
    pub fn due(&self, selected: &[PackageId]) -> BTreeMap<PackageId, Option<String>> {
        let due = |&id: &PackageId| {
            let check = self.options.skips_unchanged.then(|| self.with(id, |it| it.check()));
            check.flatten().unwrap_or(Err(None)).err().map(|reason| (id, reason))
        };
        selected.par_iter().with_max_len(1).filter_map(due).collect()
    }

    /// So that the package need not be built, once restored, only to find that it has none.
    pub(in crate::testing) fn note_no_tests(&self, id: PackageId) -> Result<()> {
        let note = |it: &Candidate| {
            Record::default().save(it.context)?;
            it.note_pass(Trace::default(), Moment::now()).map(drop)
        };
        self.with(id, note).unwrap_or(Ok(()))
    }

    pub(in crate::testing) fn context(&self, id: PackageId) -> Context<'_> {
        self.overlay.context(&self.graph[id], &self.request)
    }

    fn with<T>(&self, id: PackageId, work: impl FnOnce(&Candidate) -> T) -> Option<T> {
        let context = self.context(id);
        let environment = job::environment(self.overlay, self.graph, id, &context).ok()?;
        self.candidate(id, &context, &environment).as_ref().map(work)
    }

    /// `None` if no pass could vouch for the package: it is to be tested always, or it is not as
    /// devros built it. `environment` is that of its tests.
    pub(in crate::testing) fn candidate<'c>(
        &'c self,
        id: PackageId,
        context: &'c Context<'c>,
        environment: &Environment,
    ) -> Option<Candidate<'c>> {
        let (overlay, name) = (self.overlay, &context.package.name);
        let ledger = overlay.db.ledger(name)?;
        let now = ledger.files.again(overlay.prefix.root(), &Inspector::new());
        let is_as_built = overlay.db.record(name)?.is_installed
            && colcon_traces(&context.build).next().is_none()
            && now.is_none_or(|now| ledger.files.changes(&now).next().is_none());
        let is_always_tested =
            overlay.workspace.settings.test.always.iter().any(|it| it == name.as_str());
        if !is_as_built || is_always_tested {
            return None;
        }
        let build = (overlay.db.receipt(name).map(|receipt| receipt.identity))
            .unwrap_or_else(|| hash_of([read::or_empty(&context.marker(), Limit(1))]));
        let needed = self.graph.closure(id).into_iter().map(|it| self.graph[it].name.as_str());
        let isolates = overlay.workspace.settings.test.isolate;
        let key = Key::of_tests(name)
            .with("the isolation", [[u8::from(isolates)]])
            .with("its build", [build.as_bytes()])
            .with("its dependencies", BTreeSet::from_iter(needed))
            .with("the arguments", [inputs::arguments(context, self.options).as_bytes()]);
        let key = inputs::chosen_variables(overlay)
            .fold(key, |key, (name, value)| key.with(&name, [value]));
        // Which domain the tests are lent says nothing.
        let mut environment = environment.clone();
        if isolates {
            network::confine(&mut environment, *domains::IDS.start());
        }
        let (variables, places) =
            (Variables::of(&environment, &overlay.roots), overlay.places(context));
        Some(Candidate { passes: self, id, context, environment, variables, places, ledger, key })
    }
}

impl Candidate<'_> {
    /// Succeeds if a pass holds, here or in the store, and then its results are in place.
    fn check(&self) -> Result<(), Option<String>> {
        let (record, inspector) = (Record::of(self.context), Inspector::new());
        let arguments = inputs::arguments(self.context, self.passes.options);
        let is_in_doubt = record.passed_since_failure.is_some_and(|it| !it.contains(&arguments));
        if is_in_doubt || Folder::of(self.context).has_failed() {
            return Err(Some("not passed since its last failure".into()));
        }
        let checked = record.pass.ok_or(None).and_then(|pass| self.check_last(pass, &inspector));
        checked.or_else(|reason| self.restore(&inspector).then_some(()).ok_or(reason))
    }

    fn check_last(&self, pass: Pass, inspector: &Inspector) -> Result<(), Option<String>> {
        if pass.key != self.key {
            return Err(Some(format!("{} changed", listed(&pass.key.differences(&self.key)))));
        } else if !self.has_results(&pass) {
            return Err(Some("its results changed".into()));
        } else if pass.shortcut.as_ref().is_some_and(|it| it.holds(&self.scope(inspector))) {
            return Ok(());
        }
        let history = self.in_checkout(inspector, |checkout| checkout.check(&pass.footprint, 1));
        let root = self.passes.root.path();
        let history = history
            .map_err(|all| all.first().map(|it| it.change.brief(&self.places.source, root)))?;
        // Failing to keep the new stamps costs only time.
        let _ = self.keep(pass, &history, inspector);
        Ok(())
    }

    /// Until [`Self::end`] the run counts as failed.
    pub fn begin(&self) -> Result<Begun> {
        let before = Record::of(self.context).passed_since_failure;
        Record { passed_since_failure: Some(Vec::new()), pass: None }.save(self.context)?;
        Ok(Begun { at: Moment::next_on_disk(&self.context.build.join(PRIVATE))?, before })
    }

    /// Watches the run. One in which the kernel's watch took a program's privileges is repeated.
    pub fn watch<T>(
        &self,
        runner: &mut Runner,
        run: impl Fn(&mut Runner) -> T,
    ) -> Result<(T, Trace)> {
        loop {
            let (outcome, trace) = runner.watching(
                &self.context.private("watch"),
                &self.places,
                Vec::new(),
                None,
                None,
                &run,
            )?;
            if !trace.has_disarmed {
                return Ok((outcome, trace));
            }
        }
    }

    /// Notes that the run has passed, unless it returns why that says nothing of the next.
    pub fn end(&self, trace: Trace, begun: Begun) -> Result<Option<String>> {
        let own = inputs::arguments(self.context, self.passes.options);
        let with_own = |all: Vec<_>| all.into_iter().filter(|it| *it != own).chain([own]).collect();
        Record { passed_since_failure: begun.before.map(with_own), pass: None }
            .save(self.context)?;
        self.note_pass(trace, begun.at)
    }

    /// For a run whose filter left out every test, which is neither a pass nor a failure.
    pub fn end_unmatched(&self, begun: &Begun) -> Result<()> {
        Ok(Record { passed_since_failure: begun.before.clone(), pass: None }.save(self.context)?)
    }

    /// So that the store does not bring the pass back once the build folder is gone.
    pub fn note_failure(&self) {
        self.action().inspect(|action| action.forget());
    }

    fn note_pass(&self, mut trace: Trace, began: Moment) -> Result<Option<String>> {
        let Passes { overlay, graph, .. } = self.passes;
        if let Some(gap) = trace.gaps().next() {
            return Ok(Some(gap.into()));
        }
        let inspector = Inspector::new();
        let folders = overlay.source_folders(&graph[self.id]);
        inputs::dismiss(&mut trace, &self.places, &self.environment);
        let mut dismissed = std::mem::take(&mut trace.dismissed);
        let history = inputs::history(trace, folders, began, &self.scope(&inspector));
        // A pass would save the path.
        let secret = overlay.secrets.files(&self.environment, &overlay.workspace.root);
        if history.inputs().any(|input| secret.iter().any(|(file, _)| *file == input.path)) {
            return Ok(None);
        }
        let take = |it: &Checkout| it.take(&history, &self.environment, self.context.is_portable());
        let taken = match self.in_checkout(&inspector, take) {
            Ok(taken) => taken,
            Err(input) => {
                return Ok(Some(format!("{} changed meanwhile", overlay.workspace.shown(&input))));
            }
        };
        // The footprint leaves out what the package has installed, and the folders above that.
        for Used { input, program, .. } in history.used() {
            if self.places.install_base.starts_with(&input.path)
                || input.path.starts_with(&self.context.prefix)
            {
                dismissed
                    .insert(input.path, Dismissal { reason: inputs::OF_THE_BUILD.into(), program });
            }
        }
        overlay.secrets.strike_from(&mut dismissed, &self.environment);
        record::save_dismissed(self.context, &Dismissed::default().with(dismissed))?;
        // Without an entry, the pass serves only this build folder.
        let entry = self.action().and_then(|action| {
            let mut outputs = action.outputs(&taken);
            let results = Folder::of(self.context).files();
            results.iter().try_for_each(|file| outputs.files.add_alone(file)).ok()?;
            Some(action.save(&taken, outputs, &[], || true).ok()?.name)
        });
        self.keep(Pass::new(self.key.clone(), taken.footprint, entry), &history, &inspector)
            .map(|()| None)
    }

    fn action(&self) -> Option<Action<'_>> {
        let store = self.passes.overlay.store.as_ref().filter(|_| self.context.may_use_store())?;
        Some(self.context.action(store, self.key.clone()))
    }

    /// Takes a pass from the store, if one holds.
    fn restore(&self, inspector: &Inspector) -> bool {
        let hit = self.action().and_then(|action| {
            self.in_checkout(inspector, |it| stored::restore(&action, self.context, it))
        });
        hit.is_some_and(|Hit { manifest, history, receipt, .. }| {
            let pass = Pass::new(self.key.clone(), manifest.footprint, Some(receipt.name));
            self.keep(pass, &history, inspector).is_ok()
        })
    }

    /// `history` is the pass's, as `inspector` has just found it.
    fn keep(&self, mut pass: Pass, history: &History, inspector: &Inspector) -> Result<()> {
        pass.shortcut = Shortcut::of(history, &self.scope(inspector));
        pass.results = self.results(&pass.results);
        Ok(Record { pass: Some(pass), ..Record::of(self.context) }.save(self.context)?)
    }

    fn results(&self, known: &FileSet) -> FileSet {
        known.observe(Path::new("/"), Folder::of(self.context).files(), &Inspector::new())
    }

    fn has_results(&self, pass: &Pass) -> bool {
        pass.results.changes(&self.results(&pass.results)).next().is_none()
    }

    fn scope<'s>(&'s self, inspector: &'s Inspector) -> Scope<'s> {
        let scope = self.passes.overlay.scope(&self.places, inspector);
        Scope { caller: &self.variables, build: Some(&self.variables), ..scope }
    }

    fn in_checkout<T>(&self, inspector: &Inspector, work: impl FnOnce(&Checkout) -> T) -> T {
        let (Passes { root, surveys, .. }, home) = (self.passes, self.environment.home());
        work(&Checkout::new(&self.scope(inspector), root, home, &self.ledger.files, surveys))
    }
}
