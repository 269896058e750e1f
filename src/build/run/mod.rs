//! Running the commands of many packages at once, within one budget. Builds and tests share it.

mod budget;
mod children;
mod deadline;
mod invocation;
mod logs;
mod memory;
pub(super) mod past_logs;
mod progress;
mod runner;
mod schedule;

pub use budget::{Budget, Jobs, MakeFlags};
pub use children::Children;
pub use invocation::{Invocation, Stage, quoted};
pub use logs::{Logs, PackageLog};
pub use progress::{Echo, Output, Progress, seconds};
pub use runner::{Failure, Runner, Span};
pub use schedule::{Ending, Schedule};

use super::{Lock, Site};

/// What all the packages of one run share.
pub struct Run {
    pub budget: Budget,
    pub children: Children,
    pub logs: Logs,
    pub progress: Progress,
}

impl Run {
    /// `verb` names the log folder, and `doing` heads the progress line.
    pub fn start(
        site: &Site,
        lock: &Lock,
        (verb, doing): (&'static str, &'static str),
        packages: usize,
        output: Output,
    ) -> std::io::Result<Self> {
        let (workspace, settings) = (&site.workspace, &site.workspace.settings.build);
        let inherited = site.outline.get("MAKEFLAGS").unwrap_or_default().to_string_lossy();
        let make_flags =
            inherited.split_whitespace().chain(settings.make_flags.iter().map(String::as_str));
        // MAKEFLAGS is how people short of memory hold a build back, so it beats a file's number.
        let typed = settings.jobs.filter(|_| workspace.layers.is_typed("build.jobs"));
        let jobs = typed.or(MakeFlags::parse(make_flags).jobs).or(settings.jobs);
        let stays_here = settings
            .launcher
            .as_ref()
            .is_none_or(|launcher| launcher.rsplit('/').next() == Some("ccache"));
        let distributes = !stays_here
            || (settings.launcher.is_some() && site.outline.non_empty("CCACHE_PREFIX").is_some());
        Ok(Self {
            budget: Budget::new(jobs.map_or_else(Budget::cores, Into::into), distributes)?,
            children: Children::new(lock.file())?,
            logs: Logs::new(workspace, verb),
            progress: Progress::new(doing, packages, output),
        })
    }
}
