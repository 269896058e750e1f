//! Running the phases of one package's build, watched, each until nothing in it is out of date.

use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};

use super::state::Phases;
use super::unseen::Unseen;
use crate::build::install::Installed;
use crate::build::install::remove;
use crate::build::types::action::Action;
use crate::cache::{Cleared, History, Inspector, Ledger, Phase, Run, Scope};
use crate::exec::{Failure, Runner};
use crate::observe::{Aspect, Input, Trace, Watch, Zone};
use crate::prefix::Layout;
use crate::system::guard;

/// A second round mends what the first has left out of date. One that needs many never settles.
const MOST_ROUNDS: usize = 4;

impl Phases<'_> {
    /// Runs the phase if it has to, or if it `must`. Returns whether it ran.
    pub fn run(
        &mut self,
        phase: Phase,
        actions: &[Box<dyn Action>],
        must: bool,
        runner: &mut Runner,
        ledger: &mut Ledger,
        installed: &mut Installed,
    ) -> Result<bool, Failure> {
        self.in_scope(|history, scope| history[phase].check(scope));
        if actions.is_empty() || !(must || self.history[phase].needs_run()) {
            return Ok(false);
        }
        for round in 1.. {
            self.clear(phase, ledger)?;
            let outcome = self.run_once(phase, actions, runner, ledger, installed);
            let may_go_on = matches!(outcome, Ok(()) | Err(Failure::Command { .. }));
            if may_go_on && phase != Phase::Install {
                self.uninstall_what_misled(phase, ledger)?;
            }
            if !may_go_on || !self.history[phase].is_spoilt() || (round > 1 && outcome.is_err()) {
                return outcome.map(|()| true);
            }
            if round == MOST_ROUNDS && !self.is_from_scratch {
                return Err(Failure::Spoilt("its rules keep changing each other's files"));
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

    /// Deletes the outputs that must be made again.
    fn clear(&mut self, phase: Phase, ledger: &mut Ledger) -> Result<(), Failure> {
        let spares =
            |it: &Path| it.strip_prefix(&self.places.build).is_ok_and(|it| self.kind.spares(it));
        let Cleared { files, folders } = self.history.clear(phase, &self.places, &spares);
        let earlier = &self.history.graphs()[..phase as usize];
        let earlier: HashSet<&Path> = earlier.iter().flat_map(|graph| graph.outputs()).collect();
        let (base, mut early) = (&self.places.install_base, Vec::new());
        for file in &files {
            match file.strip_prefix(base) {
                // An earlier phase of this build has just made it anew.
                _ if earlier.contains(&**file) && self.written.contains(file) => {}
                _ if earlier.contains(&**file) && !self.is_from_scratch => {
                    return Err(Failure::Spoilt("a rule rewrites a file that it did not make"));
                }
                Ok(inside) if self.places.zone(file) == Zone::Install => {
                    early.push(inside.to_owned())
                }
                _ if file.is_dir() && !file.is_symlink() => {}
                _ => guard::remove_built(file)?,
            }
        }
        self.uninstall(ledger, early)?;
        let is_inner = |folder: &&PathBuf| guard::is_inside(&self.places.build, folder);
        folders.iter().filter(is_inner).for_each(|folder| _ = guard::remove_empty(folder));
        Ok(())
    }

    fn uninstall(&self, ledger: &mut Ledger, paths: Vec<PathBuf>) -> io::Result<()> {
        if paths.is_empty() {
            return Ok(());
        }
        ledger.early.retain(|path| !paths.contains(path));
        remove::uninstall(self.overlay, &self.context.package.name, ledger, paths)?;
        self.overlay.db.save_ledger(&self.context.package.name, ledger)
    }

    fn run_once(
        &mut self,
        phase: Phase,
        actions: &[Box<dyn Action>],
        runner: &mut Runner,
        ledger: &mut Ledger,
        installed: &mut Installed,
    ) -> Result<(), Failure> {
        let inspector = Inspector::new();
        let graphs = &self.history.graphs()[..=phase as usize];
        let times = graphs.iter().flat_map(|graph| graph.former_times(&inspector)).collect();
        let watch = Watch::new(&self.context.private("watch"), times)?;
        let began = watch.began().into();
        runner.watch = Some(watch);
        let outcome = actions.iter().try_for_each(|action| action.perform(runner));
        let watch = runner.watch.take();
        let mut trace =
            watch.map(|it| it.finish(&self.places, &runner.environment)).unwrap_or_default();

        let unseen = Unseen { phases: self, phase }.account_for(&mut trace);
        self.note_installed(phase, &mut trace, ledger, installed)?;
        self.written.extend(trace.written.iter().cloned());
        let (written, rewritten) = (std::mem::take(&mut self.written), trace.written.clone());
        let is_partial = phase == Phase::Build && self.context.request.cmake.target.is_some();
        let run = Run {
            build_began: self.began,
            began,
            written: &written,
            has_succeeded: outcome.is_ok(),
            is_partial,
        };
        self.in_scope(|history, scope| {
            history[phase].absorb(trace, &run, scope);
            for graph in history.graphs_mut().iter_mut().take(phase as usize) {
                graph.accept(scope, |it| {
                    it.aspect == Aspect::Output && rewritten.contains(&it.path)
                });
            }
        });
        self.written = written;
        match outcome {
            Ok(()) | Err(Failure::Command { .. }) => unseen.and(outcome),
            _ => outcome,
        }
    }

    /// Enters what was installed, and strikes from the inputs what is only the package's own doing.
    fn note_installed(
        &self,
        phase: Phase,
        trace: &mut Trace,
        ledger: &mut Ledger,
        installed: &mut Installed,
    ) -> io::Result<()> {
        let (places, base) = (&self.places, &self.places.install_base);
        let is_file = |path: &&PathBuf| path.symlink_metadata().is_ok_and(|it| !it.is_dir());
        let in_tree =
            trace.written.iter().filter(|it| places.zone(it) == Zone::Install).filter(is_file);
        let files: Vec<PathBuf> =
            in_tree.filter_map(|it| Some(it.strip_prefix(base).ok()?.into())).collect();

        let is_isolated = self.overlay.prefix.layout() == Layout::Isolated;
        let written = std::mem::take(&mut trace.written);
        trace.retain_inputs(|is_first, Input { aspect, path }| match places.zone(path) {
            Zone::Build => phase != Phase::Configure || !is_first,
            Zone::Install if aspect.is_read() => {
                let is_own = || path.strip_prefix(base).is_ok_and(|it| ledger.files.contains(it));
                // Python reads every distribution's metadata, and so that of the last install.
                let is_harmless = phase == Phase::Install || path.ends_with("entry_points.txt");
                !(is_harmless && (written.contains(path) || is_own()))
            }
            Zone::Install if is_isolated => !path.starts_with(&self.context.prefix),
            Zone::Install => phase != Phase::Install,
            _ => true,
        });
        trace.written = written;

        if phase == Phase::Install {
            installed.has_gap |= trace.tasks.iter().any(|task| task.gap.is_some());
            installed.files.extend(files);
            trace
                .tasks
                .iter_mut()
                .for_each(|task| task.outputs.retain(|it| places.zone(it) != Zone::Install));
        } else if !files.is_empty() {
            ledger.early.extend(files.iter().cloned());
            ledger.early.sort_unstable();
            ledger.early.dedup();
            ledger.enter(base, files);
            self.overlay.db.save_ledger(&self.context.package.name, ledger)?;
        }
        Ok(())
    }

    /// A package may come upon what it installed last time, as a vendor package does when it looks
    /// for its library. A clean build would not, so those files go and their readers run again.
    fn uninstall_what_misled(&mut self, phase: Phase, ledger: &mut Ledger) -> io::Result<()> {
        let read = self.history[phase]
            .reads()
            .filter_map(|it| it.strip_prefix(&self.places.install_base).ok());
        let own = read.filter(|it| {
            ledger.files.contains(it) && !ledger.early.iter().any(|early| early == it)
        });
        let own: Vec<_> = own.map(Path::to_owned).collect();
        if !own.is_empty() {
            self.uninstall(ledger, own)?;
            self.in_scope(|history, scope| history[phase].check(scope));
        }
        Ok(())
    }

    /// Takes the package's own installing, of these `files`, for no change to its inputs.
    pub fn accept_install(&mut self, files: &[PathBuf]) {
        let base = self.places.install_base.clone();
        let touched: HashSet<&Path> = files.iter().flat_map(|file| file.ancestors()).collect();
        let is_own =
            |input: &Input| input.path.strip_prefix(&base).is_ok_and(|it| touched.contains(it));
        self.in_scope(|history, scope| {
            history.graphs_mut().iter_mut().for_each(|it| it.accept(scope, is_own))
        });
    }
}
