//! Having commands watched.

use std::ffi::{OsStr, OsString};
use std::io;
use std::path::Path;
use std::process::Command;
use std::time::SystemTime;

use super::channel::{Channel, FormerTime};
use super::interpret::Interpreter;
use super::library;
use super::log::{self, Packed};
use super::places::Places;
use super::trace::Trace;
use crate::system::Environment;

/// How many bytes of notes may gather in shared memory while a command runs.
const MOST_WAITING: u64 = 8 << 20;

/// The log of the commands of one phase.
pub struct Watch {
    /// With the library's path. `None` where programs cannot be watched.
    channel: Option<(Channel, &'static Path)>,
    notes: Vec<Packed>,
    /// By the disk's clock.
    began: SystemTime,
    /// Each command's process and program.
    started: Vec<(u32, OsString)>,
}

/// A place in the log, between two commands.
pub struct Position(usize);

/// The notes of some commands, for a phase that reuses their work.
pub struct Excerpt(Vec<Packed>);

impl Watch {
    /// `folder` is on the disk that the commands write to.
    pub fn new(folder: &Path, times: Vec<FormerTime>) -> io::Result<Self> {
        fs_err::create_dir_all(folder)?;
        let began = tempfile::tempfile_in(folder)?.metadata()?.modified()?;
        let channel =
            library::path().and_then(|library| Some((Channel::new(times).ok()?, library)));
        Ok(Self { channel, notes: Vec::new(), began, started: Vec::new() })
    }

    pub fn began(&self) -> SystemTime {
        self.began
    }

    /// `command` must have its whole environment by now. `preload/variables.c` explains these
    /// words, and hides them from the program.
    pub fn attach(&self, command: &mut Command) {
        let Some((channel, library)) = &self.channel else { return };
        for (name, separator, word) in [
            ("LD_PRELOAD", ":", library.as_os_str()),
            ("ASAN_OPTIONS", ":", "verify_asan_link_order=false".as_ref()),
            ("MAKEFILES", " ", "$(eval export DEVROS_RULE = $$@)".as_ref()),
        ] {
            let given = command.get_envs().find(|(it, _)| *it == name).and_then(|it| it.1);
            let list = Vec::from_iter(given.into_iter().chain([word])).join(OsStr::new(separator));
            command.env(name, list);
        }
        command.env("DEVROS_WATCH", &channel.address);
    }

    /// If this process leaves no note, it was not watched.
    pub fn expect(&mut self, pid: u32, program: &OsStr) {
        self.started.push((pid, program.to_owned()));
    }

    /// To be called often while a command runs, so that its notes take little memory.
    pub fn keep_up(&mut self) -> io::Result<()> {
        self.take_above(MOST_WAITING)
    }

    fn take_above(&mut self, size: u64) -> io::Result<()> {
        if let Some((channel, _)) = &mut self.channel
            && channel.waiting()? > size
        {
            self.notes.extend(channel.take()?);
        }
        Ok(())
    }

    /// Counts a file that devros has written as the phase's output.
    pub fn wrote(&mut self, path: &Path) -> io::Result<()> {
        self.take_above(0)?;
        self.notes.push(Packed::of(&log::written(path))?);
        Ok(())
    }

    /// `None` if a note up to here is missing.
    pub fn position(&mut self) -> Option<Position> {
        self.take_above(0).ok()?;
        let is_whole = match &self.channel {
            Some((channel, _)) => channel.waiting().ok()? == 0 && channel.is_complete().ok()?,
            None => true,
        };
        is_whole.then_some(Position(self.notes.len()))
    }

    pub fn since(&mut self, Position(start): Position) -> Option<Excerpt> {
        let Position(end) = self.position()?;
        Some(Excerpt(self.notes[start..end].to_vec()))
    }

    pub fn add(&mut self, Excerpt(notes): &Excerpt) {
        self.notes.extend_from_slice(notes);
    }

    /// `environment` is the one that the commands ran in.
    pub fn finish(mut self, places: &Places, environment: &Environment) -> Trace {
        let mut interpreter = Interpreter::new(places, environment, self.began);
        let is_complete = self.read_into(&mut interpreter).unwrap_or(false);
        let gap = match self.started.iter().find(|(pid, _)| !interpreter.has_seen(*pid)) {
            Some(_) if self.channel.is_none() => {
                Some("programs cannot be watched on this system".into())
            }
            _ if !is_complete => Some("a program could not write down what it did".into()),
            Some((_, program)) => Some(format!("{} cannot be watched", program.display())),
            None => None,
        };
        interpreter.finish(gap)
    }

    /// Returns whether no note is missing.
    fn read_into(&mut self, interpreter: &mut Interpreter) -> io::Result<bool> {
        let mut is_complete = true;
        if let Some((channel, _)) = &mut self.channel {
            is_complete = channel.is_complete()?;
            self.notes.extend(channel.close()?);
        }
        for portion in self.notes.drain(..) {
            portion.read(|process, note| interpreter.take(process, note))?;
        }
        Ok(is_complete)
    }
}
