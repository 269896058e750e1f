//! Having commands watched.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::mpsc::Sender;
use std::sync::{Arc, Mutex};
use std::time::SystemTime;

use serde::{Deserialize, Serialize};

use super::channel::{Channel, FormerTime, Journal};
use super::held::Arrival;
use super::log::{Log, Portion};
use super::needs::Needs;
use super::note::{self, Access, DEVROS, Note, Start};
use super::server::Server;
use super::{additions, library};
use crate::system::locked;

pub struct Options {
    /// What is needed of the library in each program.
    pub needs: fn(&Start) -> Needs,
    pub uses_kernel: bool,
    /// Where to send the commands that are held.
    pub commands: Option<Sender<Arrival>>,
    pub times: Vec<FormerTime>,
    /// A file, and the folder whose files it is to list as they are written.
    pub journal: Option<(PathBuf, PathBuf)>,
}

/// The watch over the commands of one run.
pub struct Watch {
    /// `None` where programs cannot be watched.
    open: Option<Open>,
    /// By the disk's clock.
    began: SystemTime,
    commands: Vec<(u32, String)>,
}

struct Open {
    library: &'static Path,
    channel: Arc<Mutex<Channel>>,
    server: Server,
}

/// A place in the log, between two commands.
pub struct Position(usize);

/// The notes of some commands, for a run that reuses their work.
#[derive(Serialize, Deserialize)]
pub struct Excerpt(Vec<Portion>);

impl Excerpt {
    /// All that the commands have asked for, whether it was there or not.
    pub fn paths(&self) -> io::Result<HashSet<PathBuf>> {
        let mut paths = HashSet::new();
        let mut take = |_, note: Note| {
            if let Note::Path(_, path) = note {
                paths.insert(path.to_owned());
            }
        };
        self.0.iter().try_for_each(|portion| portion.read(&mut take))?;
        Ok(paths)
    }
}

impl Watch {
    /// `folder` is on the disk that the commands write to.
    pub fn new(folder: &Path, options: Options) -> io::Result<Self> {
        fs_err::create_dir_all(folder)?;
        let began = tempfile::tempfile_in(folder)?.metadata()?.modified()?;
        let open = library::path().and_then(|library| {
            let journal = options.journal.map(|(file, folder)| Journal { file, folder });
            let channel = Arc::new(Mutex::new(Channel::new(options.times, journal).ok()?));
            let server = Server::start(
                Arc::clone(&channel),
                options.needs,
                options.uses_kernel,
                options.commands,
            );
            Some(Open { library, channel, server: server.ok()? })
        });
        Ok(Self { open, began, commands: Vec::new() })
    }

    /// `command` must have its whole environment by now.
    pub fn attach(&self, command: &mut Command) {
        let Some(Open { library, channel, .. }) = &self.open else { return };
        for (name, separator, word) in additions::all(library) {
            let given = command.get_envs().find(|(it, _)| *it == name).and_then(|it| it.1);
            let list = Vec::from_iter(given.into_iter().chain([word])).join(OsStr::new(separator));
            command.env(name, list);
        }
        command.env(additions::WATCH, &locked(channel).address);
    }

    /// If this process leaves no note, it was not watched.
    pub fn expect(&mut self, pid: u32, program: &OsStr) {
        self.commands.push((pid, program.display().to_string()));
    }

    /// Counts a file that devros has written as the run's output.
    pub fn wrote(&mut self, path: &Path) -> io::Result<()> {
        let Some(open) = &self.open else { return Ok(()) };
        let note = note::encode(DEVROS, Access::Write as u8, path.as_os_str().as_bytes());
        locked(&open.channel).insert(note)
    }

    /// Calls `work` with all notes so far. `None` if one is missing.
    fn with_notes<T>(&self, work: impl FnOnce(&mut Vec<Portion>) -> T) -> Option<T> {
        let Some(open) = &self.open else { return Some(work(&mut Vec::new())) };
        let mut channel = locked(&open.channel);
        channel.take().ok()?;
        let is_whole = channel.is_caught_up().ok()?;
        channel.portions().ok().filter(|_| is_whole).map(work)
    }

    pub fn position(&mut self) -> Option<Position> {
        self.with_notes(|notes| Position(notes.len()))
    }

    pub fn since(&mut self, Position(start): Position) -> Option<Excerpt> {
        self.with_notes(|notes| Excerpt(notes[start..].to_vec()))
    }

    /// `None` if it could not be added.
    pub fn add(&mut self, Excerpt(excerpt): &Excerpt) -> Option<()> {
        self.with_notes(|notes| notes.extend_from_slice(excerpt))
    }

    pub fn finish(self) -> Log {
        let Self { open, began, commands } = self;
        let (portions, gap) = match open.map(Open::close) {
            Some(Ok((portions, true))) => (portions, None),
            Some(other) => {
                let portions = other.map(|(portions, _)| portions).unwrap_or_default();
                (portions, Some("a program could not write down what it did"))
            }
            None if commands.is_empty() => (Vec::new(), None),
            None => (Vec::new(), Some("programs cannot be watched on this system")),
        };
        Log { portions, began, gap: gap.map(Into::into), commands }
    }
}

impl Open {
    /// Returns the notes, and whether none is missing.
    fn close(self) -> io::Result<(Vec<Portion>, bool)> {
        drop(self.server);
        let mut channel = locked(&self.channel);
        let is_complete = channel.is_complete()?;
        Ok((channel.close()?, is_complete))
    }
}
