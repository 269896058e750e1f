//! Taking a package from the store in place of building it.
//!
//! The files reach the tree through the same commit as a build's. The objects in the build folder
//! stay, and their history is set aside for the next build to carry on from.

use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::Instant;

use bytesize::ByteSize;
use rayon::prelude::*;

use super::folder::STAGING;
use super::state::Prepared;
use super::unstage::Unstage;
use super::{Job, edits};
use crate::build::install::foreign::Foreign;
use crate::build::install::{Install, Installed, is_for_shells};
use crate::build::keep::Ending;
use crate::build::report::remarks::Remarks;
use crate::build::types::action::Actions;
use crate::build::{BuildPlan, Context, Event};
use crate::cache::{Ledger, Reason, RebuildLevel, Restored};
use crate::engine::{Digest, Inspector};
use crate::exec::{self, Executor, Failure, Runner};
use crate::package::PackageId;
use crate::report::{Diagnostic, Error};
use crate::store::{Destination, Hit, Miss, Missed, Place, Store};
use crate::system::{Environment, guard};
use crate::tools::python::is_bytecode;

pub enum Restore {
    /// With the digest of the package's own hooks.
    Done { hooks: Digest, is_fetched: bool },
    /// The package is to be built. There is a miss if the store was asked.
    Not(Option<Miss>),
}

struct BuildFolderDestination<'a> {
    context: &'a Context<'a>,
    executor: &'a Executor<'a>,
}

impl Destination for BuildFolderDestination<'_> {
    fn staging(&self) -> io::Result<PathBuf> {
        self.context.folder().map_err(io::Error::other)?.claim()?;
        let staging = self.context.private(STAGING);
        guard::remove_built(&staging).map(|()| staging)
    }

    fn is_stopped(&self) -> bool {
        self.executor.children.are_stopped()
    }

    fn fetching(&self, done: u64, all: u64) {
        let doing = format!("fetching {} of {}", ByteSize(done), ByteSize(all));
        (self.executor.emit)(exec::Event::Doing {
            package: &self.context.package.name,
            doing: &doing,
        });
    }
}

impl<'a> Job<'a> {
    /// The store, unless only a real build will do.
    fn store_to_ask(&self) -> Option<&'a Store> {
        let is_cleaned = self.overlay.db.is_cleaned(&self.context.package.name);
        self.store().filter(|_| {
            !self.is_forced
                && !is_cleaned
                && !self.context.is_tested()
                && !self.builds_on_users_work()
        })
    }

    /// Tells the store what is going to be looked up, so that it need not ask a remote for each in turn.
    pub fn forewarn_store(plan: &BuildPlan) {
        let Some(store) = plan.overlay.store.as_ref().filter(|it| it.has_remote()) else { return };
        let label = |&id: &PackageId| {
            let job = Job::new(plan, id, plan.decide_in_advance(id), &|_| {}).ok()?;
            Some(job.context.action(job.store_to_ask()?, job.key()).label())
        };
        store.expect(plan.work().par_iter().filter_map(label).collect());
    }

    /// For a dry run: what the store would answer, if it would be asked.
    pub fn foresee(&self) -> Option<Result<Hit, Miss>> {
        let (store, environment) = (self.store_to_ask()?, self.environment().ok()?);
        Some(self.look_up(store, &environment, &Inspector::new(), None).map_err(|it| it.miss))
    }

    fn look_up(
        &self,
        store: &Store,
        environment: &Environment,
        inspector: &Inspector,
        destination: Option<&dyn Destination>,
    ) -> Result<Hit, Missed> {
        let action = self.context.action(store, self.key());
        let explains = self.context.request.explain || destination.is_none();
        let outcome =
            self.in_checkout(store, environment, &self.assessment.ledger, inspector, |checkout| {
                action.look_up(checkout, destination, explains)
            });
        self.tell_of_store();
        outcome
    }

    pub(super) fn tell_of_store(&self) {
        let warnings = self.overlay.store.iter().flat_map(Store::take_warnings);
        warnings.map(Diagnostic::Warning).map(Event::Diagnostic).for_each(self.emit);
    }

    pub fn restore(
        &mut self,
        runner: &mut Runner,
        turns: &Mutex<()>,
        remarks: &mut Remarks,
    ) -> Restore {
        let Some(store) = self.store_to_ask() else { return Restore::Not(None) };
        let (clock, destination) = (
            Instant::now(),
            BuildFolderDestination { context: &self.context, executor: runner.executor },
        );
        let inspector = self.inspector(store);
        let hit = match self.look_up(store, &runner.environment, &inspector, Some(&destination)) {
            Ok(hit) => hit,
            Err(Missed { miss, witnesses }) => {
                store.local.note_miss();
                self.witnesses = witnesses;
                return Restore::Not(Some(miss));
            }
        };
        if self.would_replace_users_file(&hit.manifest.items) {
            return Restore::Not(None);
        }
        let (duration, is_fetched) = (hit.manifest.duration, hit.is_fetched);
        match self.install(hit, &inspector, runner, turns, remarks) {
            Ok(hooks) => {
                store.local.note_hit(duration.saturating_sub(clock.elapsed()));
                Restore::Done { hooks, is_fetched }
            }
            Err(failure) => {
                let name = &self.context.package.name;
                let warning =
                    Error::new(format_args!("{name} could not be restored, so it is built"));
                let cause = if let Failure::Other(error) = failure { Some(error) } else { None };
                (self.emit)(Event::Diagnostic(Diagnostic::Warning(
                    cause.into_iter().fold(warning, Error::note),
                )));
                self.assessment.ledger = self.overlay.db.ledger(name).unwrap_or_default();
                self.assessment.reasons.push(Reason::NoRecord);
                Restore::Not(None)
            }
        }
    }

    /// `inspector` is the one that has found the hit's inputs.
    fn install(
        &mut self,
        hit: Hit,
        inspector: &Inspector,
        runner: &mut Runner,
        turns: &Mutex<()>,
        remarks: &mut Remarks,
    ) -> Result<Digest, Failure> {
        let Hit { manifest, mut history, receipt, .. } = hit;
        let (overlay, name) = (self.overlay, &self.context.package.name);
        let restored = self.set_aside();
        let level = if restored.is_some() { RebuildLevel::Install } else { RebuildLevel::Scratch };
        let Prepared { began, mut keeper, .. } = self.prepare(level, None)?;
        keeper.lose_sight();
        let (mut restored, mut ledger) =
            (restored.unwrap_or_default(), std::mem::take(&mut self.assessment.ledger));

        let context = &self.context;
        let folder = context.prefix.strip_prefix(overlay.prefix.root()).unwrap_or(Path::new(""));
        let files = manifest.items.iter().filter(|it| it.place == Place::Prefix && !it.is_folder());
        let files = files.filter(|it| !is_bytecode(&it.path));
        let files = Vec::from_iter(files.map(|it| folder.join(&it.path)));
        let mut touched = Vec::from_iter(ledger.files.paths().map(Path::to_owned));
        let early = make_way(&mut ledger, &files);
        let unstage = Unstage { context, kind: self.kind, items: &manifest.items };
        let install = Install {
            overlay,
            graph: self.graph,
            context,
            kind: self.kind,
            turns,
            began,
            in_the_way: &[],
            on_trial: &[],
            hooks: Some(&manifest.hooks),
        };
        let installed = Installed::new(Foreign::find(overlay, context, &ledger, began));
        let actions = Actions::default();
        install.perform(&actions, runner, &mut ledger, remarks, installed, |_, _, installed| {
            installed.files = files;
            Ok(unstage.perform(&mut restored.placed)?)
        })?;
        let placed = Vec::from_iter(restored.placed.iter().map(|it| context.build.join(it)));
        keeper.note_written(placed.iter().map(PathBuf::as_path));
        self.close(&mut keeper, Ending::InOrder)?;
        (ledger.early, ledger.duration) = (early, ledger.duration.max(manifest.duration));
        self.note_ending(&Ok(()), &ledger, &runner.environment)?;

        touched.extend(ledger.files.paths().map(Path::to_owned));
        history
            .accept_install(&overlay.scope(&overlay.places(context), &Inspector::new()), &touched);
        overlay.db.save_restored(name, &restored)?;
        overlay.db.save_receipt(name, &receipt)?;
        let carried =
            manifest.items.iter().filter(|it| it.place == Place::Build && !it.is_folder());
        let mut carried = Vec::from_iter(carried.map(|it| context.build.join(&it.path)));
        if let Some((_, built)) = &restored.built {
            carried.extend(edits::read_by(built, &context.build, &keeper.inventory));
        }
        self.pin_read_folders(&history)?;
        let record = self.record(true, &history, &HashSet::new(), carried, remarks)?;
        Ok(self.save_record(record, Some(&history), inspector)?)
    }

    /// What is known of the build folder. `None` if it must be emptied.
    fn set_aside(&self) -> Option<Restored> {
        let (db, name) = (&self.overlay.db, &self.context.package.name);
        if !self.assessment.knows_the_folder() {
            None
        } else if db.is_restored(name) {
            db.restored(name)
        } else {
            // As they were saved: the assessment has marked tasks as dirty that may be sound again by then.
            let built = Some((db.record(name)?.fingerprint, db.history(name)?));
            Some(Restored { built, placed: Vec::new() })
        }
    }
}

/// Has all that is not among the new `files` removed before they come, as it may be in their way.
/// Returns those of them that the build folder's tasks have installed early.
fn make_way(ledger: &mut Ledger, files: &[PathBuf]) -> Vec<PathBuf> {
    let files = HashSet::<_>::from_iter(files.iter().map(PathBuf::as_path));
    let obsolete = ledger.files.paths().filter(|it| !files.contains(it) && !is_for_shells(it));
    ledger.doubtful = obsolete.map(Path::to_owned).collect();
    std::mem::take(&mut ledger.early).into_iter().filter(|it| files.contains(&**it)).collect()
}
