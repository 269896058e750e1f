//! One package's build, from its reasons to its record.

pub mod dependency_plans;
mod edits;
mod ended;
mod env_script;
pub mod folder;
mod literals;
mod own_files;
mod phases;
mod prepare;
mod record;
pub mod restore;
mod save;
mod secret_paths;
mod state;
mod stored;
mod unmarked;
mod unseen;
mod unstage;
mod users_files;

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::Instant;

use ended::Ended;
use phases::Step;
use state::{Phases, Prepared};

use super::commands::{Commands, Site, Stored};
use super::install::foreign::Foreign;
use super::install::{Commit, Guard, Install, Installed};
use super::keep::{Ending, Keeper};
use super::plan::decision::Decision;
use super::report::diagnosis;
use super::report::remarks::Remarks;
use super::types::action::Actions;
use super::types::cmake::Messages;
use super::types::{self, BuildType};
use super::{BuildFolder, BuildPlan, Context, Event, Listener, Overlay, instrument};
use crate::cache::{Assessment, Fingerprint, Ledger, Reason, RebuildLevel};
use crate::engine::{Digest, History, Inspector, Phase, Variables};
use crate::exec::{Failure, Runner};
use crate::package::{Graph, PackageId};
use crate::report::Result;
use crate::system::{Environment, locked};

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
    witnesses: Vec<PathBuf>,
    /// Whether the user has asked for a real build.
    is_forced: bool,
    /// Whether it has started again from an empty folder.
    has_restarted: bool,
    /// The user's files in the build folder that have made it do so.
    used: HashSet<PathBuf>,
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
        let (graph, placed, witnesses) = (plan.graph, None, Vec::new());
        Ok(Self {
            overlay,
            graph,
            id,
            context,
            kind,
            is_forced: assessment.reasons.iter().any(|it| matches!(it, Reason::Forced { .. })),
            assessment,
            fingerprint,
            placed,
            witnesses,
            has_restarted: false,
            used: HashSet::new(),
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

    /// The actions, and the history in which the reasons have made tasks dirty.
    pub fn actions(&mut self, environment: &Environment) -> Result<(Actions, History)> {
        let (db, name) = (&self.overlay.db, &self.context.package.name);
        let (places, inspector) = (self.overlay.places(&self.context), Inspector::new());
        let scope = self.overlay.scope(&places, &inspector);
        let (inventory, changed) = (self.inventory_of_downloads(), self.changed_files());
        let leave_edits = |history: &mut History| {
            for graph in history.graphs_mut() {
                edits::leave(graph, &scope, &inventory, &changed);
            }
        };
        // The assessment has taken each edit for damage, and has marked the task that made the file as dirty.
        let may_have_edits = inventory.downloads().next().is_some() || !changed.is_empty();
        let (is_restored, mut restored) = (db.is_restored(name), db.restored(name));
        if is_restored {
            restored.iter_mut().flat_map(|it| &mut it.built).for_each(|(_, it)| leave_edits(it));
            self.placed = Some(self.assessment.resume(restored, &self.fingerprint, &scope));
        } else if may_have_edits {
            self.assessment.forget_flags();
        }
        let mut history = self.assessment.take_history(name, db);
        if may_have_edits && !is_restored {
            leave_edits(&mut history);
            history.check(&scope);
        }
        let mut actions = self.kind.actions(&self.context, environment)?;
        actions.skips_install |= self.context.request.no_install;
        if self.level() >= RebuildLevel::Configure {
            // Without a configure phase, any command may have been given what has changed.
            if actions.configure.is_empty() {
                for graph in history.graphs_mut() {
                    graph.mark_dirty();
                }
            } else {
                history[Phase::Configure].mark_dirty();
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
        let store = self.store_for_commands();
        let Prepared { began, keeper, in_the_way, on_trial, listed, guard } =
            self.prepare(self.level(), Some(&history))?;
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
            keeper,
            borrowed: None,
            began,
            is_from_scratch: self.level() == RebuildLevel::Scratch,
            written: HashSet::new(),
            dismissed: Default::default(),
        };
        let install = Install {
            overlay,
            graph,
            context: &self.context,
            kind: self.kind,
            turns,
            began,
            in_the_way: &in_the_way,
            on_trial: &on_trial,
            hooks: None,
        };
        let mut installed = Installed::new(Foreign::find(overlay, &self.context, &ledger, began));
        (installed.listed_before, installed.guard) = (listed, guard);
        let speeds_up = self.kind.speeds_up_messages(&self.context, &runner.environment);
        let messages = speeds_up.then(|| Messages::of(&self.context));
        let site = Site::new(overlay, &self.context, runner.executor, messages);
        let outcome = site.map_err(Into::into).and_then(|site| {
            let commands = Commands::new(&site, store.map(|it| Stored::new(&site, it)))?;
            let work = (&actions, &commands);
            let outcome = run(&mut phases, &install, work, runner, &mut ledger, installed, remarks);
            let counts = commands.finish().map(|counts| remarks.commands += counts);
            outcome.and_then(|commit| Ok(counts.map(|()| commit)?))
        });
        let Phases { history, mut keeper, borrowed, written, dismissed, is_from_scratch, .. } =
            phases;
        if let Some(store) = &overlay.store {
            *locked(&store.settled) = Default::default();
        }
        let is_in_order = outcome
            .as_ref()
            .err()
            .is_none_or(|it| diagnosis::left_things_in_order(it, &runner.log));
        let has_gaps = history.gaps().next().is_some();
        let ending = match &outcome {
            Ok(Some(_)) if !has_gaps => Ending::Proven,
            Err(Failure::NeedsEmptyFolder(_)) => Ending::InOrder,
            _ if is_in_order => Ending::InOrder,
            _ => Ending::Crash,
        };
        let closed = self.close(&mut keeper, ending);
        if let Err(Failure::NeedsEmptyFolder(why)) = outcome
            && !self.has_restarted
            && (!is_from_scratch || !keeper.used.is_empty())
        {
            closed?;
            (self.has_restarted, self.used) = (true, keeper.used);
            (self.emit)(Event::Restarting { package: &self.context.package.name, why });
            BuildFolder::settle(&self.context.build)?;
            self.assessment.ledger = ledger;
            self.assessment.reasons.push(Reason::Forced { why, level: RebuildLevel::Scratch });
            return self.perform(runner, turns, remarks);
        }
        ledger.duration = ledger.duration.max(clock.elapsed());
        let (commit, outcome) = match outcome {
            Ok(commit) => (commit, Ok(())),
            Err(failure) => (None, Err(failure)),
        };
        let environment = &runner.environment;
        let recorded =
            self.note_ending(&outcome, &ledger, environment).and(closed).and_then(|()| {
                if !is_in_order {
                    return Ok(Digest::default());
                }
                self.save_dismissed(dismissed, is_from_scratch, environment)?;
                let (inventory, duration) = (&keeper.inventory, clock.elapsed());
                let ended = Ended {
                    history,
                    written,
                    borrowed,
                    inventory,
                    ledger: &ledger,
                    environment,
                    duration,
                };
                self.conclude(ended, commit, remarks)
            });
        outcome.and(recorded.map_err(Into::into))
    }

    /// Records a build whose tools have ended in order, and stores it if it has a `commit`.
    /// Returns the digest of the package's own hooks.
    fn conclude(
        &self,
        mut ended: Ended,
        commit: Option<Commit>,
        remarks: &mut Remarks,
    ) -> Result<Digest> {
        let (overlay, name) = (self.overlay, &self.context.package.name);
        let Ended { history, written, inventory, environment, .. } = &mut ended;
        self.pin_read_folders(history)?;
        if commit.is_some() {
            overlay.db.set_cleaned(name, false)?;
        }
        secret_paths::hide(overlay, name, history, environment, self.emit);
        let fetched = edits::read_by(history, &self.context.build, inventory);
        let record = self.record(commit.is_some(), history, written, fetched, remarks)?;
        // What has changed during the build is for the next one to find in the saved history.
        let (places, inspector) = (overlay.places(&self.context), &Inspector::new());
        let is_unchanged = history.check(&overlay.scope(&places, inspector)).is_empty();
        let hooks = self.save_record(record, is_unchanged.then_some(history), inspector)?;
        if let Some((store, commit)) = self.store().zip(commit) {
            let is_clean =
                self.refuse_users_work(ended.inventory, ended.ledger, ended.borrowed.as_deref());
            remarks.not_kept =
                is_clean.and_then(|()| self.save(store, &ended, &commit, inspector, remarks)).err();
            self.tell_of_store();
        }
        Ok(hooks)
    }

    /// Gives the user's files back, and tells of those that are set aside.
    fn close(&self, keeper: &mut Keeper, ending: Ending) -> Result<()> {
        let lists = self.kind.install_lists().into_iter().map(|it| self.context.build.join(it));
        let lists = Vec::from_iter(lists.filter(|it| it.exists()));
        keeper.note_written(lists.iter().map(PathBuf::as_path));
        let closed = keeper.close(ending);
        keeper.warnings.drain(..).map(Event::Diagnostic).for_each(self.emit);
        Ok(closed?)
    }
}

/// Runs the three phases. Returns no commit if nothing was to be installed.
fn run<'a>(
    phases: &mut Phases,
    install: &Install<'a>,
    work @ (actions, commands): (&Actions, &Commands),
    runner: &mut Runner,
    ledger: &mut Ledger,
    mut installed: Installed<'a>,
    remarks: &mut Remarks,
) -> Result<Option<Commit>, Failure> {
    let Install { overlay, context, kind, began, .. } = *install;
    let step = |phase, actions| Step { phase, actions, commands };
    let is_configured = phases.run(
        step(Phase::Configure, &actions.configure),
        false,
        runner,
        ledger,
        &mut installed,
    )?;
    if is_configured
        && !phases.is_from_scratch
        && let Some(rules) = kind.rules(context, &runner.environment)
    {
        phases.history[Phase::Build].keep_rules(&rules);
    }
    let is_forced = is_configured || actions.always_builds;
    phases.run(step(Phase::Build, &actions.build), is_forced, runner, ledger, &mut installed)?;
    if actions.skips_install {
        return Ok(None);
    }
    let mut touched: Vec<_> = ledger.files.paths().map(Path::to_owned).collect();
    let outcome = install.perform(
        actions,
        runner,
        ledger,
        remarks,
        installed,
        |runner, ledger, installed| {
            phases
                .run(step(Phase::Install, &actions.install), true, runner, ledger, installed)
                .map(drop)
        },
    );
    touched.extend(ledger.files.paths().map(Path::to_owned));
    phases.in_scope(|history, scope| history.accept_install(scope, &touched));
    let commit = outcome?;
    let installed =
        commit.misled.map(|_| Installed::new(Foreign::find(overlay, context, ledger, began)));
    let Some(installed) = installed.filter(|it| !it.is_careful()) else { return Ok(Some(commit)) };
    if commit.misled == Some(Guard::Configure) {
        phases.history[Phase::Configure].mark_dirty();
    }
    run(phases, install, work, runner, ledger, installed, remarks)
}
