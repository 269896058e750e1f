//! Hearing the calls of one process and its descendants.

use std::hash::BuildHasher;
use std::io;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};

use foldhash::HashSet;
use rustix::event::{PollFd, PollFlags, Timespec, poll};

use super::meaning::notes_for;
use super::seccomp;
use crate::trace::note::{self, Access, ProcessId};

/// The only argument of the devros that is left behind to [`pass_on`] calls.
pub const PASS_ON: &str = "--pass-on-calls";

pub struct Listener {
    file: OwnedFd,
    /// The program that installed the filter. All calls are noted as its own.
    owner: ProcessId,
    /// The hashes of the notes so far, since most are made again and again.
    seen: HashSet<u64>,
}

impl Listener {
    pub fn new(file: OwnedFd, owner: ProcessId) -> Self {
        Self { file, owner, seen: HashSet::default() }
    }

    /// Takes one call that is waiting, and lets it go on.
    pub fn answer(&mut self, mut add: impl FnMut(Vec<u8>) -> io::Result<()>) -> io::Result<()> {
        let Some(held) = seccomp::receive(self.file.as_fd()) else { return Ok(()) };
        let (notes, mut outcome) = (notes_for(&held), Ok(()));
        for (kind, text) in notes.iter().flatten() {
            let repeats = [Access::Write as u8, Access::Append as u8, note::MOVE].contains(kind);
            if repeats || self.seen.insert(self.seen.hasher().hash_one((kind, text))) {
                outcome = outcome.and(add(note::encode(self.owner, *kind, text)));
            }
        }
        // Of a thread that has been killed nothing can be read either, but its call never happens.
        if seccomp::release(self.file.as_fd(), &held) && notes.is_err() {
            add(note::encode(self.owner, note::UNMODELLED, b"hides its memory"))?;
        }
        outcome
    }

    /// If any of its processes is left, starts a devros that answers for as long as they run.
    pub fn leave(self) {
        if wait_for_call(self.file.as_fd(), Some(&Timespec::default())) == Some(PollFlags::HUP) {
            return;
        }
        let mut command = Command::new("/proc/self/exe");
        command.arg0("devros").arg(PASS_ON).env_clear().current_dir("/").process_group(0);
        command.stdin(self.file).stdout(Stdio::null()).stderr(Stdio::null());
        if let Ok(mut child) = command.spawn() {
            std::thread::spawn(move || child.wait());
        }
    }
}

impl AsFd for Listener {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.file.as_fd()
    }
}

/// Lets each call of the listener that is standard input go on, until its last process has ended.
pub fn pass_on() {
    let input = io::stdin();
    while wait_for_call(input.as_fd(), None).is_some_and(|it| it.contains(PollFlags::IN)) {
        if let Some(held) = seccomp::receive(input.as_fd()) {
            seccomp::release(input.as_fd(), &held);
        }
    }
}

fn wait_for_call(listener: BorrowedFd, timeout: Option<&Timespec>) -> Option<PollFlags> {
    let mut polled = [PollFd::from_borrowed_fd(listener, PollFlags::IN)];
    rustix::io::retry_on_intr(|| poll(&mut polled, timeout)).ok()?;
    Some(polled[0].revents())
}
