//! Keeping the store and the user's files apart: no entry has their work in it, and no restore
//! replaces it.

use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use super::folder::STAGING;
use super::{Job, env_script};
use crate::build::install::foreign;
use crate::build::keep::Inventory;
use crate::build::staged::is_in_place;
use crate::cache::{Ledger, Reason};
use crate::store::{Item, Place};
use crate::tools::python::is_bytecode;

impl Job<'_> {
    /// Whether the ledger may lack what another tool, or a build that was killed, has installed.
    pub(super) fn has_lost_track(&self) -> bool {
        let is_foreign = |it: &Reason| matches!(it, Reason::BuiltByColcon | Reason::OtherFolder);
        !self.assessment.has_record() || self.reasons().iter().any(is_foreign)
    }

    /// The ledger as the job will have it.
    fn adopted_ledger(&self) -> Ledger {
        let mut ledger = self.assessment.ledger.clone();
        if self.has_lost_track() {
            self.overlay.install_scan(&self.context).adopt(&mut ledger);
        }
        ledger
    }

    /// The installed files that somebody has changed.
    pub(super) fn changed_files(&self) -> BTreeSet<PathBuf> {
        let is_change = |it: &Reason| matches!(it, Reason::Installed { .. });
        if !self.has_lost_track()
            && !self.reasons().iter().any(is_change)
            && self.assessment.ledger.seeded.is_empty()
        {
            return BTreeSet::new();
        }
        foreign::changed(self.overlay, &self.context, &self.adopted_ledger()).into_iter().collect()
    }

    /// As much of the build folder's inventory as it takes to know the edits of fetched sources.
    pub(super) fn inventory_of_downloads(&self) -> Inventory {
        let may_have_any = !Inventory::rules_out_downloads(&self.context.build);
        let folder = may_have_any.then(|| self.context.folder().ok()).flatten();
        folder.map(|it| Inventory::take(&self.overlay.workspace, &it).0).unwrap_or_default()
    }

    /// Whether the result is to have the user's work in it, or to leave it in place. Only the
    /// package's own install step knows which files it overwrites.
    pub(super) fn builds_on_users_work(&self) -> bool {
        !self.changed_files().is_empty() || self.inventory_of_downloads().edited().is_some()
    }

    /// Whether an entry, whose `items` are staged, would replace a file that no ledger vouches for.
    pub(super) fn would_replace_users_file(&self, items: &[Item]) -> bool {
        let (context, base) = (&self.context, self.overlay.prefix.root());
        let (staging, ledger) = (context.private(STAGING), self.adopted_ledger());
        let unknown = |item: &Item| {
            let target = context.prefix.join(&item.path);
            let file = target.strip_prefix(base).ok()?;
            let is_unknown = !ledger.files.contains(file)
                && !is_bytecode(file)
                && target.symlink_metadata().is_ok_and(|it| it.is_file())
                && !is_in_place(&item.staged_in(&staging), &target);
            is_unknown.then(|| file.to_owned())
        };
        let files = items.iter().filter(|it| it.place == Place::Prefix && !it.is_folder());
        !foreign::not_others(self.overlay, context, files.filter_map(unknown).collect()).is_empty()
    }

    /// Fails with the reason why a finished build is not what a clean one would be. `borrowed` is a
    /// file of the user's in the build folder that it has used.
    pub(super) fn refuse_users_work(
        &self,
        inventory: &Inventory,
        ledger: &Ledger,
        borrowed: Option<&Path>,
    ) -> Result<(), String> {
        let workspace = &self.overlay.workspace;
        let seeded = ledger.seeded.first().map(|it| self.overlay.prefix.root().join(it));
        if let Some(download) = inventory.edited() {
            Err(format!("{} has been edited", workspace.shown(&self.context.build.join(download))))
        } else if let Some(file) = borrowed.or(seeded.as_deref()) {
            Err(format!("its build comes upon {}, which is not its own", workspace.shown(file)))
        } else {
            Ok(())
        }
    }

    /// Fails if an entry would hold `env.sh`, with `[env]` in it, or a file of the user's.
    pub(super) fn refuse_users_files(
        &self,
        items: &[Item],
        inventory: &Inventory,
    ) -> Result<(), String> {
        let (build, users) = (&self.context.build, HashSet::<_>::from_iter(inventory.not_built()));
        let script = env_script::path(build);
        let is_private = |item: &&Item| {
            item.place == Place::Build
                && (users.contains(&*item.path) || build.join(&item.path) == script)
        };
        items.iter().find(is_private).map_or(Ok(()), |item| {
            let file = build.join(&item.path);
            Err(format!("what it installs leads to {}", self.overlay.workspace.shown(&file)))
        })
    }
}
