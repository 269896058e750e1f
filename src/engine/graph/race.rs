//! Inputs that changed while a run may have been using them.
//!
//! A state is taken after the run, so the run may have seen another. Then the state becomes unknown,
//! and the task runs again.

use std::collections::HashSet;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use super::entry::Entry;
use super::sources::is_in_git_folder;
use crate::engine::Moment;
use crate::engine::state::{Scope, State};
use crate::trace::{Aspect, Input, Seen, Zone};

/// How a run went.
pub struct Run<'a> {
    /// When the package's build began.
    pub build_began: Moment,
    /// When this run of the phase did.
    pub began: Moment,
    /// All that the package's build has written so far.
    pub written: &'a HashSet<PathBuf>,
    /// Whether a path lies in fetched sources, which the user may edit like any others.
    pub is_fetched: &'a dyn Fn(&Path) -> bool,
    pub has_succeeded: bool,
    /// Whether it was asked for one target only.
    pub is_partial: bool,
}

/// What is known of one input besides its state.
pub(super) struct Race<'a> {
    pub seen: &'a Seen,
    /// Whether it had this state before the run too.
    pub is_as_before: bool,
    /// Whether the run itself has written it.
    pub is_written: bool,
    /// The files among the sources that an earlier run had made.
    pub made_before: &'a [PathBuf],
}

impl Entry {
    pub(super) fn doubt_if_raced(&mut self, race: &Race, run: &Run, scope: &Scope) {
        let Race { seen, is_as_before, is_written, made_before } = *race;
        let (inspector, Input { aspect, path }) = (scope.inspector, &self.input);
        if !aspect.is_on_disk() || (self.state == State::Missing && seen.existed != Some(true)) {
            return;
        }
        let (status, now) = (inspector.status(path), Moment::now());
        let is_recent = |moment: Moment| moment.may_be_between(run.build_began, now);
        let has_moved =
            |path: &Path| inspector.status(path).stamps().any(|it| is_recent(it.changed));
        if scope.places.zone(path) == Zone::Build {
            // A rule that touches its output means others to take that as news.
            let touched = status.stamp.filter(|it| it.changed.may_be_between(run.began, now));
            self.modified = touched.map_or(self.modified, |it| it.modified.min(now));
            let may_be_edit = aspect.is_read() && !is_written && !is_in_git_folder(path);
            if touched.is_some_and(|it| it.kind().is_file())
                && may_be_edit
                && (run.is_fetched)(path)
            {
                self.state = State::Unknown;
            }
            return;
        }
        // As when `current` is pointed at another release of an SDK, or two folders are swapped.
        let is_switched = |folder: &Path| {
            let status = inspector.status(folder);
            let is_moved =
                status.stamp.is_some_and(|it| is_recent(it.changed) && !is_recent(it.modified));
            let is_relinked = status.link.is_some_and(|it| is_recent(it.changed));
            (is_moved || is_relinked) && !run.written.contains(folder)
        };
        let is_doubtful = match &self.state {
            _ if scope.places.zone(path) != Zone::Install
                && path.ancestors().skip(1).any(is_switched) =>
            {
                true
            }
            _ if run.written.contains(path) => seen.is_overtaken && !is_as_before,
            State::Missing => {
                let is_scratch = path.parent() == Some(&std::env::temp_dir()) || !aspect.is_read();
                !is_scratch && has_moved(inspector.nearest_above(path).0)
            }
            State::Names(names, _) => names.iter().map(|name| path.join(name)).any(|file| {
                let born = || file.symlink_metadata().ok()?.created().ok().map(Moment::from);
                let is_too_late = seen.is_overtaken && !made_before.contains(&file);
                file.parent().is_some_and(has_moved)
                    && (is_too_late || !run.written.contains(&file))
                    && born().is_some_and(is_recent)
            }),
            State::Digest(_) if *aspect == Aspect::Route => false,
            State::Digest(_) => {
                // A new hard link moves only the change time.
                let is_linked = || is_as_before || path.metadata().is_ok_and(|it| it.nlink() > 1);
                has_moved(path)
                    && !(is_linked() && status.stamps().all(|it| !is_recent(it.modified)))
            }
            _ => seen.existed == Some(false) && has_moved(path) && !is_as_before,
        };
        if is_doubtful {
            self.state = State::Unknown;
        }
    }
}
