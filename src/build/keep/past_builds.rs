//! When builds ran that left no inventory: colcon's, and those of earlier releases of devros.

use std::ops::RangeInclusive;
use std::path::Path;
use std::time::Duration;

use crate::build::job::folder::STARTED;
use crate::cache::colcon_traces;
use crate::engine::Moment;
use crate::system::guard;

/// When a file was written, as seen from the builds in its folder.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Timing {
    DuringABuild,
    /// Before the last build, and nothing says when the builds before that one ran.
    Earlier,
    /// Since the start of a build that never ended.
    SinceACrash,
    BetweenBuilds,
}

#[derive(Debug, Default)]
pub struct PastBuilds {
    spans: Vec<RangeInclusive<Moment>>,
    /// Builds that are not among the spans may have run until then.
    unknown_until: Option<Moment>,
    crashed_at: Option<Moment>,
    /// When a file was written. `None` if no build has run.
    clock: Option<fn(&Path) -> Option<Moment>>,
}

impl PastBuilds {
    /// `logs` is the log base. `inventory` is the folder's, which accounts for all builds before it.
    pub fn find(build: &Path, logs: &Path, inventory: Option<&Path>) -> Self {
        let of_colcon = colcon_traces(build).filter_map(|it| Moment::of_modification(&it)).min();
        let ending = build.join("colcon_build.rc");
        let of_devros =
            Moment::of_modification(&build.join(STARTED)).filter(|_| inventory.is_none());
        // With no sign of when it began, the last build is taken to have had no length.
        let ended = || Moment::of_modification(&ending).filter(|_| inventory.is_none());
        let Some(start) = of_colcon.max(of_devros).or_else(ended) else { return Self::default() };
        let end = Moment::of_modification(&ending).filter(|&end| end >= start);

        let since = inventory.and_then(Moment::of_modification);
        let mut spans = logged(logs, build);
        spans.retain(|span| Some(*span.start()) >= since);
        let is_first =
            |span: &RangeInclusive<_>| Moment::of_birth(build).is_some_and(|it| span.contains(&it));
        let are_all_known = since.is_some() || spans.iter().any(is_first);
        spans.extend(end.map(|end| start..=end));
        Self {
            spans,
            unknown_until: (!are_all_known).then_some(start),
            crashed_at: end.is_none().then_some(start),
            clock: Some(Moment::clock_beside(&ending)),
        }
    }

    pub fn are_none(&self) -> bool {
        self.clock.is_none()
    }

    pub fn timing_of(&self, file: &Path) -> Timing {
        match self.clock.and_then(|clock| clock(file)) {
            Some(at) if self.crashed_at.is_some_and(|start| at >= start) => Timing::SinceACrash,
            Some(at) if self.spans.iter().any(|span| span.contains(&at)) => Timing::DuringABuild,
            Some(at) if self.unknown_until.is_some_and(|start| at < start) => Timing::Earlier,
            _ => Timing::BetweenBuilds,
        }
    }
}

/// The runs that have a log of the package that is built in `build`.
fn logged(logs: &Path, build: &Path) -> Vec<RangeInclusive<Moment>> {
    /// A restore runs no command, so its log does not show when it ended.
    const RESTORE: Duration = Duration::from_secs(10);
    let span = |run: &Path| {
        let own = run.join(build.file_name()?);
        let is_restore = own.join("command.log").metadata().ok()?.len() == 0;
        let files = guard::entries(&own).chain([run.join("events.log")]);
        let end = files.filter_map(|it| Moment::of_modification(&it)).max()?;
        // In a copy of the logs, no run has a start.
        let start = Moment::of_birth(run).filter(|&start| start <= end)?;
        Some(start..=if is_restore { end + RESTORE } else { end })
    };
    let is_build =
        |run: &Path| run.file_name().is_some_and(|it| it.to_string_lossy().starts_with("build_"));
    guard::entries(logs).filter(|run| is_build(run)).filter_map(|run| span(&run)).collect()
}
