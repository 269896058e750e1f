//! Comparing a package with the record of its last build. The same comparison decides whether to
//! build and explains why, so the two cannot disagree.

use std::borrow::Cow;
use std::io;
use std::path::{Path, PathBuf};

use super::{Db, Fingerprint, Ledger, Part, Reason, RebuildLevel, Record, Restored};
use crate::engine::InputChange;
use crate::engine::{Change, History, Scope, Shortcut};
use crate::package::PackageName;
use crate::trace::Aspect;

/// colcon writes one of these in the build folder as it starts on a package. devros removes them.
pub fn colcon_traces(build: &Path) -> impl Iterator<Item = PathBuf> {
    let names = ["colcon_command_prefix_build.sh", "colcon_command_prefix_setup_py.sh"];
    names.into_iter().map(|name| build.join(name)).filter(|file| file.exists())
}

#[derive(Default)]
pub struct Assessment {
    /// Empty if the package is fresh.
    pub reasons: Vec<Reason>,
    /// The last record, with its files as they are now. Empty if there was none.
    pub record: Record,
    pub ledger: Ledger,
    /// `None` unless it had to be read. The reasons have made their tasks dirty in it.
    history: Option<History>,
    /// Whether a file was touched, so that saving would spare the next build reading it.
    stamps_moved: bool,
}

impl Assessment {
    /// Examines the files and variables. [`Self::compare`] completes the assessment.
    pub fn of(package: &PackageName, db: &Db, scope: &Scope) -> Self {
        let mut this = Self::default();
        this.reasons
            .extend(colcon_traces(&scope.places.build).next().map(|_| Reason::BuiltByColcon));
        match (db.record(package), db.ledger(package)) {
            (Some(record), Some(ledger)) => {
                (this.record, this.ledger) = (record, ledger);
                this.check_inputs(package, db, scope);
                this.check_own_files(scope);
                this.check_installed(package, db, scope);
                if !this.record.is_installed {
                    this.reasons.push(Reason::Incomplete);
                }
                this.reasons.extend(this.record.gaps.first().cloned().map(Reason::Gap));
            }
            (None, None) => this.reasons.push(Reason::NeverBuilt),
            (_, ledger) => {
                let is_earlier = db.has_earlier_record(package);
                this.reasons.push(if is_earlier {
                    Reason::EarlierRelease
                } else {
                    Reason::NoRecord
                });
                this.ledger = ledger.unwrap_or_default();
            }
        }
        this
    }

    fn check_inputs(&mut self, package: &PackageName, db: &Db, scope: &Scope) {
        if self.record.shortcut.as_ref().is_some_and(|it| it.holds(scope)) {
            return;
        }
        let Some(mut history) = db.history(package) else {
            return self.reasons.push(Reason::NoRecord);
        };
        self.reasons.extend(history.check(scope).into_iter().map(Reason::Input));
        if self.reasons.is_empty() {
            self.record.shortcut = Shortcut::of(&history, scope);
        }
        (self.history, self.stamps_moved) = (Some(history), true);
    }

    fn check_own_files(&mut self, scope: &Scope) {
        let (record, root) = (&mut self.record, Path::new("/"));
        if let Some(now) = record.marker.again(root, scope.inspector) {
            if record.marker.changes(&now).next().is_some() {
                // The reason stands for all the files that went with the folder.
                let build = &scope.places.build;
                self.reasons.retain(
                    |it| !matches!(it, Reason::Input(InputChange { path, .. }) if path.starts_with(build)),
                );
                self.reasons.insert(0, Reason::OtherFolder);
            }
            (record.marker, self.stamps_moved) = (now, true);
        }
        if let Some(now) = record.extras.again(root, scope.inspector) {
            self.reasons.extend(record.extras.changes(&now).map(|(path, change)| {
                Reason::Input(InputChange {
                    aspect: Aspect::Output,
                    path: path.to_owned(),
                    change,
                    program: String::new(),
                })
            }));
            (record.extras, self.stamps_moved) = (now, true);
        }
    }

    fn check_installed(&mut self, package: &PackageName, db: &Db, scope: &Scope) {
        let (base, seeded) = (&scope.places.install_base, &self.ledger.seeded);
        let gone =
            seeded.iter().map(|it| base.join(it)).filter(|it| it.symlink_metadata().is_err());
        self.reasons.extend(gone.map(|path| Reason::Installed { path, change: Change::Removed }));
        let mut files = Cow::Borrowed(&self.ledger.files);
        if !seeded.is_empty() {
            files.to_mut().retain(|path, _| !self.ledger.is_seeded(path));
        }
        let Some(mut now) = files.again(base, scope.inspector) else { return };
        // In a merged tree two packages may install one file. Each must let the other's version
        // stand, or they would rebuild in turn for ever. But a dependent comes later, and wins.
        let edited =
            files.changes(&now).filter(|it| it.1 == Change::Edited).map(|it| it.0.to_owned());
        let edited: Vec<_> = edited.filter(|path| !path.starts_with(package.as_str())).collect();
        let shared = if edited.is_empty() {
            Default::default()
        } else {
            let below = db.dependencies_of(&self.record);
            db.installed_by(|other| other != package && !below.contains(other), &edited)
        };
        let changes = files.changes(&now).filter(|(path, _)| !shared.contains(*path));
        self.reasons.extend(
            changes.map(|(path, change)| Reason::Installed { path: base.join(path), change }),
        );
        // A changed file must stay as recorded, or pruning would take it for the build's own.
        now.retain(|path, content| files.content(path) == content);
        (self.ledger.files, self.stamps_moved) = (self.ledger.files.union(&now), true);
    }

    /// Adds what differs in the fingerprint, before the files that are often its effect.
    pub fn compare(&mut self, fingerprint: &Fingerprint) {
        if self.has_record() && self.record.fingerprint != *fingerprint {
            self.reasons.splice(..0, self.record.fingerprint.differences(fingerprint));
        }
    }

    pub fn has_record(&self) -> bool {
        !self
            .reasons
            .iter()
            .any(|it| matches!(it, Reason::NeverBuilt | Reason::NoRecord | Reason::EarlierRelease))
    }

    /// `None` if the package is fresh.
    pub fn level(&self) -> Option<RebuildLevel> {
        self.reasons.iter().map(Reason::level).max()
    }

    /// Has [`Self::take_history`] give the history as it was saved, with no task flagged.
    pub fn forget_flags(&mut self) {
        self.history = None;
    }

    /// The history for a build to carry on from. Without one, there is a reason to start anew.
    pub fn take_history(&mut self, package: &PackageName, db: &Db) -> History {
        if self.level() == Some(RebuildLevel::Scratch) {
            return History::default();
        }
        let history = self.history.take().or_else(|| db.history(package));
        if history.is_none() {
            self.reasons.push(Reason::NoRecord);
        }
        history.unwrap_or_default()
    }

    /// For a package that was restored, and is now to be built: assesses the build folder in place
    /// of what is installed. Returns the files that restores have put there.
    pub fn resume(
        &mut self,
        restored: Option<Restored>,
        fingerprint: &Fingerprint,
        scope: &Scope,
    ) -> Vec<PathBuf> {
        let Restored { built, placed } = restored.unwrap_or_default();
        self.reasons.retain(|it| !matches!(it, Reason::Fact { .. } | Reason::Input { .. }));
        match built {
            Some((before, mut history)) => {
                self.reasons.extend(
                    before
                        .differences(fingerprint)
                        .chain(history.check(scope).into_iter().map(Reason::Input)),
                );
                self.reasons.push(Reason::Restored(RebuildLevel::Build));
                self.history = Some(history);
            }
            None => self.reasons.push(Reason::Restored(RebuildLevel::Scratch)),
        }
        placed
    }

    /// Whether the build folder is as the last build or restore left it, where it left it.
    pub fn knows_the_folder(&self) -> bool {
        let is_foreign = |it: &Reason| {
            matches!(it, Reason::BuiltByColcon | Reason::OtherFolder) || it.concerns(Part::Location)
        };
        self.has_record() && !self.reasons.iter().any(is_foreign)
    }

    /// Keeps the new stamps of a fresh package, so that touched files are not read again.
    pub fn keep_stamps(&self, package: &PackageName, db: &Db) -> io::Result<()> {
        if self.stamps_moved && self.reasons.is_empty() {
            db.save_ledger(package, &self.ledger)?;
            self.history.iter().try_for_each(|history| db.save_history(package, history))?;
            db.save_record(package, &self.record)?;
        }
        Ok(())
    }
}
