//! Running the phases of one package's build, watched, each until nothing in it is out of date.

use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};

use super::edits;
use super::state::Phases;
use super::unseen::Unseen;
use crate::build::commands::Commands;
use crate::build::install::Installed;
use crate::build::install::remove;
use crate::build::install::scan::JOURNAL;
use crate::build::keep;
use crate::build::types::action::Action;
use crate::cache::Ledger;
use crate::engine::{AwaitedFiles, Cleared, History, Inspector, Phase, Run, Scope};
use crate::exec::{Failure, Runner};
use crate::system::{guard, paths};
use crate::trace::{Trace, Zone};

/// A second round mends what the first has left out of date. One that needs many never settles.
const MOST_ROUNDS: usize = 4;

/// One phase, as it is to be run.
#[derive(Clone, Copy)]
pub struct Step<'s, 'a> {
    pub phase: Phase,
    pub actions: &'s [Box<dyn Action>],
    pub commands: &'s Commands<'a>,
}

impl Phases<'_> {
    /// Runs the phase if a task is out of date, or if it is forced. Returns whether it ran.
    pub fn run(
        &mut self,
        step @ Step { phase, actions, .. }: Step,
        is_forced: bool,
        runner: &mut Runner,
        ledger: &mut Ledger,
        installed: &mut Installed,
    ) -> Result<bool, Failure> {
        self.leave_edits(phase, installed);
        self.in_scope(|history, scope| history[phase].check(scope));
        if actions.is_empty() || !(is_forced || self.history[phase].needs_run()) {
            return Ok(false);
        }
        for round in 1.. {
            step.commands.await_files(self.clear(phase, ledger)?);
            let outcome = self.run_once(step, runner, ledger, installed);
            let may_go_on = matches!(outcome, Ok(()) | Err(Failure::Command { .. }));
            if !may_go_on || !self.history[phase].is_dirty() || (round > 1 && outcome.is_err()) {
                return outcome.map(|()| true);
            }
            if outcome.is_err() {
                runner.log.forget_complaints()?;
            }
            if round == MOST_ROUNDS && !self.is_from_scratch {
                return Err(Failure::NeedsEmptyFolder(
                    "its rules keep changing each other's files",
                ));
            } else if round == MOST_ROUNDS {
                break;
            }
        }
        Ok(true)
    }

    /// Calls `work` with a new look at the disk.
    pub fn in_scope<T>(&mut self, work: impl FnOnce(&mut History, &Scope) -> T) -> T {
        let inspector = Inspector::new();
        let scope =
            Scope { build: Some(&self.variables), ..self.overlay.scope(&self.places, &inspector) };
        work(&mut self.history, &scope)
    }

    fn leave_edits(&mut self, phase: Phase, installed: &Installed) {
        let inspector = Inspector::new();
        let scope = self.overlay.scope(&self.places, &inspector);
        let changed = &installed.foreign.changed;
        edits::leave(&mut self.history[phase], &scope, &self.keeper.inventory, changed);
    }

    /// Deletes the outputs that must be made again.
    fn clear(&mut self, phase: Phase, ledger: &mut Ledger) -> Result<AwaitedFiles, Failure> {
        // A script that unpacks only what is missing must find the user's edits still there.
        let worked_on = self.keeper.inventory.worked_on();
        let spares = |path: &Path| {
            path.strip_prefix(&self.places.build).is_ok_and(|inside| {
                self.kind.spares(inside) || worked_on.iter().any(|it| inside.starts_with(it))
            })
        };
        let Cleared { files, folders, awaited } = self.history.clear(phase, &self.places, &spares);
        let earlier = &self.history.graphs()[..phase as usize];
        let earlier: HashSet<&Path> = earlier.iter().flat_map(|graph| graph.outputs()).collect();
        let (base, mut early, mut removed) = (&self.places.install_base, Vec::new(), Vec::new());
        for file in &files {
            match file.strip_prefix(base) {
                // An earlier phase of this build has just made it anew.
                _ if earlier.contains(&**file) && self.written.contains(file) => {}
                _ if earlier.contains(&**file) && !self.is_from_scratch => {
                    return Err(Failure::NeedsEmptyFolder(
                        "a rule rewrites a file that it did not make",
                    ));
                }
                Ok(inside) if self.places.zone(file) == Zone::Install => {
                    early.push(inside.to_owned())
                }
                _ if file.is_dir() && !file.is_symlink() => {}
                _ => {
                    guard::remove_built(file)?;
                    removed.push(file.clone());
                }
            }
        }
        self.keeper.note_removed(&removed);
        self.uninstall(ledger, early)?;
        let is_inner = |folder: &&PathBuf| guard::is_inside(&self.places.build, folder);
        folders.iter().filter(is_inner).for_each(|folder| _ = guard::remove_empty(folder));
        Ok(awaited)
    }

    pub(super) fn uninstall(&self, ledger: &mut Ledger, paths: Vec<PathBuf>) -> io::Result<()> {
        if paths.is_empty() {
            return Ok(());
        }
        ledger.early.retain(|path| !paths.contains(path));
        remove::uninstall(self.overlay, &self.context.package.name, ledger, paths)?;
        self.overlay.db.save_ledger(&self.context.package.name, ledger)
    }

    /// Tells the keeper what the run has done. The inner result fails if the run has used a file
    /// that no build made.
    fn note_build_folder(
        &mut self,
        phase: Phase,
        trace: &mut Trace,
    ) -> io::Result<Result<(), Failure>> {
        // To touch a file of the user's, or to add to it, does not make it the task's.
        let added_to = trace.updated.iter().filter(|it| self.keeper.can_hide(it));
        let added_to = HashSet::<_>::from_iter(added_to.cloned());
        if !added_to.is_empty() {
            trace.written.retain(|it| !added_to.contains(it));
            trace.tasks.iter_mut().for_each(|it| it.outputs.retain(|it| !added_to.contains(it)));
        }
        let account = Unseen { phases: self, phase }.account_for(trace);
        let unpacked = keep::unpacked(trace, &self.places.build, self.began);
        self.keeper.note_run(trace, account.assumed.as_deref(), &unpacked)?;
        let mut is_dirty = false;
        for file in account.foreign {
            if self.keeper.can_hide(&file) {
                is_dirty = true;
                self.keeper.used.insert(file);
            } else if self.is_from_scratch {
                self.borrowed.get_or_insert(file);
            } else {
                is_dirty = true;
            }
        }
        let why = "its build folder has files that devros did not see made";
        Ok(if is_dirty { Err(Failure::NeedsEmptyFolder(why)) } else { Ok(()) })
    }

    fn run_once(
        &mut self,
        Step { phase, actions, commands }: Step,
        runner: &mut Runner,
        ledger: &mut Ledger,
        installed: &mut Installed,
    ) -> Result<(), Failure> {
        let inspector = Inspector::new();
        let graphs = &self.history.graphs()[..=phase as usize];
        let times = graphs.iter().flat_map(|graph| graph.former_times(&inspector)).collect();
        let (folder, journal) = (self.context.private("watch"), self.context.build.join(JOURNAL));
        let commands = commands.of(phase);
        let commands = commands.as_ref().map(|it| it as _);
        let (outcome, mut trace) =
            runner.watching(&folder, &self.places, times, Some(journal), commands, |runner| {
                actions.iter().try_for_each(|action| action.perform(runner))
            })?;
        let began = trace.began.map_or(self.began, Into::into);
        if outcome.is_ok() {
            trace.heed_trouble();
        }
        // The next round runs without the kernel's watch.
        trace.tasks[0].is_misled |= trace.has_disarmed;

        let unseen = self.note_build_folder(phase, &mut trace)?;
        self.note_own_files(phase, &mut trace, ledger, installed)?;
        self.dismissed.append(&mut trace.dismissed);
        self.written.extend(trace.written.iter().cloned());
        let (written, rewritten) = (std::mem::take(&mut self.written), trace.written.clone());
        let is_partial = phase == Phase::Build && self.context.request.cmake.target.is_some();
        self.leave_edits(phase, installed);
        let downloads = self.keeper.inventory.downloads().map(|it| self.places.build.join(it));
        let downloads = Vec::from_iter(downloads);
        let run = Run {
            is_fetched: &|path| downloads.iter().any(|it| paths::is_within(path, it)),
            build_began: self.began,
            began,
            written: &written,
            has_succeeded: outcome.is_ok(),
            is_partial,
        };
        self.in_scope(|history, scope| {
            history[phase].absorb(trace, &run, scope);
            for graph in history.graphs_mut().iter_mut().take(phase as usize) {
                graph.accept(scope, |it| !it.aspect.is_read() && rewritten.contains(&it.path));
            }
        });
        self.written = written;
        match outcome {
            Ok(()) | Err(Failure::Command { .. }) => unseen.and(outcome),
            _ => outcome,
        }
    }
}
