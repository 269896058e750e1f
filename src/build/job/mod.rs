//! One package's build, from its reasons to its record.

pub mod dependency_plans;
mod env_script;
mod finished;
pub mod folder;
mod literals;
mod own_files;
mod phases;
mod record;
pub mod restore;
mod save;
mod state;
mod stored;
mod unmarked;
mod unseen;
mod unstage;

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::Instant;

use finished::Finished;
use state::Phases;

use super::install::{self, Commit, Install, Installed, remove};
use super::plan::decision::Decision;
use super::report::diagnosis;
use super::report::remarks::Remarks;
use super::types::action::Actions;
use super::types::{self, BuildType};
use super::{BuildFolder, BuildPlan, Context, Event, Listener, Overlay, instrument};
use crate::cache::{
    Assessment, Digest, Fingerprint, History, Inspector, Ledger, Moment, Phase, Reason,
    RebuildLevel, Variables, colcon_traces,
};
use crate::exec::{Failure, Runner};
use crate::package::{Graph, PackageId};
use crate::report::Result;
use crate::system::write::{self, Mode};
use crate::system::{Environment, guard, locked, paths};

pub struct Job<'a> {
    overlay: &'a Overlay,
    graph: &'a Graph,
    id: PackageId,
    pub context: Context<'a>,
    kind: &'a dyn BuildType,
    pub assessment: Assessment,
    fingerprint: Fingerprint,
    /// For a package that was restored, the files which that has put in the build folder.
    placed: Option<Vec<PathBuf>>,
    /// The inputs that have ruled out the store's entries.
    telling: Vec<PathBuf>,
    emit: Listener<'a>,
}

impl<'a> Job<'a> {
    /// Fails if the package's build type is unknown.
    pub fn new(
        plan: &BuildPlan<'a>,
        id: PackageId,
        decision: Decision,
        emit: Listener<'a>,
    ) -> Result<Self> {
        let (overlay, context) = (plan.overlay, plan.context(id));
        let kind = types::of(context.package, &overlay.workspace.settings.build)?;
        let Decision { assessment, fingerprint } = decision;
        let (graph, placed, telling) = (plan.graph, None, Vec::new());
        Ok(Self {
            overlay,
            graph,
            id,
            context,
            kind,
            assessment,
            fingerprint,
            placed,
            telling,
            emit,
        })
    }

    pub fn reasons(&self) -> &[Reason] {
        &self.assessment.reasons
    }

    pub fn level(&self) -> RebuildLevel {
        self.assessment.level().unwrap_or(RebuildLevel::Install)
    }

    /// The one in which its tools run. The package's dependencies must be finished.
    pub fn environment(&self) -> Result<Environment> {
        let Self { overlay, graph, id, .. } = self;
        let mut environment =
            overlay.environment(graph, &Vec::from_iter(graph.dependencies(*id)))?;
        instrument::spare_generators(
            &overlay.workspace.settings.build.instrument,
            &mut environment,
        );
        Ok(environment)
    }

    /// The actions, and the history with the tasks flagged that the reasons spoil.
    pub fn actions(&mut self, environment: &Environment) -> Result<(Actions, History)> {
        let (db, name) = (&self.overlay.db, &self.context.package.name);
        if db.is_restored(name) {
            let (places, inspector) = (self.overlay.places(&self.context), Inspector::new());
            let scope = self.overlay.scope(&places, &inspector);
            self.placed =
                Some(self.assessment.resume(db.restored(name), &self.fingerprint, &scope));
        }
        let mut history = self.assessment.take_history(name, db);
        let mut actions = self.kind.actions(&self.context, environment)?;
        actions.skips_install |= self.context.request.no_install;
        if self.level() >= RebuildLevel::Configure {
            // Without a configure phase, any command may have been given what has changed.
            if actions.configure.is_empty() {
                history.graphs_mut().iter_mut().for_each(|graph| graph.spoil());
            } else {
                history[Phase::Configure].spoil();
            }
        }
        actions.always_builds |= self.level() >= RebuildLevel::Build;
        Ok((actions, history))
    }

    /// Builds and installs. Returns the digest of the package's own hooks.
    pub fn perform(
        mut self,
        runner: &mut Runner,
        turns: &Mutex<()>,
        remarks: &mut Remarks,
    ) -> Result<Digest, Failure> {
        let clock = Instant::now();
        let (actions, history) = self.actions(&runner.environment)?;
        let began = self.prepare(&runner.environment, self.level(), false)?;
        let mut ledger = std::mem::take(&mut self.assessment.ledger);
        let (overlay, graph, id) = (self.overlay, self.graph, self.id);
        let mut phases = Phases {
            overlay,
            context: &self.context,
            kind: self.kind,
            graph,
            id,
            places: overlay.places(&self.context),
            variables: Variables::of(&runner.environment, &overlay.roots),
            history,
            began,
            is_from_scratch: self.level() == RebuildLevel::Scratch,
            written: HashSet::new(),
        };
        let outcome = self.run(&mut phases, &actions, runner, &mut ledger, turns, remarks);
        let Phases { mut history, written, is_from_scratch, .. } = phases;
        overlay.store.iter().for_each(|store| *locked(&store.settled) = Default::default());
        if let Err(Failure::Spoilt(why)) = outcome
            && !is_from_scratch
        {
            (self.emit)(Event::Restarting { package: &self.context.package.name, why });
            BuildFolder::settle(&self.context.build)?;
            self.assessment.ledger = ledger;
            self.assessment.reasons.push(Reason::Forced { why, level: RebuildLevel::Scratch });
            return self.perform(runner, turns, remarks);
        }
        ledger.duration = ledger.duration.max(clock.elapsed());
        let is_in_order = outcome
            .as_ref()
            .err()
            .is_none_or(|it| diagnosis::left_things_in_order(it, &runner.log));
        let (commit, outcome) = match outcome {
            Ok(commit) => (commit, Ok(())),
            Err(failure) => (None, Err(failure)),
        };
        let recorded = self.note_ending(&outcome, &ledger).and_then(|()| {
            if !is_in_order {
                return Ok(Digest::default());
            }
            self.pin_read_folders(&history)?;
            let record = self.record(commit.is_some(), &history, &written, Vec::new(), remarks)?;
            let (inspector, environment) = (&Inspector::new(), &runner.environment);
            // What has changed during the build is for the next one to find in the saved history.
            let places = overlay.places(&self.context);
            let is_unchanged = history.check(&overlay.scope(&places, inspector)).is_empty();
            let hooks = self.save_record(record, is_unchanged.then_some(&history), inspector)?;
            if let Some((store, commit)) = self.store().zip(commit) {
                let (history, ledger, written, duration) =
                    (&history, &ledger, &written, clock.elapsed());
                let build =
                    Finished { history, inspector, environment, ledger, commit, written, duration };
                remarks.not_kept = self.save(store, build, remarks).err();
                self.tell_of_store();
            }
            Ok(hooks)
        });
        outcome.and(recorded.map_err(Into::into))
    }

    /// Returns no commit if nothing was to be installed.
    fn run(
        &self,
        phases: &mut Phases,
        actions: &Actions,
        runner: &mut Runner,
        ledger: &mut Ledger,
        turns: &Mutex<()>,
        remarks: &mut Remarks,
    ) -> Result<Option<Commit>, Failure> {
        let early = &mut Installed::default();
        let is_configured =
            phases.run(Phase::Configure, &actions.configure, false, runner, ledger, early)?;
        if is_configured
            && !phases.is_from_scratch
            && let Some(rules) = self.kind.rules(&self.context, &runner.environment)
        {
            phases.history[Phase::Build].keep_rules(&rules);
        }
        phases.run(
            Phase::Build,
            &actions.build,
            is_configured || actions.always_builds,
            runner,
            ledger,
            early,
        )?;
        if actions.skips_install {
            return Ok(None);
        }
        let Self { overlay, graph, context, kind, .. } = self;
        let mut touched: Vec<_> = ledger.files.paths().map(Path::to_owned).collect();
        let install = Install {
            overlay,
            graph,
            context,
            kind: *kind,
            turns,
            began: phases.began,
            hooks: None,
        };
        let outcome =
            install.perform(actions, runner, ledger, remarks, |runner, ledger, installed| {
                phases
                    .run(Phase::Install, &actions.install, true, runner, ledger, installed)
                    .map(drop)
            });
        touched.extend(ledger.files.paths().map(Path::to_owned));
        phases.in_scope(|history, scope| history.accept_install(scope, &touched));
        outcome.map(Some)
    }

    /// Withdraws the record and readies the build folder. Returns the disk's time.
    fn prepare(
        &mut self,
        environment: &Environment,
        level: RebuildLevel,
        restores: bool,
    ) -> Result<Moment> {
        let (overlay, context, name) = (self.overlay, &self.context, &self.context.package.name);
        let is_foreign = |it: &Reason| matches!(it, Reason::BuiltByColcon | Reason::OtherFolder);
        let lost_track = !self.assessment.has_record() || self.reasons().iter().any(is_foreign);
        let ledger = &mut self.assessment.ledger;
        let build = context.folder()?;
        build.claim()?;
        overlay.db.withdraw(name)?;
        if lost_track {
            overlay.install_scan(context).adopt(ledger);
        }
        if level == RebuildLevel::Scratch {
            let early = std::mem::take(&mut ledger.early);
            remove::uninstall(overlay, name, ledger, early)?;
        }
        // Nothing that a restore has put anywhere may pass for the work of the build folder's tasks.
        let doubted = if self.placed.is_some() { RebuildLevel::Scratch } else { level };
        install::doubt(ledger, &self.assessment.reasons, doubted);
        let staging = (!restores).then(|| context.private(folder::STAGING));
        for path in
            self.placed.take().into_iter().flatten().map(|it| context.build.join(it)).chain(staging)
        {
            guard::remove_built(&path)?;
        }
        ledger.source = paths::shown(&context.package.path, &overlay.workspace.root).to_owned();
        overlay.db.save_ledger(name, ledger)?;
        if level == RebuildLevel::Scratch {
            build.empty(&overlay.workspace)?.into_iter().map(Event::Diagnostic).for_each(self.emit);
        }
        // Beside each of its traces, colcon keeps every variable of its caller.
        let dumps =
            ["build", "setup_py", "test"].map(|it| format!("colcon_command_prefix_{it}.sh.env"));
        let mut traces =
            colcon_traces(&context.build).chain(dumps.map(|it| context.build.join(it)));
        traces.try_for_each(|trace| guard::remove_built(&trace))?;
        write::replace(&context.marker(), format!("{}\n", jiff::Timestamp::now()), Mode::Plain)?;
        env_script::write(overlay, &context.build, environment)?;
        Ok(Moment::next_on_disk(&context.build.join(folder::PRIVATE))?)
    }
}
