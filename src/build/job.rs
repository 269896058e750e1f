//! One package's build, from its reasons to its record.

use std::path::{Path, PathBuf};
use std::sync::RwLock;
use std::time::Instant;

use super::action::Actions;
use super::install::{self, Install};
use super::observe::Observer;
use super::run::{Failure, Runner};
use super::types::{self, BuildType, Situation};
use super::{BuildFolder, Context, Site, Survey, diagnose, env_script, facts, folder, remove};
use crate::cache::{
    Assessment, Change, FileSet, Fingerprint, Inspector, Ledger, Moment, Published, Reach, Reason,
    Record, Role, Standing, colcon_traces,
};
use crate::package::{Graph, PackageId};
use crate::report::{self, Result};
use crate::system::write::{self, Mode};
use crate::system::{Environment, guard, paths};

pub struct Job<'a> {
    site: &'a Site,
    graph: &'a Graph,
    pub context: Context<'a>,
    kind: &'a dyn BuildType,
    pub assessment: Assessment,
    fingerprint: Fingerprint,
    tools: Vec<PathBuf>,
    /// Whatever is written after this is not among the reasons.
    assessed: Moment,
}

/// What a job has to tell besides how it ended.
#[derive(Default)]
pub struct Remarks {
    /// Source files that were written while it ran, and have not been named before.
    pub written: Vec<PathBuf>,
    /// Obsolete installed files that stay because somebody has changed them.
    pub left: Vec<PathBuf>,
}

impl<'a> Job<'a> {
    /// Assesses the package as it is now, after its dependencies.
    pub fn assess(
        survey: &Survey<'a>,
        id: PackageId,
        published: impl Fn(PackageId) -> Published,
    ) -> Result<Self> {
        let (site, context) = (survey.site, survey.context(id));
        let kind = types::of(context.package, &site.workspace.settings.build)?;
        let (mut fingerprint, tools) = facts::own(&survey.shared, site, &context, kind);
        survey.add_dependencies(id, Published::default(), &mut fingerprint, published);
        let assessed = Moment::now();
        let mut assessment =
            Assessment::of_files(&site.subject(&context), &site.store, &Inspector::new());
        assessment.compare(&fingerprint);
        forgive_other_packages(site, &context, &mut assessment.reasons);
        assessment.reasons.extend(context.request.reason());
        Ok(Self {
            site,
            graph: survey.graph,
            context,
            kind,
            assessment,
            fingerprint,
            tools,
            assessed,
        })
    }

    pub fn reasons(&self) -> &[Reason] {
        &self.assessment.reasons
    }

    pub fn reach(&self) -> Reach {
        let (base, early) = (self.site.prefix.root(), &self.assessment.ledger.early);
        // No install step would bring back what was installed while building.
        let is_lost = |reason: &Reason| matches!(reason, Reason::File { role: Role::Installed, path, .. } if early.iter().any(|it| base.join(it) == *path));
        let least = if self.reasons().iter().any(is_lost) {
            Reach::Scratch
        } else {
            self.kind.reach(&self.context, self.reasons())
        };
        self.assessment.reach().map_or(least, |reach| reach.max(least))
    }

    pub fn actions(&mut self, environment: &Environment) -> Result<Actions> {
        self.assessment.record.sources = self.assessment.sources(&self.site.subject(&self.context));
        let situation = Situation {
            reach: self.reach(),
            reasons: self.reasons(),
            sources: &self.assessment.record.sources.files,
            ledger: &self.assessment.ledger,
            environment,
        };
        let mut actions = self.kind.actions(&self.context, &situation)?;
        actions.skips_install |= self.context.request.no_install;
        Ok(actions)
    }

    /// Builds and installs. Returns what the package now publishes of its own.
    pub fn perform(
        mut self,
        runner: &mut Runner,
        turns: &RwLock<()>,
        remarks: &mut Remarks,
    ) -> Result<Published, Failure> {
        let (clock, reach) = (Instant::now(), self.reach());
        let actions = self.actions(&runner.environment)?;
        let start = self.prepare(reach, &runner.environment)?;

        let mut outcome = actions.build.iter().try_for_each(|action| action.perform(runner));
        if let Err(Failure::Spoilt(why)) = outcome
            && reach != Reach::Scratch
        {
            let facts = format!("{} ({why})", self.context.package.name);
            runner.run.progress.above(|| report::status("Restarting", facts));
            BuildFolder::settle(&self.context.build)?;
            self.assessment.reasons.push(Reason::Forced { flag: why, reach: Reach::Scratch });
            return self.perform(runner, turns, remarks);
        }
        let mut ledger = std::mem::take(&mut self.assessment.ledger);
        self.site.traces(&self.context).enter_early(&mut ledger, start);
        if outcome.is_ok() && !actions.skips_install {
            let Self { site, graph, context, kind, .. } = &self;
            let install = Install { site, graph, context, kind: *kind, turns };
            outcome =
                install.perform(&actions, runner, &mut ledger).map(|left| remarks.left = left);
        }
        ledger.duration = ledger.duration.max(clock.elapsed());
        let standing = match &outcome {
            Ok(()) if !actions.skips_install => Some(Standing::Installed),
            Ok(()) => Some(Standing::Incomplete),
            Err(failure) => {
                diagnose::left_things_in_order(failure, &runner.log).then_some(Standing::Incomplete)
            }
        };
        let recorded = self.note_ending(&outcome, &ledger).and_then(|()| match standing {
            Some(standing) => self.record(standing, &ledger, &runner.environment, remarks),
            None => Ok(Published::default()),
        });
        outcome.and(recorded.map_err(Into::into))
    }

    /// Withdraws the record and readies the build folder. Returns the disk's time.
    fn prepare(&mut self, reach: Reach, environment: &Environment) -> Result<Moment> {
        let (site, context, name) = (self.site, &self.context, &self.context.package.name);
        let lost_track =
            !self.assessment.has_record() || self.reasons().contains(&Reason::BuiltByColcon);
        let ledger = &mut self.assessment.ledger;
        let build = context.folder()?;
        build.claim()?;
        site.store.withdraw(name)?;
        if lost_track {
            site.traces(context).adopt(ledger);
        }
        if reach == Reach::Scratch {
            let early = std::mem::take(&mut ledger.early);
            remove::uninstall(site, name, ledger, early)?;
        }
        install::doubt(ledger, &self.assessment.reasons, reach);
        ledger.source = paths::shown(&context.package.path, &site.workspace.root).to_owned();
        site.store.save_ledger(name, ledger)?;
        if reach == Reach::Scratch {
            build.empty(&site.workspace)?;
        }
        // Beside each of its traces, colcon keeps every variable of its caller.
        let dumps =
            ["build", "setup_py", "test"].map(|it| format!("colcon_command_prefix_{it}.sh.env"));
        let mut traces =
            colcon_traces(&context.build).chain(dumps.map(|it| context.build.join(it)));
        traces.try_for_each(|trace| guard::remove_built(&trace))?;
        write::replace(&context.marker(), format!("{}\n", jiff::Timestamp::now()), Mode::Plain)?;
        env_script::write(site, &context.build, environment)?;
        Ok(Moment::next_on_disk(&context.build.join(folder::PRIVATE))?)
    }

    /// What is kept however the build ended: the ledger, and the code that colcon's selection reads.
    fn note_ending(&self, outcome: &Result<(), Failure>, ledger: &Ledger) -> Result<()> {
        let code = match outcome {
            Err(Failure::Stopped { .. }) => "SIGINT".into(),
            other => other.as_ref().err().map_or(0, Failure::code).to_string(),
        };
        self.site.store.save_ledger(&self.context.package.name, ledger)?;
        BuildFolder::settle(&self.context.build)?;
        Ok(write::replace(&self.context.build.join("colcon_build.rc"), code + "\n", Mode::Plain)?)
    }

    fn record(
        &self,
        standing: Standing,
        ledger: &Ledger,
        environment: &Environment,
        remarks: &mut Remarks,
    ) -> Result<Published> {
        let (store, context, name) = (&self.site.store, &self.context, &self.context.package.name);
        let (subject, before) = (self.site.subject(context), &self.assessment.record);
        let observer =
            Observer { context, subject: &subject, started: self.assessed, before, ledger };
        let mut record = Record {
            standing,
            fingerprint: self.fingerprint.clone(),
            published: Published::of(&ledger.files),
            flags: context.request.flags.clone(),
            ..observer.record(self.kind.inputs(context, environment), self.tools.clone())
        };
        let is_news = |path: &&PathBuf| path.is_relative() && !before.written.contains(path);
        remarks.written = record.written.iter().filter(is_news).cloned().collect();

        let mut markers = vec![context.marker()];
        if record.standing == Standing::Installed {
            markers.push(store.announce(name, &record)?);
        }
        let state = [folder::ENV_SCRIPT, "CMakeCache.txt"].map(|file| context.build.join(file));
        for (role, paths) in [(Role::Marker, markers), (Role::State, state.into())] {
            record
                .inputs
                .push((role, FileSet::default().observe(Path::new("/"), paths, &Inspector::new())));
        }
        store.save_record(name, &record)?;
        Ok(record.published)
    }
}

/// In a merged tree two packages may install one file. Each must let the other's version stand, or
/// they would rebuild in turn for ever.
fn forgive_other_packages(site: &Site, context: &Context, reasons: &mut Vec<Reason>) {
    let edited = |reason: &Reason| match reason {
        Reason::File { role: Role::Installed, change: Change::Edited, path } => {
            path.strip_prefix(site.prefix.root()).ok().map(Path::to_owned)
        }
        _ => None,
    };
    let paths: Vec<_> = reasons.iter().filter_map(edited).collect();
    let shared = remove::shared_with_others(site, &context.package.name, &paths);
    reasons.retain(|reason| edited(reason).is_none_or(|path| !shared.contains(&path)));
}
