//! Writing down how a build or a restore has ended.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use super::{Job, env_script};
use crate::build::BuildFolder;
use crate::build::install::scan::JOURNAL;
use crate::build::report::remarks::Remarks;
use crate::cache::{Ledger, Record};
use crate::engine::{Digest, FileSet, History, Inspector, Shortcut};
use crate::exec::Failure;
use crate::report::Result;
use crate::system::write::{self, Mode};
use crate::system::{Environment, guard};
use crate::trace::Dismissal;

impl Job<'_> {
    /// What is kept however the build ended: the ledger, `env.sh`, and the code that colcon's
    /// selection reads.
    pub(super) fn note_ending(
        &self,
        outcome: &Result<(), Failure>,
        ledger: &Ledger,
        environment: &Environment,
    ) -> Result<()> {
        let code = match outcome {
            Err(Failure::Stopped { .. }) => "SIGINT".into(),
            other => other.as_ref().err().map_or(0, Failure::code).to_string(),
        };
        self.overlay.db.save_ledger(&self.context.package.name, ledger)?;
        guard::remove_built(&self.context.build.join(JOURNAL))?;
        BuildFolder::settle(&self.context.build)?;
        env_script::write(self.overlay, &self.context.build, environment)?;
        Ok(write::replace(&self.context.build.join("colcon_build.rc"), code + "\n", Mode::Plain)?)
    }

    /// An incremental build runs only some tasks, so it adds to what earlier ones have dismissed.
    pub(super) fn save_dismissed(
        &self,
        mut dismissed: BTreeMap<PathBuf, Dismissal>,
        is_from_scratch: bool,
        environment: &Environment,
    ) -> Result<()> {
        let (db, name) = (&self.overlay.db, &self.context.package.name);
        let earlier = if is_from_scratch { Default::default() } else { db.dismissed(name) };
        self.overlay.secrets.strike_from(&mut dismissed, environment);
        Ok(db.save_dismissed(name, &earlier.with(dismissed))?)
    }

    /// Saves the history, and returns the record for it. A change to `extras` is a reason to build.
    pub(super) fn record(
        &self,
        is_installed: bool,
        history: &History,
        written: &HashSet<PathBuf>,
        mut extras: Vec<PathBuf>,
        remarks: &mut Remarks,
    ) -> Result<Record> {
        let (overlay, context, name) = (self.overlay, &self.context, &self.context.package.name);
        let (places, before) = (overlay.places(context), &self.assessment.record.written);
        let sources = written.iter().filter(|it| places.is_source(it) && it.is_file());
        let sources =
            sources.filter_map(|it| Some(it.strip_prefix(&places.source).ok()?.to_owned()));
        remarks.written = sources.filter(|it| !before.contains(it)).collect();
        remarks.written.sort_unstable();
        let gaps = history.gaps().map(str::to_owned);
        remarks.gaps = Vec::from_iter(BTreeSet::from_iter(gaps));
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

        overlay.db.save_history(name, history)?;
        extras.push(env_script::path(&context.build));
        if is_installed {
            extras
                .push(overlay.db.save_summary(name, record.key(history, &places, &overlay.roots))?);
        }
        let observe = |paths| FileSet::default().observe(Path::new("/"), paths, &Inspector::new());
        (record.marker, record.extras) = (observe(vec![context.marker()]), observe(extras));
        Ok(record)
    }

    /// `unchanged` is its history, if the inspector has found that so. Returns the hooks' digest.
    pub(super) fn save_record(
        &self,
        mut record: Record,
        unchanged: Option<&History>,
        inspector: &Inspector,
    ) -> Result<Digest> {
        let places = self.overlay.places(&self.context);
        record.shortcut =
            unchanged.and_then(|it| Shortcut::of(it, &self.overlay.scope(&places, inspector)));
        self.overlay.db.save_record(&self.context.package.name, &record)?;
        Ok(record.hooks)
    }
}
