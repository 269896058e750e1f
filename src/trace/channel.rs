//! The shared memory through which notes reach devros. `preload/log.c` has the other end.
//!
//! A note is there as soon as it is made, so `kill -9` loses none. Making one needs no descriptor
//! and meets no limit on file sizes, and no command line ever comes to a disk.
//!
//! | Bytes | Hold |
//! |---|---|
//! | 8 | The end of the notes. A process makes room for one by adding its size. |
//! | 8 | The most that the end may be. Zero tells all processes that the phase is over. |
//! | 8 | Not zero if a process could not make a note |
//! | 8 | The number of [`FormerTime`]s |
//! | 24 each | Those, in order |
//! | The rest | The [notes](super::note) |

use std::collections::VecDeque;
use std::ffi::OsString;
use std::io::{self, Write};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::PathBuf;
use std::sync::atomic::{Ordering, fence};

use rustix::process::{Resource, getrlimit};

use super::log::{Notes, Portion};
use super::memory_file::MemoryFile;
use super::note::{self, DEVROS, ProcessId};
use super::recordings::Recordings;
use crate::system::write;

const END: u64 = 0;
const CAPACITY: u64 = 8;
const IS_INCOMPLETE: u64 = 16;

/// For all notes of a phase. Only those that have not been taken yet use memory.
const MOST_BYTES: u64 = 1 << 40;

/// How much is taken at once. More than any one note, since the kernel allows arguments 6 MiB.
const MOST_AT_ONCE: u64 = 16 << 20;

/// How many bytes stay in the shared memory once they have been taken, for [`Channel::note_at`].
const KEPT: u64 = 4 << 20;

/// The modification time with which build tools are to see a file, until it is written again.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct FormerTime {
    pub inode: u64,
    /// Its present change time. Both are in nanoseconds since 1970.
    pub changed: i64,
    pub modified: i64,
}

/// A file that lists what is written under a folder, as it happens. It outlasts a `kill -9`.
pub struct Journal {
    pub file: PathBuf,
    pub folder: PathBuf,
}

pub struct Channel {
    memory: MemoryFile,
    capacity: u64,
    /// Where the notes start that have not been taken yet, and how much memory was given back.
    taken: u64,
    released: u64,
    /// devros's own notes, each with the place in the shared memory where it belongs.
    inserted: VecDeque<(u64, Vec<u8>)>,
    /// All that has been taken.
    notes: Notes,
    recordings: Recordings,
    journal: Option<Journal>,
    /// It names the log to the library.
    pub inode: u64,
    /// The value of `DEVROS_WATCH` for a command that devros starts.
    pub address: OsString,
}

impl Channel {
    pub fn new(mut times: Vec<FormerTime>, journal: Option<Journal>) -> io::Result<Self> {
        times.sort_unstable();
        let start = 32 + 24 * times.len() as u64;
        // A larger file than `ulimit -f` allows would end devros.
        let capacity = getrlimit(Resource::Fsize).current.unwrap_or(u64::MAX).min(MOST_BYTES);
        if capacity < start {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        let mut header = [start, capacity, 0, times.len() as u64].map(u64::to_ne_bytes).concat();
        for FormerTime { inode, changed, modified } in times {
            header.extend(
                [inode.to_ne_bytes(), changed.to_ne_bytes(), modified.to_ne_bytes()].concat(),
            );
        }
        let memory = MemoryFile::new("devros-notes")?;
        memory.file.set_len(capacity)?;
        memory.file.write_all_at(&header, 0)?;
        let inode = memory.file.metadata()?.ino();
        let mut address = OsString::from(format!("{DEVROS}{inode:016x}"));
        address.push(&memory.path);
        Ok(Self {
            memory,
            capacity,
            taken: start,
            released: start,
            inserted: VecDeque::new(),
            notes: Notes::default(),
            recordings: Recordings::default(),
            journal,
            inode,
            address,
        })
    }

    fn number_at(&self, offset: u64) -> io::Result<u64> {
        let mut bytes = [0; 8];
        self.memory.file.read_exact_at(&mut bytes, offset).map(|()| u64::from_ne_bytes(bytes))
    }

    /// The place after the notes that have been begun.
    pub fn end(&self) -> io::Result<u64> {
        Ok(self.number_at(END)?.min(self.capacity))
    }

    /// Whether every note that a process has begun has been made and taken.
    pub fn is_caught_up(&self) -> io::Result<bool> {
        Ok(self.is_complete()? && self.taken >= self.end()?)
    }

    pub fn is_complete(&self) -> io::Result<bool> {
        Ok(self.number_at(IS_INCOMPLETE)? == 0)
    }

    pub fn set_incomplete(&self) {
        // If not even this can be written, the notes cannot be read either.
        let _ = self.memory.file.write_all_at(&1_u64.to_ne_bytes(), IS_INCOMPLETE);
    }

    /// The note that a process says it has made at `offset`.
    pub fn note_at(&self, offset: u64) -> io::Result<Vec<u8>> {
        let mut size = [0; 4];
        self.memory.file.read_exact_at(&mut size, offset)?;
        let size = u64::from(u32::from_ne_bytes(size)).min(MOST_AT_ONCE).next_multiple_of(8);
        let mut bytes = vec![0; size as usize];
        self.memory.file.read_exact_at(&mut bytes, offset).map(|()| bytes)
    }

    /// Adds a note after those that have been begun.
    pub fn insert(&mut self, note: Vec<u8>) -> io::Result<()> {
        self.inserted.push_back((self.end()?, note));
        Ok(())
    }

    /// Takes the notes before the first that is still being written.
    pub fn take(&mut self) -> io::Result<()> {
        self.take_by(note::whole_length)
    }

    /// Returns whether no note before `end` is missing.
    pub fn take_up_to(&mut self, end: u64) -> io::Result<bool> {
        self.take()?;
        Ok(self.is_complete()? && self.taken >= end)
    }

    /// From here on, keeps a copy of the notes of this process and of all that it starts.
    pub fn record(&mut self, process: ProcessId) {
        // Notes that cannot be taken now make the copy's end fail too.
        let _ = self.take();
        self.recordings.begin(process);
    }

    /// Ends that, and returns the copy.
    pub fn recorded(&mut self, process: ProcessId) -> Option<Notes> {
        self.recordings.end(process)
    }

    /// All notes that have been taken.
    pub fn portions(&mut self) -> io::Result<&mut Vec<Portion>> {
        self.notes.pack().map(|()| &mut self.notes.portions)
    }

    /// Tells the processes that are left to make no more notes, and returns all that they have made.
    pub fn close(&mut self) -> io::Result<Vec<Portion>> {
        self.memory.file.write_all_at(&[0; 8], CAPACITY)?;
        self.take_by(note::length_with_torn)?;
        self.notes.rest.extend(self.inserted.drain(..).flat_map(|(_, note)| note));
        self.portions().map(std::mem::take)
    }

    /// `measure` says how much to take of the bytes that are waiting.
    fn take_by(&mut self, measure: fn(&[u8]) -> usize) -> io::Result<()> {
        let end = self.end()?;
        loop {
            let mut bytes = vec![0; (end - self.taken).min(MOST_AT_ONCE) as usize];
            self.memory.file.read_exact_at(&mut bytes, self.taken)?;
            bytes.truncate(measure(&bytes));
            // The kernel copies in no set order, so a note's text may have been read before it was
            // written, and its head after.
            fence(Ordering::Acquire);
            self.memory.file.read_exact_at(&mut bytes, self.taken)?;
            self.keep(&bytes)?;
            if bytes.is_empty() || self.taken >= end {
                return Ok(());
            }
        }
    }

    /// Appends the next bytes of the shared memory, and the notes that belong among them.
    fn keep(&mut self, mut bytes: &[u8]) -> io::Result<()> {
        let (start, end) = (self.notes.rest.len(), self.taken + bytes.len() as u64);
        while let Some((place, note)) = self.inserted.pop_front_if(|(place, _)| *place <= end) {
            let (before, after) = bytes.split_at((place - self.taken) as usize);
            self.notes.rest.extend_from_slice(before);
            self.notes.rest.extend(note);
            (self.taken, bytes) = (place, after);
        }
        self.notes.rest.extend_from_slice(bytes);
        self.taken = end;
        if let Some(journal) = &self.journal {
            journal.add(note::written(&self.notes.rest[start..]))?;
        }
        self.recordings.add(&self.notes.rest[start..])?;
        if self.notes.pack_if_many()? {
            let old = self.taken.saturating_sub(KEPT).max(self.released);
            self.memory.release(std::mem::replace(&mut self.released, old)..old);
        }
        Ok(())
    }
}

impl Journal {
    fn add<'a>(&self, written: impl Iterator<Item = &'a [u8]>) -> io::Result<()> {
        let inside = written.filter(|path| path.starts_with(self.folder.as_os_str().as_bytes()));
        let lines = Vec::from_iter(inside.flat_map(|path| [path, b"\n"])).concat();
        if lines.is_empty() { Ok(()) } else { write::appending(&self.file)?.write_all(&lines) }
    }
}
