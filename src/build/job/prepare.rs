//! Readying the build folder and the ledger for a build or a restore.

use std::collections::HashSet;
use std::path::PathBuf;

use super::state::Prepared;
use super::{Job, env_script, folder};
use crate::build::Event;
use crate::build::install::{self, Guard, foreign, remove};
use crate::build::keep::{Emptying, Keeper};
use crate::cache::{Reason, RebuildLevel, colcon_traces};
use crate::engine::{History, Moment, Phase};
use crate::report::Result;
use crate::system::write::{self, Mode};
use crate::system::{guard, paths};
use crate::trace::Zone;

impl<'a> Job<'a> {
    /// Withdraws the record. `history` is the one to carry on from, or `None` for a restore.
    pub(super) fn prepare(
        &mut self,
        level: RebuildLevel,
        history: Option<&History>,
    ) -> Result<Prepared<'a>> {
        let (lost_track, emptying) = (self.has_lost_track(), self.emptying());
        let has_stamps = history.is_some_and(|it| self.install_keeps_files(it));
        let placed = self.placed.take();
        let (overlay, context, name) = (self.overlay, &self.context, &self.context.package.name);
        let ledger = &mut self.assessment.ledger;
        let (build, is_scratch) = (context.folder()?, level == RebuildLevel::Scratch);
        build.claim()?;
        overlay.db.withdraw(name)?;
        let is_an_edit = |reason: &Reason| matches!(reason, Reason::Input(it) if it.aspect.is_on_disk() && it.path.starts_with(&overlay.workspace.root));
        if !self.assessment.reasons.iter().all(is_an_edit) {
            guard::remove_built(&context.private(folder::DETECTED))?;
        }
        if lost_track {
            overlay.install_scan(context).adopt(ledger);
        }
        let mut keeper = Keeper::open(&overlay.workspace, &build)?;
        keeper.used.clone_from(&self.used);

        let changed = HashSet::<_>::from_iter(foreign::changed(overlay, context, ledger));
        let listed = (!changed.is_empty()).then(|| overlay.install_scan(context).listed_by_tools());
        let listed = HashSet::from_iter(listed.unwrap_or_default());
        // devros deletes stamps in the build folder, and so may have a step seed these again.
        let at_risk = changed.iter().filter(|&file| {
            !listed.contains(file) && (is_scratch || has_stamps || ledger.early.contains(file))
        });
        keeper.hold_installed(at_risk.map(PathBuf::as_path))?;
        let on_trial =
            Vec::from_iter(ledger.unproven.iter().filter(|it| !changed.contains(*it)).cloned());
        let on_trial = keeper.hold_unproven_installed(on_trial)?;
        if is_scratch {
            let mut early = std::mem::take(&mut ledger.early);
            early.retain(|file| !changed.contains(file));
            remove::uninstall(overlay, name, ledger, early)?;
        }
        // Nothing that a restore has put anywhere may pass for the work of the build folder's tasks.
        let doubted = if placed.is_some() { RebuildLevel::Scratch } else { level };
        let in_the_way = install::doubt(ledger, &self.assessment.reasons, doubted);
        ledger.source = paths::shown(&context.package.path, &overlay.workspace.root).to_owned();
        overlay.db.save_ledger(name, ledger)?;

        env_script::remove(&context.build)?;
        if is_scratch {
            keeper.empty(build, emptying)?;
        } else {
            keeper.hold()?;
            if let Some(history) = history {
                keeper.hide_unproven(history.graphs().iter().flat_map(|graph| graph.made()))?;
            }
        }
        keeper.warnings.drain(..).map(Event::Diagnostic).for_each(self.emit);
        let mut stale =
            Vec::from_iter(placed.into_iter().flatten().map(|it| context.build.join(it)));
        stale.extend(history.map(|_| context.private(folder::STAGING)));
        // Beside each of its traces, colcon keeps every variable of its caller.
        let dumps =
            ["build", "setup_py", "test"].map(|it| format!("colcon_command_prefix_{it}.sh.env"));
        stale.extend(colcon_traces(&context.build).chain(dumps.map(|it| context.build.join(it))));
        stale.iter().try_for_each(|path| guard::remove_built(path))?;
        keeper.note_removed(&stale);

        write::replace(&context.marker(), format!("{}\n", jiff::Timestamp::now()), Mode::Plain)?;
        let began = Moment::next_on_disk(&context.build.join(folder::PRIVATE))?;
        let guard = if has_stamps { Guard::Install } else { Guard::None };
        Ok(Prepared { began, keeper, in_the_way, on_trial, listed, guard })
    }

    /// Whether the install phase leaves files in the build folder, other than its lists.
    fn install_keeps_files(&self, history: &History) -> bool {
        let (places, lists) = (self.overlay.places(&self.context), self.kind.install_lists());
        let mut files =
            history[Phase::Install].outputs().filter(|it| places.zone(it) == Zone::Build);
        files.any(|file| !lists.iter().any(|list| file.ends_with(list)))
    }

    fn emptying(&self) -> Emptying {
        let is_asked = |reason: &Reason| match *reason {
            Reason::Forced { why, level: level @ RebuildLevel::Scratch } => {
                self.context.request.force == Some((why, level))
            }
            _ => false,
        };
        if self.has_restarted {
            Emptying::Restart
        } else if self.reasons().iter().any(is_asked) {
            Emptying::Asked
        } else {
            Emptying::Chosen
        }
    }
}
