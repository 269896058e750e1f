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
//! | The rest | The [notes](super::log) |

use std::ffi::OsString;
use std::io;
use std::os::unix::fs::{FileExt, MetadataExt};
use std::sync::atomic::{Ordering, fence};

use rustix::process::{Resource, getrlimit};

use super::log::{self, Packed};
use super::memory_file::MemoryFile;

const END: u64 = 0;
const CAPACITY: u64 = 8;
const IS_INCOMPLETE: u64 = 16;

/// For all notes of a phase. Only those that have not been taken yet use memory.
const MOST_BYTES: u64 = 1 << 40;

/// How much is taken at once. More than any one note, since the kernel allows arguments 6 MiB.
const PORTION: u64 = 16 << 20;

/// The modification time with which build tools are to see a file, until it is written again.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct FormerTime {
    pub inode: u64,
    /// Its present change time. Both are in nanoseconds since 1970.
    pub changed: i64,
    pub modified: i64,
}

pub struct Channel {
    memory: MemoryFile,
    capacity: u64,
    /// Where the notes start that have not been taken yet.
    taken: u64,
    /// The value of `DEVROS_WATCH` for a command that devros starts.
    pub address: OsString,
}

impl Channel {
    pub fn new(mut times: Vec<FormerTime>) -> io::Result<Self> {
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
        let (parent, inode) = (log::DEVROS, memory.file.metadata()?.ino());
        let mut address = OsString::from(format!("{parent}{inode:016x}"));
        address.push(&memory.path);
        Ok(Self { memory, capacity, taken: start, address })
    }

    fn number_at(&self, offset: u64) -> io::Result<u64> {
        let mut bytes = [0; 8];
        self.memory.file.read_exact_at(&mut bytes, offset).map(|()| u64::from_ne_bytes(bytes))
    }

    /// How many bytes of notes have not been taken yet.
    pub fn waiting(&self) -> io::Result<u64> {
        Ok(self.number_at(END)?.min(self.capacity).saturating_sub(self.taken))
    }

    pub fn is_complete(&self) -> io::Result<bool> {
        Ok(self.number_at(IS_INCOMPLETE)? == 0)
    }

    /// Takes the notes before the first that is still being written.
    pub fn take(&mut self) -> io::Result<Vec<Packed>> {
        self.take_by(log::whole_length)
    }

    /// Tells the processes that are left to make no more notes, and takes all that they have made.
    pub fn close(&mut self) -> io::Result<Vec<Packed>> {
        self.memory.file.write_all_at(&[0; 8], CAPACITY)?;
        self.take_by(log::length_with_torn)
    }

    /// `measure` says how much to take of the bytes that are waiting.
    fn take_by(&mut self, measure: fn(&[u8]) -> usize) -> io::Result<Vec<Packed>> {
        let (end, mut portions) = (self.taken + self.waiting()?, Vec::new());
        while self.taken < end {
            let mut bytes = vec![0; (end - self.taken).min(PORTION) as usize];
            self.memory.file.read_exact_at(&mut bytes, self.taken)?;
            bytes.truncate(measure(&bytes));
            if bytes.is_empty() {
                break;
            }
            // The kernel copies in no set order, so a note's text may have been read before it was
            // written, and its head after.
            fence(Ordering::Acquire);
            self.memory.file.read_exact_at(&mut bytes, self.taken)?;
            portions.push(Packed::of(&bytes)?);
            self.memory.release(self.taken..self.taken + bytes.len() as u64);
            self.taken += bytes.len() as u64;
        }
        Ok(portions)
    }
}
