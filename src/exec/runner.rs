//! Running one package's commands, with their output going to its log.

use std::io::{self, Write};
use std::os::fd::OwnedFd;
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc;
use std::time::Instant;

use rustix::event::{PollFd, PollFlags, Timespec, poll};

use super::deadline::Deadline;
use super::{Event, Executor, Invocation, PackageLog, Stage, Stream};
use crate::package::PackageName;
use crate::report::Error;
use crate::system::{Environment, write};
use crate::tools;
use crate::trace::{Arrival, FormerTime, Held, Needs, Options, Places, Start, Trace, Watch};

#[derive(Debug)]
pub enum Failure {
    /// A command ended badly. Its output is the last in the log.
    Command {
        stage: Stage,
        status: ExitStatus,
    },
    /// The run was stopped. `in_order` unless the tools had to be killed.
    Stopped {
        in_order: bool,
    },
    /// A command ran past its [`Invocation::timeout`].
    TimedOut,
    /// The build folder has turned out unfit to carry on from, for this reason.
    NeedsEmptyFolder(&'static str),
    Other(Error),
}

impl<E: Into<Error>> From<E> for Failure {
    fn from(error: E) -> Self {
        Self::Other(error.into())
    }
}

impl Failure {
    /// The exit code to pass on.
    pub fn code(&self) -> u8 {
        let Self::Command { status, .. } = self else { return 1 };
        let code = status.code().or(status.signal().map(|signal| 128 + signal));
        code.and_then(|code| code.try_into().ok()).unwrap_or(1)
    }
}

/// When one command ran.
#[derive(Debug, Clone, Copy)]
pub struct Span {
    pub stage: Stage,
    pub start: Instant,
    pub end: Instant,
}

/// What takes charge of the commands of a watched run.
pub trait Commands: Sync {
    /// It says which processes are commands.
    fn needs(&self) -> fn(&Start) -> Needs;
    /// It is called on a thread of its own. If it fails, the command goes on by itself.
    fn attend(&self, command: Held) -> io::Result<()>;
}

pub struct Runner<'a> {
    pub executor: &'a Executor<'a>,
    pub environment: Environment,
    pub log: PackageLog,
    pub spans: Vec<Span>,
    /// While there is one, the commands are watched.
    pub watch: Option<Watch>,
    /// It is turned off once it has taken a program's privileges away.
    uses_kernel: bool,
    package: PackageName,
}

impl<'a> Runner<'a> {
    pub fn new(
        executor: &'a Executor<'a>,
        package: &PackageName,
        environment: Environment,
    ) -> io::Result<Self> {
        let log = executor.logs.open(package)?;
        (executor.emit)(Event::LogOpened(package));
        Ok(Self {
            executor,
            environment,
            log,
            spans: Vec::new(),
            watch: None,
            uses_kernel: true,
            package: package.clone(),
        })
    }

    /// Watches the commands of `work`. `folder` is one of devros's own in the build folder, and
    /// `journal` a file in which to list what they install as they do so.
    pub fn watching<T>(
        &mut self,
        folder: &Path,
        places: &Places,
        times: Vec<FormerTime>,
        journal: Option<PathBuf>,
        commands: Option<&dyn Commands>,
        work: impl FnOnce(&mut Self) -> T,
    ) -> io::Result<(T, Trace)> {
        let journal = journal.map(|file| (file, places.install_base.clone()));
        let (sender, arrivals) = mpsc::channel();
        let options = Options {
            needs: commands.map_or(tools::needs, Commands::needs),
            uses_kernel: self.uses_kernel,
            commands: commands.map(|_| sender),
            times,
            journal,
        };
        self.watch = Some(Watch::new(folder, options)?);
        let (outcome, log) = std::thread::scope(|scope| {
            if let Some(commands) = commands {
                scope.spawn(move || {
                    for arrival in arrivals {
                        let attend = move || commands.attend(Arrival::greet(arrival)?);
                        let _ = std::thread::Builder::new().spawn_scoped(scope, attend);
                    }
                });
            }
            (work(self), self.watch.take().map(Watch::finish))
        });
        let trace = log.map(|log| tools::interpret(&log, places, &self.environment));
        let trace = trace.ok_or_else(|| io::Error::other("the watch has ended early"))?;
        self.uses_kernel &= !trace.has_disarmed;
        Ok((outcome, trace))
    }

    pub fn execute(&mut self, invocation: &Invocation) -> Result<(), Failure> {
        let Invocation { stage, program, .. } = invocation;
        let _core =
            if *stage == Stage::Compile { None } else { self.executor.budget.local_core()? };
        self.log.begin(&invocation.to_string())?;
        (self.executor.emit)(Event::Command { package: &self.package, invocation });
        let journal = invocation.journal.as_deref().map(write::appending).transpose()?;
        if let Some(journal) = &journal {
            journal.set_len(0)?;
        }
        let start = Instant::now();
        let child =
            self.executor.children.spawn(&mut self.command(invocation)).map_err(|error| {
                Error::new(format_args!("cannot run {}: {error}", program.display()))
                    .help("check that it is installed and on PATH")
            })?;
        let mut child = child.ok_or(Failure::Stopped { in_order: true })?;
        if let Some(watch) = &mut self.watch {
            watch.expect(child.id(), program);
        }
        let mut deadline = Deadline::after(invocation.timeout);
        let followed = self.follow(&mut child, journal, &mut deadline);
        if followed.is_err() {
            // With nowhere to log, as on a full disk, nothing else can carry on either.
            self.executor.children.stop();
            let _ = child.kill();
        }
        let status = child.wait()?;
        self.spans.push(Span { stage: *stage, start, end: Instant::now() });
        let was_killed = followed?;
        if deadline.has_passed() {
            Err(Failure::TimedOut)
        } else if status.success() && !was_killed {
            Ok(())
        } else if self.executor.children.are_stopped() {
            Err(Failure::Stopped { in_order: !was_killed })
        } else {
            Err(Failure::Command { stage: *stage, status })
        }
    }

    /// Counts a file that devros itself has written among the outputs of the watched commands.
    pub fn wrote(&mut self, file: &Path) -> io::Result<()> {
        self.watch.as_mut().map_or(Ok(()), |watch| watch.wrote(file))
    }

    fn command(&self, invocation: &Invocation) -> Command {
        let mut command = self.environment.command(&invocation.program);
        command.args(&invocation.arguments).current_dir(&invocation.folder);
        command.env("PWD", &invocation.folder).envs(invocation.variables.iter().cloned());
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let flags = self.environment.get("MAKEFLAGS").unwrap_or_default().to_string_lossy();
        self.executor.budget.admit(&mut command, invocation.jobs, &flags);
        if let Some(watch) = &self.watch {
            watch.attach(&mut command);
        }
        command
    }

    /// Copies the child's output until it ends. Returns whether it had to be killed.
    fn follow(
        &mut self,
        child: &mut Child,
        mut journal: Option<fs_err::File>,
        deadline: &mut Deadline,
    ) -> io::Result<bool> {
        const PATIENCE: Timespec = Timespec { tv_sec: 0, tv_nsec: 100_000_000 };
        let stdout = child.stdout.take().map(|it| (Stream::Stdout, OwnedFd::from(it)));
        let stderr = child.stderr.take().map(|it| (Stream::Stderr, OwnedFd::from(it)));
        let mut open = Vec::from_iter(stdout.into_iter().chain(stderr));
        let (mut buffer, mut unshown) = (vec![0; 1 << 16], [Vec::new(), Vec::new()]);
        // A command that closes its output must still meet its deadline.
        while !open.is_empty() || (deadline.is_set() && child.try_wait()?.is_none()) {
            let mut polled: Vec<_> =
                open.iter().map(|(_, pipe)| PollFd::new(pipe, PollFlags::IN)).collect();
            rustix::io::retry_on_intr(|| poll(&mut polled, Some(&PATIENCE)))?;
            if self.executor.children.kill_if_overdue() || deadline.enforce(child)? {
                return Ok(true);
            }
            let ready: Vec<usize> =
                (0..open.len()).filter(|&at| !polled[at].revents().is_empty()).collect();
            // A server that the child started may hold the pipes for good. In a stopped run it is
            // make that holds them, still deleting what it had half written.
            if ready.is_empty()
                && !self.executor.children.are_stopped()
                && child.try_wait()?.is_some()
            {
                break;
            }
            for at in ready.into_iter().rev() {
                let (stream, pipe) = &open[at];
                let length = rustix::io::retry_on_intr(|| rustix::io::read(pipe, &mut buffer[..]))?;
                let pending = &mut unshown[*stream as usize];
                pending.extend(&buffer[..length]);
                self.show(*stream, pending, length == 0)?;
                if let (Stream::Stdout, Some(journal)) = (stream, &mut journal) {
                    journal.write_all(&buffer[..length])?;
                }
                if length == 0 {
                    open.remove(at);
                }
            }
        }
        for (stream, _) in open {
            if !unshown[stream as usize].is_empty() {
                self.show(stream, &mut unshown[stream as usize], true)?;
            }
        }
        Ok(false)
    }

    /// Logs and emits as much of the `output` as is known to be no secret. An empty event ends a stream.
    fn show(&mut self, stream: Stream, output: &mut Vec<u8>, has_ended: bool) -> io::Result<()> {
        let shown = self.executor.masks.take(output, has_ended);
        self.log.write(stream, &shown)?;
        let emit =
            |bytes| (self.executor.emit)(Event::Output { package: &self.package, stream, bytes });
        if !shown.is_empty() {
            emit(&shown);
        }
        if has_ended {
            emit(&[]);
        }
        Ok(())
    }
}

impl Drop for Runner<'_> {
    fn drop(&mut self) {
        (self.executor.emit)(Event::LogClosed(&self.package));
    }
}
