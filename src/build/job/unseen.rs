//! Accounting for work that was not seen: files of unknown origin, and the coarse rule for a task
//! that could not be watched.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::state::Phases;
use crate::engine::{Moment, Phase};
use crate::system::paths;
use crate::trace::{Seen, Trace, Zone};

pub struct Unseen<'a> {
    pub phases: &'a Phases<'a>,
    pub phase: Phase,
}

pub struct Account {
    /// The files in the build folder that the run has relied on and no watched build made, as after
    /// `make` by hand. Nobody knows what those were made from.
    pub foreign: Vec<PathBuf>,
    /// If the run has a gap, the files that it is assumed to have written.
    pub assumed: Option<Vec<PathBuf>>,
}

impl Unseen<'_> {
    pub fn account_for(&self, trace: &mut Trace) -> Account {
        let Phases { history, places, began, keeper, written, .. } = self.phases;
        let made: HashSet<&Path> = history.graphs().iter().flat_map(|graph| graph.made()).collect();
        let is_stray = |path: &Path| {
            !made.contains(path)
                && !trace.written.contains(path)
                && !written.contains(path)
                && places.zone(path) == Zone::Build
                && path.symlink_metadata().is_ok_and(|it| !it.is_dir())
        };
        let is_recent =
            |path: &Path| Moment::of_change(path) >= Some(*began) && !keeper.is_users(path);
        let read = trace
            .inputs
            .iter()
            .filter(|it| it.input.aspect.is_read() && !it.is_only_measured)
            .map(|it| &it.input.path);
        // CMake looks over what is in its folder as it configures, and relies on none of it.
        let counts = |path: &&PathBuf| self.phase != Phase::Configure || keeper.can_hide(path);
        let is_edit = |path: &Path| keeper.is_users(path) && keeper.is_in_download(path);
        let used = read.chain(trace.wanted.keys()).filter(|it| paths::is_within(it, &places.build));
        let used = used.filter(counts).filter(|it| is_stray(it) && !is_edit(it));
        let (recent, foreign): (Vec<_>, Vec<_>) = used.cloned().partition(|it| is_recent(it));

        let has_gap = trace.tasks.iter().any(|task| task.gap.is_some());
        let surprise = recent.first().filter(|_| !has_gap).map(|file| {
            format!("{} was written unseen", paths::shown(file, &places.build).display())
        });
        if !has_gap && surprise.is_none() {
            return Account { foreign, assumed: None };
        }
        let all = WalkDir::new(&places.build).into_iter().flatten().map(|it| it.into_path());
        let mut strays: Vec<_> = all.filter(|it| is_stray(it) && is_recent(it)).collect();
        trace.tasks[0].gap = trace.tasks[0].gap.take().or(surprise);
        self.assume_the_worst(trace, strays.clone());
        // That the build went on to use a new file shows whose it is. An old one has only had its
        // mode changed, or been moved here.
        let is_new = |file: &PathBuf| Moment::of_birth(file).is_none_or(|it| it >= *began);
        let recent = HashSet::<_>::from_iter(recent.into_iter().filter(is_new));
        strays.retain(|file| !recent.contains(file));
        Account { foreign, assumed: Some(strays) }
    }

    /// Each task with a gap may have read any of the coarse inputs, and written any of the `strays`.
    fn assume_the_worst(&self, trace: &mut Trace, strays: Vec<PathBuf>) {
        let first = trace.inputs.len() as u32;
        let program: std::sync::Arc<str> =
            "a program that cannot be watched, for all that is known".into();
        let seen = |input| Seen::new(input, program.clone());
        let Phases { overlay, graph, id, .. } = self.phases;
        let inputs = overlay
            .coarse_inputs(graph, *id)
            .into_iter()
            .filter(|it| !trace.written.contains(&it.path));
        trace.inputs.extend(Vec::from_iter(inputs.map(seen)));
        for task in trace.tasks.iter_mut().filter(|task| task.gap.is_some()) {
            task.inputs.extend(first..trace.inputs.len() as u32);
            task.outputs.extend(strays.iter().cloned());
        }
        trace.written.extend(strays);
    }
}
