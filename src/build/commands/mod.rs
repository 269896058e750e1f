//! The commands of a package's build: each compile, link and generator.
//!
//! Each is [held](Held) as it starts. If the store has a run of it whose inputs hold, its files and
//! its output are put in place, and it ends there. Otherwise it runs when and where there is room, and
//! is kept. The build tool sees only a command that has ended, so the folder is as colcon would have it.
//!
//! The rules of [`tools`] say what a command has used, as they do for a package. So a command that
//! was spared gives its task the same inputs as one that ran.

mod clock;
mod headers;
mod listing;
mod peaks;
mod probes;
mod run;
mod site;
mod stored;

use std::io;
use std::ops::AddAssign;
use std::sync::Mutex;

pub use headers::files as precompiled_files;
pub use listing::Listing;
use run::Runs;
pub use site::Site;
pub use stored::{Stored, Use};

use crate::engine::{AwaitedFiles, Inspector, Phase};
use crate::exec;
use crate::system::{locked, paths, read};
use crate::tools::{self, CommandLine};
use crate::trace::{Held, Needs, RuleId, Start};

/// What has become of the commands of build phases.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Counts {
    pub ran: usize,
    pub spared: usize,
    /// Of those that ran, the compiles that another machine has done.
    pub elsewhere: usize,
}

impl AddAssign for Counts {
    fn add_assign(&mut self, other: Self) {
        self.ran += other.ran;
        self.spared += other.spared;
        self.elsewhere += other.elsewhere;
    }
}

/// One package's, for one build.
pub struct Commands<'a> {
    site: &'a Site<'a>,
    stored: Option<Stored<'a>>,
    runs: Runs<'a>,
    awaited: Mutex<AwaitedFiles>,
    counts: Mutex<Counts>,
}

/// Those of one run of a phase.
pub struct OfPhase<'c, 'a> {
    commands: &'c Commands<'a>,
    phase: Phase,
}

impl<'a> Commands<'a> {
    pub fn new(site: &'a Site<'a>, stored: Option<Stored<'a>>) -> io::Result<Self> {
        site.remove_scratches()?;
        if let Some(messages) = &site.messages
            && !stored.as_ref().is_some_and(Stored::is_asked)
        {
            messages.forget()?;
        }
        Ok(Self {
            site,
            stored,
            runs: Runs::new(site),
            awaited: Mutex::default(),
            counts: Mutex::default(),
        })
    }

    /// An install step has none, as it must see the tree that it writes to.
    pub fn of(&self, phase: Phase) -> Option<OfPhase<'_, 'a>> {
        let has_any = phase == Phase::Build || (phase == Phase::Configure && self.stored.is_some());
        has_any.then_some(OfPhase { commands: self, phase })
    }

    pub fn await_files(&self, awaited: AwaitedFiles) {
        *locked(&self.awaited) = awaited;
    }

    /// Gives their former times to the files that a rule of make's has written again unchanged. Its
    /// target keeps the new one, or make would run the rule for ever.
    fn turn_back_times(&self, start: &Start) -> io::Result<()> {
        let target = paths::normalize(&start.folder.join(start.rule));
        let mut awaited = locked(&self.awaited);
        let Some(files) = awaited.get_mut(&RuleId::of(&target)) else { return Ok(()) };
        let inspector = Inspector::new();
        let scope = self.site.overlay.scope(&self.site.places, &inspector);
        for file in files.extract_if(.., |it| it.path != target && it.path.exists()) {
            if let Some(time) = file.former_time(&scope) {
                read::open(&file.path)?.file().set_modified(time)?;
            }
        }
        self.site.clock.end().map(drop)
    }

    /// Saves what the next build and `store push` are to know.
    pub fn finish(&self) -> io::Result<Counts> {
        self.site.remove_scratches()?;
        self.runs.save_peaks()?;
        self.stored.iter().try_for_each(Stored::save_listing)?;
        Ok(*locked(&self.counts))
    }
}

impl OfPhase<'_, '_> {
    fn count(&self, counts: Counts) {
        if self.phase == Phase::Build {
            *locked(&self.commands.counts) += counts;
        }
    }
}

impl exec::Commands for OfPhase<'_, '_> {
    fn needs(&self) -> fn(&Start) -> Needs {
        if self.phase == Phase::Build { tools::needs_in_build } else { tools::needs_in_configure }
    }

    fn attend(&self, held: Held) -> io::Result<()> {
        let Commands { stored, runs, .. } = self.commands;
        let line = CommandLine::of(&held.start()?);
        if let Some(compile) = runs.make_way_for(&held) {
            return runs.for_launcher(held, &line, compile);
        }
        let is_probe = probes::is_probe(self.commands.site, &line, self.phase);
        let stored = stored.as_ref().filter(|_| !held.has_input);
        let mut entry = stored.map(|it| it.entry(&held, is_probe)).transpose()?;
        if let Some(entry) = &mut entry
            && entry.restore(self.phase)?
        {
            self.count(Counts { spared: 1, ..Counts::default() });
            self.commands.turn_back_times(&held.start()?)?;
            return held.spare();
        }
        let run =
            if is_probe { runs.probe(&held, &line) } else { runs.run(&held, &line, self.phase) }?;
        self.count(Counts { ran: 1, spared: 0, elsewhere: run.is_elsewhere.into() });
        if let Some(entry) = entry {
            // It will only run again.
            let _ = entry.keep(&run, &line);
        }
        let turned = self.commands.turn_back_times(&held.start()?);
        held.end(run.ran).and(turned)
    }
}
