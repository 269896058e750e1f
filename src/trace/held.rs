//! A command that waits for devros's word before it does any work. `preload/supervise.c` has the
//! other end.
//!
//! Its first process becomes a *supervisor*. That either ends at once, as the command would have, or
//! runs the program in a child. Then devros sees the output as it passes, and has the notes of the
//! child and its descendants as a log of their own.

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::FileTypeExt;
use std::os::unix::process::ExitStatusExt;
use std::path::PathBuf;
use std::process::ExitStatus;
use std::sync::{Arc, Mutex};
use std::time::{Duration, SystemTime};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::pipe::{PipeFlags, pipe_with};

use super::account::Account;
use super::channel::Channel;
use super::log::Log;
use super::memory_file::MemoryFile;
use super::note::{self, ProcessId, Start};
use super::{additions, line};
use crate::system::{Environment, locked};

/// As `enum order` in `preload/supervise.c` has them.
const SPARE: u64 = 1;
const STOP: u64 = 2;
const RUN: u64 = 4;
const WITH_STREAMS: u64 = 8;
const WITH_SUBSTITUTE: u64 = 16;

/// Of each stream. Beyond this, output is only passed on.
const MOST_PRINTED: usize = 1 << 20;
const SECOND: Timespec = Timespec { tv_sec: 1, tv_nsec: 0 };

/// A process that the server has told to become a supervisor.
pub struct Arrival {
    pub(super) id: ProcessId,
    pub(super) outer: Option<ProcessId>,
    pub(super) start: Vec<u8>,
    pub(super) line: OwnedFd,
    pub(super) channel: Arc<Mutex<Channel>>,
    /// It becomes readable when the run is over.
    pub(super) stop: Arc<OwnedFd>,
}

/// When this is dropped, the command ends as its last run did. With none, it runs by itself.
pub struct Held {
    arrival: Arrival,
    pub environment: Environment,
    pub umask: u32,
    /// Whether there may be anything to read on its standard input.
    pub has_input: bool,
    streams: [File; 2],
}

/// What to run in a command's place.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Substitute {
    pub folder: PathBuf,
    pub words: Vec<OsString>,
    pub environment: Environment,
}

/// What becomes of a run's output.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Output {
    /// devros does not see it, and the run's notes stay with the command around this one.
    Direct,
    /// It is passed on as it comes.
    Shown,
    /// It waits for [`Held::print`], so that a run can be taken back.
    Withheld,
}

/// One run of a command.
pub struct Ran {
    pub status: ExitStatus,
    /// Of its largest process, in bytes.
    pub peak: u64,
    /// Its standard output and error.
    pub printed: [Vec<u8>; 2],
    /// Whether those have yet to be printed.
    pub is_withheld: bool,
    /// Whether all its processes have ended, and `printed` has all that they printed.
    pub is_whole: bool,
    /// The streams that a process which was left behind may still write to.
    open: Vec<(usize, File)>,
}

impl Arrival {
    /// Waits for the supervisor to describe itself.
    pub fn greet(self) -> io::Result<Held> {
        self.wait(&[], None)?;
        let ([umask], files) = line::receive(&self.line)?;
        let [input, output, errors, variables] = <[OwnedFd; 4]>::try_from(files)
            .map_err(|_| io::ErrorKind::InvalidData)?
            .map(File::from);
        let mut entries = Vec::new();
        (&variables).read_to_end(&mut entries)?;
        locked(&self.channel).insert(note::encode(self.id, note::SUPERVISOR, b""))?;
        Ok(Held {
            arrival: self,
            environment: additions::environment_without(&entries),
            umask: umask as u32,
            has_input: may_have_input(&input),
            streams: [output, errors],
        })
    }

    /// Returns whether the line is ready, and each of the `others`. Fails once the run is over.
    fn wait(&self, others: &[BorrowedFd], timeout: Option<&Timespec>) -> io::Result<Vec<bool>> {
        let files =
            [self.stop.as_fd(), self.line.as_fd()].into_iter().chain(others.iter().copied());
        let mut polled =
            Vec::from_iter(files.map(|it| PollFd::from_borrowed_fd(it, PollFlags::IN)));
        rustix::io::retry_on_intr(|| poll(&mut polled, timeout))?;
        let mut ready = Vec::from_iter(polled.iter().map(|it| !it.revents().is_empty()));
        if ready.remove(0) { Err(io::ErrorKind::Interrupted.into()) } else { Ok(ready) }
    }
}

/// A build has `/dev/null` there, and make gives all jobs but one a pipe that is at its end.
fn may_have_input(input: &File) -> bool {
    let mut polled = [PollFd::new(input, PollFlags::IN)];
    let has_ended = poll(&mut polled, Some(&Timespec::default()))
        .is_ok_and(|_| polled[0].revents() == PollFlags::HUP);
    !has_ended && !input.metadata().is_ok_and(|it| it.file_type().is_char_device())
}

impl Held {
    pub fn id(&self) -> ProcessId {
        self.arrival.id
    }

    /// The command that it is a part of, as a compile is of a rule that runs make.
    pub fn outer(&self) -> Option<ProcessId> {
        self.arrival.outer
    }

    pub fn start(&self) -> io::Result<Start<'_>> {
        note::start_in(&self.arrival.start).map(|it| it.1).ok_or(io::ErrorKind::InvalidData.into())
    }

    /// Ends it well, with nothing run.
    pub fn spare(&self) -> io::Result<()> {
        line::send(&self.arrival.line, SPARE, &[])
    }

    /// Enters into the run's log what the command is known to use and make, beyond its notes.
    pub fn account_for(&self, account: &Account) -> io::Result<()> {
        self.note(note::ACCOUNT, &account.to_bytes()?)
    }

    /// Enters into the run's log that nothing is left of the command's last run.
    pub fn take_back(&self) -> io::Result<()> {
        self.note(note::TAKEN_BACK, b"")
    }

    fn note(&self, kind: u8, text: &[u8]) -> io::Result<()> {
        locked(&self.arrival.channel).insert(note::encode(self.id(), kind, text))
    }

    /// As the command would. If nobody reads it, that is the reader's business.
    pub fn print(&self, printed: &[Vec<u8>; 2]) {
        for (mut stream, bytes) in self.streams.iter().zip(printed) {
            let _ = stream.write_all(bytes);
        }
    }

    /// `goes_on` is asked about once a second, and has the run ended if it says no.
    pub fn run(
        &self,
        substitute: Option<&Substitute>,
        output: Output,
        mut goes_on: impl FnMut() -> bool,
    ) -> io::Result<Ran> {
        let mut ran = Ran {
            status: ExitStatus::default(),
            peak: 0,
            printed: Default::default(),
            is_withheld: output == Output::Withheld,
            is_whole: true,
            open: self.order_run(substitute, output)?,
        };
        let (mut has_ended, mut is_stopping) = (false, false);
        loop {
            let streams = Vec::from_iter(ran.open.iter().map(|(_, pipe)| pipe.as_fd()));
            let timeout = if has_ended { Timespec::default() } else { SECOND };
            let ready = self.arrival.wait(&streams, Some(&timeout))?;
            self.pass_on(&mut ran, &ready[1..])?;
            if ready[0] && !has_ended {
                let ([status, peak, has_left_processes], _) = line::receive(&self.arrival.line)?;
                (ran.status, ran.peak) = (ExitStatus::from_raw(status as i32), peak << 10);
                ran.is_whole &= has_left_processes == 0;
                has_ended = true;
            } else if has_ended && !(ran.is_whole && ready[1..].contains(&true)) {
                ran.is_whole &= ran.open.is_empty();
                return Ok(ran);
            } else if !ready.contains(&true) && !is_stopping && !goes_on() {
                line::send(&self.arrival.line, STOP, &[])?;
                is_stopping = true;
            }
        }
    }

    /// Returns the pipes that its output comes through.
    fn order_run(
        &self,
        substitute: Option<&Substitute>,
        output: Output,
    ) -> io::Result<Vec<(usize, File)>> {
        let (mut order, mut files, mut pipes) = (RUN, Vec::new(), Vec::new());
        if output != Output::Direct {
            order |= WITH_STREAMS;
            locked(&self.arrival.channel).record(self.id());
            for stream in 0..2 {
                let (reader, writer) = pipe_with(PipeFlags::CLOEXEC)?;
                pipes.push((stream, reader.into()));
                files.push(writer);
            }
        }
        if let Some(substitute) = substitute {
            order |= WITH_SUBSTITUTE;
            files.push(substitute.to_file()?.into());
        }
        line::send(&self.arrival.line, order, &files).map(|()| pipes)
    }

    /// Reads once from each of the run's open streams that is `ready`.
    fn pass_on(&self, ran: &mut Ran, ready: &[bool]) -> io::Result<()> {
        for at in (0..ready.len()).rev().filter(|&at| ready[at]) {
            let (stream, mut pipe) = (ran.open[at].0, &ran.open[at].1);
            let mut buffer = vec![0; 1 << 16];
            let length = pipe.read(&mut buffer)?;
            if length == 0 {
                ran.open.remove(at);
            } else if ran.printed[stream].len() + length <= MOST_PRINTED {
                ran.printed[stream].extend(&buffer[..length]);
            } else {
                ran.is_whole = false;
                self.release(ran);
            }
            if !ran.is_withheld {
                let _ = (&self.streams[stream]).write_all(&buffer[..length]);
            }
        }
        Ok(())
    }

    /// Prints what has been withheld.
    pub fn release(&self, ran: &mut Ran) {
        if std::mem::take(&mut ran.is_withheld) {
            self.print(&ran.printed);
        }
    }

    /// Lets the command end as this run did, and passes on what the processes that it left print.
    pub fn end(self, mut ran: Ran) -> io::Result<()> {
        self.release(&mut ran);
        rustix::net::shutdown(&self.arrival.line, rustix::net::Shutdown::Write)?;
        while !ran.open.is_empty() {
            let pipes =
                ran.open.iter().map(|(_, pipe)| pipe.as_fd()).chain([self.arrival.stop.as_fd()]);
            let mut polled =
                Vec::from_iter(pipes.map(|it| PollFd::from_borrowed_fd(it, PollFlags::IN)));
            rustix::io::retry_on_intr(|| poll(&mut polled, None))?;
            let mut ready = Vec::from_iter(polled.iter().map(|it| !it.revents().is_empty()));
            let is_over = ready.pop() == Some(true);
            self.pass_on(&mut ran, &ready)?;
            if is_over {
                break;
            }
        }
        Ok(())
    }

    /// The notes of its last run, which `began` then. `None` if one may be missing.
    pub fn log(&self, began: SystemTime) -> Option<Log> {
        let channel = &self.arrival.channel;
        let end = locked(channel).end().ok()?;
        // Another process may be in the middle of an earlier note.
        for _ in 0..200 {
            if locked(channel).take_up_to(end).ok()? {
                let portions = locked(channel).recorded(self.id())?.into_portions();
                return Some(Log { portions, began, gap: None, commands: Vec::new() });
            }
            std::thread::sleep(Duration::from_millis(1));
        }
        None
    }
}

impl Drop for Arrival {
    fn drop(&mut self) {
        locked(&self.channel).recorded(self.id);
    }
}

impl Substitute {
    /// As `struct substitute`.
    fn to_file(&self) -> io::Result<File> {
        let variables = Vec::from_iter(
            self.environment.iter().map(|(name, value)| [name, value].join(OsStr::new("="))),
        );
        let counts = [self.words.len(), variables.len()].map(|it| (it as u32).to_ne_bytes());
        let mut bytes = counts.concat();
        let texts = self.words.iter().chain(&variables).map(OsString::as_os_str);
        for text in [self.folder.as_os_str()].into_iter().chain(texts) {
            bytes.extend(text.as_bytes());
            bytes.push(0);
        }
        let mut file = MemoryFile::new("devros-substitute")?.file;
        file.write_all(&bytes).map(|()| file)
    }
}
