//! Having commands watched.

use std::ffi::{OsStr, OsString};
use std::io::{self, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::SystemTime;

use tempfile::NamedTempFile;

use super::interpret::Interpreter;
use super::places::Places;
use super::trace::Trace;
use super::{library, log};
use crate::system::Environment;

/// make hands a variable from its command line to each recipe, and expands it there.
const RULE_FOR_MAKE: &str = "DEVROS_RULE=$$@";

/// The modification time with which watched programs are to see a file, until it is written again.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct FormerTime {
    pub inode: u64,
    /// Its present change time. Both are in nanoseconds since 1970.
    pub changed: i64,
    pub modified: i64,
}

/// The log of the commands of one phase.
pub struct Watch {
    log: NamedTempFile,
    _times: Option<NamedTempFile>,
    library: Option<PathBuf>,
    /// By the disk's clock.
    began: SystemTime,
    /// Each command's process and program.
    started: Vec<(u32, OsString)>,
}

impl Watch {
    /// Its files are in `folder` until it is dropped.
    pub fn new(folder: &Path, mut times: Vec<FormerTime>) -> io::Result<Self> {
        fs_err::create_dir_all(folder)?;
        let log = tempfile::Builder::new().prefix("log-").append(true).tempfile_in(folder)?;
        times.sort_unstable();
        let table = || {
            let name = log.path().with_extension("times");
            let mut file = tempfile::Builder::new()
                .prefix(name.file_name().unwrap_or_default())
                .rand_bytes(0)
                .tempfile_in(folder)?;
            let row = |it: &FormerTime| {
                [it.inode.to_ne_bytes(), it.changed.to_ne_bytes(), it.modified.to_ne_bytes()]
                    .concat()
            };
            file.write_all(&times.iter().flat_map(row).collect::<Vec<_>>()).map(|()| file)
        };
        let times = (!times.is_empty()).then(table).transpose()?;
        let began = log.as_file().metadata()?.modified()?;
        Ok(Self { log, _times: times, library: library::path(), began, started: Vec::new() })
    }

    pub fn began(&self) -> SystemTime {
        self.began
    }

    /// `command` must have its whole environment by now.
    pub fn attach(&self, command: &mut Command) {
        let Some(library) = &self.library else { return };
        let value = |name: &str| {
            command.get_envs().find(|(it, _)| *it == name).and_then(|it| it.1).map(OsStr::to_owned)
        };
        let preload = Vec::from_iter(value("LD_PRELOAD").into_iter().chain([library.into()]));
        let mut flags = value("MAKEFLAGS").unwrap_or_default();
        let has_variables = flags.to_string_lossy().split(' ').any(|word| word == "--");
        flags.extend([if has_variables { " " } else { " -- " }, RULE_FOR_MAKE].map(OsStr::new));
        let parent = OsString::from(format!("{:016x}", 0));
        command.env("LD_PRELOAD", preload.join(OsStr::new(":"))).env("MAKEFLAGS", flags);
        command.env("DEVROS_WATCH", OsString::from_iter([parent, self.log.path().into()]));
    }

    /// If this process leaves no note, it was not watched.
    pub fn expect(&mut self, pid: u32, program: &OsStr) {
        self.started.push((pid, program.to_owned()));
    }

    /// Counts a file that devros has written as the phase's output.
    pub fn wrote(&mut self, path: &Path) -> io::Result<()> {
        self.log.write_all(&log::written(path))
    }

    pub fn length(&self) -> io::Result<u64> {
        Ok(self.log.as_file().metadata()?.len())
    }

    /// The notes since the log had this length, for a phase that reuses that work.
    pub fn notes_since(&self, length: u64) -> io::Result<Vec<u8>> {
        let (mut log, mut notes) = (self.log.reopen()?, Vec::new());
        log.seek(SeekFrom::Start(length))?;
        log.read_to_end(&mut notes).map(|_| notes)
    }

    pub fn add_notes(&mut self, notes: &[u8]) -> io::Result<()> {
        self.log.write_all(notes)
    }

    /// `environment` is the one that the commands ran in.
    pub fn finish(self, places: &Places, environment: &Environment) -> Trace {
        let mut interpreter = Interpreter::new(places, environment, self.began);
        let read = self.log.reopen().and_then(|file| {
            let file = BufReader::with_capacity(1 << 18, file);
            log::read(file, |process, note| interpreter.take(process, note))
        });
        let unseen = self.started.iter().find(|(pid, _)| !interpreter.has_seen(*pid));
        let gap = match (&self.library, read, unseen) {
            (None, _, Some(_)) => Some("programs cannot be watched on this system".into()),
            (_, Err(_), _) => Some("a program could not write down what it did".into()),
            (.., Some((_, program))) => Some(format!("{} cannot be watched", program.display())),
            _ => None,
        };
        interpreter.finish(gap)
    }
}
