//! One package's build, from its reasons to its record.

pub mod dependency_plans;
mod env_script;
pub mod folder;
mod own_files;
mod phases;
mod state;
mod unmarked;
mod unseen;

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::Instant;

use state::Phases;

use super::install::{self, Install, Installed, remove};
use super::plan::decision::Decision;
use super::report::diagnosis;
use super::report::remarks::Remarks;
use super::types::action::Actions;
use super::types::{self, BuildType};
use super::{BuildFolder, BuildPlan, Context, Overlay};
use super::{Event, Listener};
use crate::cache::{
    Assessment, Digest, FileSet, Fingerprint, History, Inspector, Ledger, Moment, Phase, Reason,
    RebuildLevel, Record, Shortcut, Variables, colcon_traces,
};
use crate::exec::{Failure, Runner};
use crate::package::{Graph, PackageId};
use crate::report::Result;
use crate::system::write::{self, Mode};
use crate::system::{Environment, guard, paths};

pub struct Job<'a> {
    overlay: &'a Overlay,
    graph: &'a Graph,
    id: PackageId,
    pub context: Context<'a>,
    kind: &'a dyn BuildType,
    pub assessment: Assessment,
    fingerprint: Fingerprint,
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
        Ok(Self { overlay, graph: plan.graph, id, context, kind, assessment, fingerprint, emit })
    }

    pub fn reasons(&self) -> &[Reason] {
        &self.assessment.reasons
    }

    pub fn level(&self) -> RebuildLevel {
        self.assessment.level().unwrap_or(RebuildLevel::Install)
    }

    /// The actions, and the history with the tasks flagged that the reasons spoil.
    pub fn actions(&mut self, environment: &Environment) -> Result<(Actions, History)> {
        let mut history =
            self.assessment.take_history(&self.context.package.name, &self.overlay.db);
        let mut actions = self.kind.actions(&self.context, environment)?;
        actions.skips_install |= self.context.request.no_install;
        if self.level() >= RebuildLevel::Configure {
            // Without a configure phase, any command may have been given what has changed.
            let spoilt = if actions.configure.is_empty() { 3 } else { 1 };
            history.graphs_mut().iter_mut().take(spoilt).for_each(|graph| graph.spoil());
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
        let began = self.prepare(&runner.environment)?;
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
        let Phases { history, written, is_from_scratch, .. } = phases;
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
        let is_installed = outcome.is_ok() && !actions.skips_install;
        let recorded = self.note_ending(&outcome, &ledger).and_then(|()| {
            if is_in_order {
                self.record(is_installed, history, &written, remarks)
            } else {
                Ok(Digest::default())
            }
        });
        outcome.and(recorded.map_err(Into::into))
    }

    fn run(
        &self,
        phases: &mut Phases,
        actions: &Actions,
        runner: &mut Runner,
        ledger: &mut Ledger,
        turns: &Mutex<()>,
        remarks: &mut Remarks,
    ) -> Result<(), Failure> {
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
            return Ok(());
        }
        let Self { overlay, graph, context, kind, .. } = self;
        let mut touched: Vec<_> = ledger.files.paths().map(Path::to_owned).collect();
        let install = Install { overlay, graph, context, kind: *kind, turns, began: phases.began };
        let outcome =
            install.perform(actions, runner, ledger, remarks, |runner, ledger, installed| {
                phases
                    .run(Phase::Install, &actions.install, true, runner, ledger, installed)
                    .map(drop)
            });
        touched.extend(ledger.files.paths().map(Path::to_owned));
        phases.accept_install(&touched);
        outcome
    }

    /// Withdraws the record and readies the build folder. Returns the disk's time.
    fn prepare(&mut self, environment: &Environment) -> Result<Moment> {
        let (overlay, context, name, level) =
            (self.overlay, &self.context, &self.context.package.name, self.level());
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
        install::doubt(ledger, &self.assessment.reasons, level);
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

    /// What is kept however the build ended: the ledger, and the code that colcon's selection reads.
    fn note_ending(&self, outcome: &Result<(), Failure>, ledger: &Ledger) -> Result<()> {
        let code = match outcome {
            Err(Failure::Stopped { .. }) => "SIGINT".into(),
            other => other.as_ref().err().map_or(0, Failure::code).to_string(),
        };
        self.overlay.db.save_ledger(&self.context.package.name, ledger)?;
        BuildFolder::settle(&self.context.build)?;
        Ok(write::replace(&self.context.build.join("colcon_build.rc"), code + "\n", Mode::Plain)?)
    }

    fn record(
        &self,
        is_installed: bool,
        mut history: History,
        written: &HashSet<PathBuf>,
        remarks: &mut Remarks,
    ) -> Result<Digest> {
        let (overlay, context, name) = (self.overlay, &self.context, &self.context.package.name);
        let (places, before) = (overlay.places(context), &self.assessment.record.written);
        let sources = written.iter().filter(|it| places.is_source(it) && it.is_file());
        let sources =
            sources.filter_map(|it| Some(it.strip_prefix(&places.source).ok()?.to_owned()));
        remarks.written = sources.filter(|it| !before.contains(it)).collect();
        remarks.written.sort_unstable();
        let gaps = history.graphs().iter().flat_map(|graph| graph.gaps()).map(str::to_owned);
        remarks.gaps = Vec::from_iter(std::collections::BTreeSet::from_iter(gaps));
        let still_there = before.iter().filter(|it| places.source.join(it).exists());
        let mut record = Record {
            is_installed,
            fingerprint: self.fingerprint.clone(),
            hooks: overlay.hooks_of(name),
            gaps: remarks.gaps.clone(),
            flags: context.request.flags.clone(),
            written: still_there.chain(&remarks.written).cloned().collect(),
            ..Record::default()
        };

        overlay.db.save_history(name, &history)?;
        let mut extras = vec![context.build.join(folder::ENV_SCRIPT)];
        if is_installed {
            extras.push(overlay.db.announce(name, record.key(&history, &places, &overlay.roots))?);
        }
        let inspector = Inspector::new();
        let observe = |paths| FileSet::default().observe(Path::new("/"), paths, &inspector);
        (record.marker, record.extras) = (observe(vec![context.marker()]), observe(extras));
        // What has changed during the build is for the next one to find in the saved history.
        let scope = overlay.scope(&places, &inspector);
        record.shortcut =
            history.check(&scope).is_empty().then(|| Shortcut::of(&history, &scope)).flatten();
        overlay.db.save_record(name, &record)?;
        Ok(record.hooks)
    }
}
