//! All notes of one run, to be read as often as need be.

use std::io;
use std::time::SystemTime;

use serde::{Deserialize, Serialize};

use super::note::{self, Note, ProcessId};

/// How many bytes of notes are compressed together.
const PORTION: usize = 1 << 20;

/// Some whole notes.
#[derive(Clone, Serialize, Deserialize)]
pub(super) enum Portion {
    Plain(Vec<u8>),
    /// A large package's compilers make gigabytes of notes, nearly all alike.
    Packed {
        bytes: Vec<u8>,
        length: usize,
    },
}

impl Portion {
    pub fn read(&self, take: &mut impl FnMut(ProcessId, Note)) -> io::Result<()> {
        match self {
            Self::Plain(notes) => note::read(notes, take),
            Self::Packed { bytes, length } => {
                note::read(&zstd::bulk::decompress(bytes, *length)?, take)
            }
        }
    }
}

/// Notes as they come.
#[derive(Default)]
pub(super) struct Notes {
    pub portions: Vec<Portion>,
    pub rest: Vec<u8>,
}

impl Notes {
    /// Returns whether there was enough to pack.
    pub fn pack_if_many(&mut self) -> io::Result<bool> {
        let is_due = self.rest.len() >= PORTION;
        if is_due { self.pack().map(|()| true) } else { Ok(false) }
    }

    pub fn pack(&mut self) -> io::Result<()> {
        if !self.rest.is_empty() {
            let mut bytes = zstd::bulk::compress(&self.rest, 1)?;
            bytes.shrink_to_fit();
            self.portions.push(Portion::Packed { bytes, length: self.rest.len() });
            self.rest.clear();
        }
        Ok(())
    }

    pub fn into_portions(mut self) -> Vec<Portion> {
        self.portions.push(Portion::Plain(self.rest));
        self.portions
    }
}

pub struct Log {
    pub(super) portions: Vec<Portion>,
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
        self.portions.iter().try_for_each(|portion| portion.read(&mut take))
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
        let portions = vec![Portion::Plain(lines.flat_map(encode).collect())];
        Self { portions, began: SystemTime::now(), gap: None, commands: Vec::new() }
    }
}
