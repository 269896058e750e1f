//! Sorting the files that an install leaves a package with. Paths are relative to the install base.

use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use super::foreign::Claim;
use super::installed::{Guard, Installed};
use crate::cache::Ledger;

#[derive(Default)]
pub struct Outcome {
    /// To be entered as they are now.
    pub own: HashSet<PathBuf>,
    /// Those of them that may be the user's.
    pub unproven: Vec<PathBuf>,
    /// They stay, and what the ledger says of them stays too.
    pub others: Vec<PathBuf>,
    pub seeded: BTreeSet<PathBuf>,
    /// Those in the tools' lists.
    pub listed: HashSet<PathBuf>,
}

/// All that is known once the install phase has ended.
pub struct Evidence<'a> {
    pub base: &'a Path,
    pub installed: &'a Installed<'a>,
    pub ledger: &'a Ledger,
    /// The ledger before anything was removed for this install.
    pub former: &'a Ledger,
    /// What the tools list as installed.
    pub listed: Vec<PathBuf>,
    /// What a program that could not be watched may have written.
    pub touched_unseen: Vec<PathBuf>,
}

impl Evidence<'_> {
    pub fn sort(&self) -> Outcome {
        let listed = self.listed.iter().filter(|it| self.installed.is_own_if_listed(it, self.base));
        let mut outcome = Outcome { listed: listed.cloned().collect(), ..Outcome::default() };
        outcome.own = outcome.listed.iter().chain(&self.installed.files).cloned().collect();
        self.sort_unseen(&mut outcome);
        self.sort_old(&mut outcome);
        outcome
    }

    fn sort_unseen(&self, outcome: &mut Outcome) {
        let Self { installed, ledger, former, .. } = self;
        let is_open =
            |it: &&PathBuf| !outcome.own.contains(*it) && !installed.left_alone.contains(*it);
        let touched = Vec::from_iter(self.touched_unseen.iter().filter(is_open));
        let foreign = installed.foreign.among(touched.iter().map(|it| it.as_path()), former);
        for file in touched {
            match installed.foreign.after_gap(file, foreign.contains(file), ledger, former) {
                Claim::Own => drop(outcome.own.insert(file.clone())),
                Claim::Unproven => outcome.unproven.push(file.clone()),
                Claim::None => outcome.others.push(file.clone()),
            }
        }
        outcome.own.extend(outcome.unproven.iter().cloned());
    }

    /// Finds the files that stay though this install has not made them.
    fn sort_old(&self, outcome: &mut Outcome) {
        let Self { base, installed, ledger, former, .. } = self;
        let is_old = |file: &&Path| {
            !outcome.own.contains(*file) && base.join(file).symlink_metadata().is_ok()
        };
        let changed = paths(&installed.foreign.changed).filter(|it| ledger.files.contains(it));
        let changed = Vec::from_iter(changed.filter(is_old));
        // What has made an earlier install pass over a file may lie in a phase that has not run.
        let is_passed_over =
            |file: &&Path| former.is_seeded(file) && !installed.left_alone.contains(*file);
        let is_guarded = installed.is_careful()
            && (installed.guard != Guard::None || changed.iter().any(is_passed_over));
        let early = HashSet::<_>::from_iter(paths(&ledger.early));
        let is_wanted = |file: &&Path| {
            let may_be_guarded =
                installed.guard == Guard::Configure || !installed.listed_before.contains(*file);
            (is_guarded && may_be_guarded) || early.contains(file)
        };
        let seeded = changed.into_iter().filter(is_wanted);
        let seeded = seeded.chain(paths(&installed.left_alone)).chain(paths(&former.seeded));
        let seeded = BTreeSet::from_iter(seeded.filter(is_old).map(Path::to_owned));
        let stays =
            |file: &&Path| is_wanted(file) || ledger.is_unproven(file) || seeded.contains(*file);
        let others =
            Vec::from_iter(ledger.files.paths().filter(stays).filter(is_old).map(Path::to_owned));
        outcome.others.extend(others);
        outcome.seeded = seeded;
    }
}

fn paths<'a>(all: impl IntoIterator<Item = &'a PathBuf>) -> impl Iterator<Item = &'a Path> {
    all.into_iter().map(PathBuf::as_path)
}
