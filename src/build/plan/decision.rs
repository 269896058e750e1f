//! Whether one package is to be built, and why. Builds, dry runs and `list` all ask here.
//!
//! It has two halves, because only the second needs the dependencies: so a plan can examine the disk
//! for all packages at once.

use super::fingerprint;
use crate::build::{Context, Overlay, types};
use crate::cache::{Assessment, Fingerprint, Part, Reason, RebuildLevel, Record};
use crate::engine::{Digest, Inspector};
use crate::package::PackageName;

/// All that can be known of a package without its dependencies' hooks.
pub struct Examination {
    /// The fingerprint of its record has only the hooks left.
    assessment: Assessment,
    fingerprint: Fingerprint,
}

/// The package is fresh if the assessment has no reasons.
pub struct Decision {
    pub assessment: Assessment,
    /// For the record of a build that follows.
    pub fingerprint: Fingerprint,
}

impl Decision {
    /// Enough for the package's key in the store, which takes no look at the disk.
    pub fn in_advance(
        overlay: &Overlay,
        context: &Context,
        shared: &Fingerprint,
        hooks: &[(&PackageName, Digest)],
    ) -> Self {
        let fingerprint = own_fingerprint(overlay, context, shared);
        Examination { assessment: Assessment::default(), fingerprint }.decide(context, true, hooks)
    }
}

/// An unknown type matches no record, and is refused before it is built.
fn own_fingerprint(overlay: &Overlay, context: &Context, shared: &Fingerprint) -> Fingerprint {
    let kind = types::of(context.package, &overlay.workspace.settings.build);
    kind.map(|kind| fingerprint::own(shared, overlay, context, kind)).unwrap_or_default()
}

impl Examination {
    /// `keeps_stamps` saves the new stamps of unchanged files, and needs the lock.
    pub fn of(
        overlay: &Overlay,
        context: &Context,
        shared: &Fingerprint,
        inspector: &Inspector,
        keeps_stamps: bool,
    ) -> Self {
        let mut assessment = overlay.assess(context, inspector);
        if keeps_stamps {
            // Failing to keep them costs only time.
            let _ = assessment.keep_stamps(&context.package.name, &overlay.db);
        }
        let (db, name) = (&overlay.db, &context.package.name);
        if db.is_restored(name) && (context.is_tested() || db.is_pinned(name)) {
            assessment.reasons.push(Reason::Restored(RebuildLevel::Build));
        }
        let fingerprint = own_fingerprint(overlay, context, shared);
        let hooks = assessment.record.fingerprint.take_dependencies();
        assessment.compare(&fingerprint);
        assessment.record.fingerprint = hooks;
        Self { assessment, fingerprint }
    }

    /// Less what only a job needs, so that thousands can be held at once.
    pub fn in_brief(self) -> Self {
        let Assessment { reasons, record, ledger, .. } = self.assessment;
        let Record { fingerprint, hooks, .. } = record;
        let mut assessment = Assessment::default();
        assessment.reasons = reasons;
        assessment.record = Record { fingerprint, hooks, ..Record::default() };
        assessment.ledger.duration = ledger.duration;
        Self { assessment, fingerprint: Fingerprint::default() }
    }

    /// `hooks` are the dependencies' as they are now.
    pub fn decide(
        self,
        context: &Context,
        is_selected: bool,
        hooks: &[(&PackageName, Digest)],
    ) -> Decision {
        let Self { mut assessment, mut fingerprint } = self;
        let mut now = Fingerprint::default();
        for (name, digest) in hooks {
            now.add(Part::Hooks, name, digest);
            fingerprint.add(Part::Hooks, name, digest);
        }
        assessment.compare(&now);
        assessment.reasons.extend(context.forced(is_selected));
        Decision { assessment, fingerprint }
    }
}
