//! Running a command: here when there is a core and memory for it, or on a helper.

use std::collections::HashMap;
use std::ffi::OsStr;
use std::io;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::SystemTime;

use jobserver::Acquired;

use super::headers;
use super::peaks::{Forecast, Subject};
use super::site::Site;
use crate::engine::Phase;
use crate::exec::{Helpers, Room, Seat};
use crate::system::locked;
use crate::tools::{self, CommandLine};
use crate::trace::{Account, Held, Log, Output, ProcessId, Ran, Substitute};

/// A command that has run to its end.
pub struct Run {
    pub ran: Ran,
    /// `None` if a note may be missing.
    pub log: Option<Log>,
    /// By the disk's clock.
    pub ended: SystemTime,
    pub is_elsewhere: bool,
}

/// A compile, as the commands see it that a launcher starts for it.
#[derive(Default)]
pub struct Compile {
    peak: AtomicU64,
    has_engine_run: AtomicBool,
    has_compiler_run: AtomicBool,
}

/// A running command's core and memory.
type Share<'a> = (Option<Acquired>, Seat<'a>);

struct Running<'a> {
    share: Option<Share<'a>>,
    compile: Option<Arc<Compile>>,
}

pub struct Runs<'a> {
    site: &'a Site<'a>,
    forecast: Forecast<'a>,
    running: Mutex<HashMap<ProcessId, Running<'a>>>,
}

/// One attempt at a command.
#[derive(Default)]
struct Attempt<'s> {
    substitute: Option<Substitute>,
    /// What the substitute uses without a note of it.
    account: Option<Account>,
    goes_on: Option<&'s dyn Fn() -> bool>,
}

impl<'a> Runs<'a> {
    pub fn new(site: &'a Site<'a>) -> Self {
        Self { site, forecast: Forecast::new(site), running: Mutex::default() }
    }

    pub fn save_peaks(&self) -> io::Result<()> {
        self.forecast.save()
    }

    /// A command that starts others leaves the work to them, and so its share. Returns the compile
    /// that this one is a part of.
    pub fn make_way_for(&self, held: &Held) -> Option<Arc<Compile>> {
        let mut running = locked(&self.running);
        let outer = running.get_mut(&held.outer()?)?;
        outer.share = None;
        outer.compile.clone()
    }

    fn share(&self, peak: u64, takes_core: bool) -> io::Result<Share<'a>> {
        let executor = self.site.executor;
        let core = if takes_core { executor.budget.local_core()? } else { None };
        Ok((core, executor.room.enter(peak)))
    }

    fn while_running<T>(&self, held: &Held, running: Running<'a>, work: impl FnOnce() -> T) -> T {
        locked(&self.running).insert(held.id(), running);
        let outcome = work();
        locked(&self.running).remove(&held.id());
        outcome
    }

    /// For what a launcher starts on this machine: the preprocessor, the compiler, or an engine.
    pub fn for_launcher(
        &self,
        held: Held,
        line: &CommandLine,
        compile: Arc<Compile>,
    ) -> io::Result<()> {
        let share = if self.is_engine(line) {
            compile.has_engine_run.store(true, Relaxed);
            None
        } else if line.has("-c") && !line.has("-E") {
            compile.has_compiler_run.store(true, Relaxed);
            Some(self.share(compile.peak.load(Relaxed), true)?)
        } else {
            Some(self.share(0, true)?)
        };
        let running = Running { share, compile: Some(compile) };
        let ran = self.while_running(&held, running, || held.run(None, Output::Direct, || true))?;
        held.end(ran)
    }

    fn is_engine(&self, line: &CommandLine) -> bool {
        let helpers = self.site.executor.helpers.as_ref();
        helpers
            .zip(line.words.first())
            .is_some_and(|(it, word)| Path::new(word).ends_with(it.engine.program()))
    }

    /// The compiler, if the line has the launcher compile with it.
    fn launched<'l>(&self, line: &'l CommandLine) -> Option<&'l OsStr> {
        let launcher = self.site.context.workspace.settings.build.launcher.as_ref()?;
        line.after(launcher).filter(|_| line.is_compile())
    }

    pub fn run(&self, held: &Held, line: &CommandLine, phase: Phase) -> io::Result<Run> {
        // The configure step has a core already.
        if phase != Phase::Build {
            return self.attempt(held, Output::Shown, Attempt::default());
        }
        let subject = Subject::of(&held.start()?, line);
        let run = self.run_with(held, line, subject, self.forecast.of(subject))?;
        let is_killed = run.ran.status.signal() == Some(libc::SIGKILL)
            || (!run.ran.status.success() && run.log.as_ref().is_some_and(tools::was_killed));
        if !is_killed || !run.ran.is_withheld || self.site.executor.children.are_stopped() {
            return Ok(run);
        }
        held.take_back()?;
        self.run_with(held, line, subject, Room::ALL)
    }

    /// See [`probes`](super::probes).
    pub fn probe(&self, held: &Held, line: &CommandLine) -> io::Result<Run> {
        let mut substitute = line.substitute(line.words.clone(), &held.environment);
        substitute.folder = self.site.context.private("");
        self.attempt(
            held,
            Output::Shown,
            Attempt { substitute: Some(substitute), ..Attempt::default() },
        )
    }

    fn run_with(
        &self,
        held: &Held,
        line: &CommandLine,
        subject: Subject,
        peak: u64,
    ) -> io::Result<Run> {
        let compile = Arc::new(Compile { peak: peak.into(), ..Compile::default() });
        let (compiler, helpers) = (self.launched(line), self.site.executor.helpers.as_ref());
        let running =
            |share| Running { share, compile: line.is_compile().then(|| Arc::clone(&compile)) };
        let run = if let Some((compiler, helpers)) = compiler.zip(helpers) {
            let send = || self.send(held, line, helpers, compiler, &compile);
            self.while_running(held, running(None), send)?
        } else {
            // A launcher that devros does not know may compile elsewhere too.
            let share = self.share(peak, compiler.is_none())?;
            let output = if line.is_compile_or_link() { Output::Withheld } else { Output::Shown };
            let run = || self.run_here(held, line, output);
            self.while_running(held, running(Some(share)), run)?
        };
        if !run.is_elsewhere {
            self.forecast.note(subject, run.ran.peak);
        }
        Ok(run)
    }

    fn run_here(&self, held: &Held, line: &CommandLine, output: Output) -> io::Result<Run> {
        let attempt = self.quickest(held, line)?;
        let is_precompiled = attempt.account.is_some();
        let run = self.attempt(held, output, attempt)?;
        // Precompiled headers lose their pragmas, so a message may be one that was to be silenced.
        let is_in_doubt = is_precompiled && run.ran.is_withheld && !run.ran.printed[1].is_empty();
        if !is_in_doubt || self.site.executor.children.are_stopped() {
            return Ok(run);
        }
        held.take_back()?;
        self.attempt(held, output, Attempt::default())
    }

    fn quickest(&self, held: &Held, line: &CommandLine) -> io::Result<Attempt<'static>> {
        let Some(messages) = self.site.messages.as_ref().filter(|_| line.is_plain) else {
            return Ok(Attempt::default());
        };
        if let Some(opening) = messages.opening_of(line) {
            let (substitute, account) =
                headers::precompiled(self.site, held, line, &opening)?.unzip();
            return Ok(Attempt { substitute, account, goes_on: None });
        }
        Ok(Attempt {
            substitute: messages.generator(line, &held.environment)?,
            ..Attempt::default()
        })
    }

    /// Has a helper compile it. If none does, it is compiled here, as it is if it has an error: the
    /// helper's messages would be about preprocessed code.
    fn send(
        &self,
        held: &Held,
        line: &CommandLine,
        helpers: &Helpers,
        compiler: &OsStr,
        compile: &Compile,
    ) -> io::Result<Run> {
        const MOST_HELPERS: usize = 3;
        let (engine, start) = (helpers.engine, held.start()?);
        let with = |variables: &[(&str, &str)]| {
            let mut substitute = line.again(&start, &held.environment);
            variables.iter().for_each(|(name, value)| substitute.environment.set(name, value));
            Some(substitute)
        };
        let tries = if line.is_for_this_processor() { 0 } else { MOST_HELPERS };
        for slot in (0..tries).map_while(|_| helpers.take(compiler)) {
            let variables = Vec::from_iter(slot.host().variables.iter().map(|it| (it.0, &*it.1)));
            let goes_on = || slot.is_alive();
            let attempt =
                Attempt { substitute: with(&variables), account: None, goes_on: Some(&goes_on) };
            let mut run = self.attempt(held, Output::Withheld, attempt)?;
            let is_here = compile.has_compiler_run.swap(false, Relaxed);
            if run.ran.status.success() || is_here || !run.ran.is_withheld {
                slot.note_answer();
                run.is_elsewhere =
                    !is_here && (self.is_engine(line) || compile.has_engine_run.load(Relaxed));
                let lines = run.ran.printed[1].split_inclusive(|&it| it == b'\n');
                run.ran.printed[1] =
                    Vec::from_iter(lines.filter(|it| !engine.is_own_message(it))).concat();
                return Ok(run);
            }
            held.take_back()?;
            if !engine.has_failed_itself(run.ran.status)
                || self.site.executor.children.are_stopped()
            {
                break;
            }
            slot.note_failure();
        }
        let attempt = Attempt { substitute: with(&[engine.to_stay_here()]), ..Attempt::default() };
        self.attempt(held, Output::Withheld, attempt)
    }

    fn attempt(&self, held: &Held, output: Output, attempt: Attempt) -> io::Result<Run> {
        let Attempt { substitute, account, goes_on } = attempt;
        let began = self.site.clock.begin()?;
        let ran = held.run(substitute.as_ref(), output, || goes_on.is_none_or(|it| it()))?;
        let ended = self.site.clock.end()?;
        account.iter().try_for_each(|it| held.account_for(it))?;
        Ok(Run { ran, log: held.log(began), ended, is_elsewhere: false })
    }
}
