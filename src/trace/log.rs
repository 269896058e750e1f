//! All notes of one run, to be read as often as need be.

use std::io;
use std::time::SystemTime;

use super::note::{self, Note, ProcessId};

/// Notes, compressed. A large package's compilers make gigabytes of them, nearly all alike.
#[derive(Clone)]
pub(super) struct Packed {
    bytes: Vec<u8>,
    length: usize,
}

impl Packed {
    pub fn of(notes: &[u8]) -> io::Result<Self> {
        let mut bytes = zstd::bulk::compress(notes, 1)?;
        bytes.shrink_to_fit();
        Ok(Self { bytes, length: notes.len() })
    }
}

pub struct Log {
    pub(super) portions: Vec<Packed>,
    /// When the run began, by the disk's clock.
    pub began: SystemTime,
    /// Why notes may be missing.
    pub gap: Option<String>,
    /// The process id and the name of each command that devros has started. One that has left no
    /// note was not watched.
    pub commands: Vec<(u32, String)>,
}

impl Log {
    /// Calls `take` with each note, in the order in which they were made.
    pub fn read(&self, mut take: impl FnMut(ProcessId, Note)) -> io::Result<()> {
        for Packed { bytes, length } in &self.portions {
            note::read(&zstd::bulk::decompress(bytes, *length)?, &mut take)?;
        }
        Ok(())
    }

    /// A log from its text, which has a line for each note: the number of the process, the note's
    /// letter and its text, with `|` for a zero byte.
    #[cfg(test)]
    pub fn recorded(text: &str) -> Self {
        let encode = |line: &str| {
            let (process, rest) = line.split_once(' ').unwrap();
            let (letter, text) = rest.split_at(1);
            let text = text.trim_start().replace('|', "\0");
            note::encode(ProcessId(process.parse().unwrap()), letter.as_bytes()[0], text.as_bytes())
        };
        let lines = text.lines().map(str::trim).filter(|line| !line.is_empty());
        let portions = vec![Packed::of(&Vec::from_iter(lines.flat_map(encode))).unwrap()];
        Self { portions, began: SystemTime::now(), gap: None, commands: Vec::new() }
    }
}
