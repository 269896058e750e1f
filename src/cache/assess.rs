//! Comparing a package with the record of its last build. The same comparison decides whether to
//! build and explains why, so the two cannot disagree.

use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use super::{
    Change, Digest, FileSet, Fingerprint, Inspector, Ledger, Part, Reach, Reason, Record, Role,
    Sources, Standing, Store,
};
use crate::package::PackageName;
use crate::system::Environment;

/// colcon writes one of these in the build folder as it starts on a package. devros removes them.
pub fn colcon_traces(build: &Path) -> impl Iterator<Item = PathBuf> {
    let names = ["colcon_command_prefix_build.sh", "colcon_command_prefix_setup_py.sh"];
    names.into_iter().map(|name| build.join(name)).filter(|file| file.exists())
}

/// A package and its folders.
pub struct Subject<'a> {
    pub name: &'a PackageName,
    pub source: &'a Path,
    pub build: &'a Path,
    pub install_base: &'a Path,
    /// What is never a source, though it may lie in the source folder.
    pub excluded: &'a [PathBuf],
    pub environment: &'a Environment,
}

impl Subject<'_> {
    pub fn variable(&self, name: &str) -> Option<Digest> {
        self.environment.get(name).map(|value| Digest::of([value.as_bytes()]))
    }
}

pub struct Assessment {
    /// Empty if the package is fresh.
    pub reasons: Vec<Reason>,
    /// The last record, with its files as they are now. Empty if there was none.
    pub record: Record,
    pub ledger: Ledger,
    stamps_moved: bool,
}

impl Assessment {
    /// Examines the files. [`Self::compare`] completes the assessment.
    pub fn of_files(subject: &Subject, store: &Store, inspector: &Inspector) -> Self {
        let (record, ledger) = (store.record(subject.name), store.ledger(subject.name));
        let by_colcon = colcon_traces(subject.build).next().is_some();
        let mut reasons = Vec::from_iter(by_colcon.then_some(Reason::BuiltByColcon));
        let (record, ledger) = match (record, ledger) {
            (Some(record), Some(ledger)) => (record, ledger),
            (record, ledger) => {
                let is_new = record.is_none() && ledger.is_none();
                reasons.push(if is_new { Reason::NeverBuilt } else { Reason::NoRecord });
                let (record, ledger) = (Record::default(), ledger.unwrap_or_default());
                return Self { reasons, record, ledger, stamps_moved: false };
            }
        };
        let mut this = Self { reasons, record, ledger, stamps_moved: false };
        this.examine(subject, by_colcon, inspector);
        this
    }

    fn examine(&mut self, subject: &Subject, by_colcon: bool, inspector: &Inspector) {
        let mut note = |role, base: &Path, before: &FileSet, now: &FileSet| {
            self.stamps_moved = true;
            let reason =
                |(path, change)| Reason::File { role, path: base.join::<&Path>(path), change };
            self.reasons.extend(before.changes(now).map(reason));
            if by_colcon && matches!(role, Role::Rule | Role::Script) {
                // colcon may have compiled other contents, since replaced by the recorded ones.
                let touched =
                    before.touched(now).filter(|it| !it.starts_with(subject.install_base));
                self.reasons.extend(touched.map(|path| reason((path, Change::Edited))));
            }
        };
        if let Some(now) = self.record.sources.again(subject.source, subject.excluded, inspector) {
            note(Role::Source, subject.source, &self.record.sources.files, &now.files);
            self.record.sources = now;
        }
        for (role, files) in &mut self.record.inputs {
            if let Some(now) = files.again(subject.source, inspector) {
                note(*role, subject.source, files, &now);
                *files = now;
            }
        }
        if let Some(now) = self.ledger.files.again(subject.install_base, inspector) {
            note(Role::Installed, subject.install_base, &self.ledger.files, &now);
            // A changed file must stay as recorded, or pruning would take it for the build's own.
            let mut unchanged = now;
            unchanged.retain(|path, content| self.ledger.files.content(path) == content);
            self.ledger.files = self.ledger.files.union(&unchanged);
        }
        for (name, before) in &self.record.variables {
            let now = subject.variable(name);
            if now != *before {
                // The value may be a secret, so only its digest is ever kept or shown.
                let shown =
                    |value: Option<Digest>| value.map(|it| format!("digest {:.8}", it.to_string()));
                let (name, before, now) = (name.clone(), shown(*before), shown(now));
                self.reasons.push(Reason::Fact { part: Part::SearchVariable, name, before, now });
            }
        }
        if self.record.standing == Standing::Incomplete {
            self.reasons.push(Reason::Incomplete);
        }
    }

    /// Adds what differs in the fingerprint, before the files that are often its effect.
    pub fn compare(&mut self, fingerprint: &Fingerprint) {
        if self.has_record() && self.record.fingerprint != *fingerprint {
            self.reasons.splice(..0, self.record.fingerprint.differences(fingerprint));
        }
    }

    pub fn has_record(&self) -> bool {
        !self.reasons.iter().any(|reason| matches!(reason, Reason::NeverBuilt | Reason::NoRecord))
    }

    /// `None` if the package is fresh.
    pub fn reach(&self) -> Option<Reach> {
        self.reasons.iter().map(Reason::reach).max()
    }

    /// The sources as they are now.
    pub fn sources(&self, subject: &Subject) -> Sources {
        let known = &self.record.sources;
        known
            .again(subject.source, subject.excluded, &Inspector::new())
            .unwrap_or_else(|| known.clone())
    }

    /// Keeps the new stamps of a fresh package, so that touched files are not read again.
    pub fn keep_stamps(&self, package: &PackageName, store: &Store) -> io::Result<()> {
        if self.stamps_moved && self.reasons.is_empty() {
            store.save_ledger(package, &self.ledger)?;
            store.save_record(package, &self.record)?;
        }
        Ok(())
    }
}
