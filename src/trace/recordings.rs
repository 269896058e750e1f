//! Copies of the notes of single commands, taken from among those of a whole run.

use std::io;

use foldhash::HashMap;

use super::log::Notes;
use super::note::{self, ProcessId};

#[derive(Default)]
pub struct Recordings {
    /// By the first process of each command.
    notes: HashMap<ProcessId, Notes>,
    /// The first process of the command that each process is in.
    commands: HashMap<ProcessId, ProcessId>,
}

impl Recordings {
    pub fn begin(&mut self, command: ProcessId) {
        self.end(command);
        self.commands.insert(command, command);
        self.notes.insert(command, Notes::default());
    }

    pub fn end(&mut self, command: ProcessId) -> Option<Notes> {
        self.commands.retain(|_, it| *it != command);
        self.notes.remove(&command)
    }

    pub fn add(&mut self, notes: &[u8]) -> io::Result<()> {
        if self.notes.is_empty() {
            return Ok(());
        }
        for (note, process, parent) in note::by_process(notes) {
            let Some(&command) = self.commands.get(&parent.unwrap_or(process)) else { continue };
            if parent.is_some() {
                self.commands.entry(process).or_insert(command);
            }
            if let Some(notes) = self.notes.get_mut(&command) {
                notes.rest.extend_from_slice(note);
                notes.pack_if_many()?;
            }
        }
        Ok(())
    }
}
