//! Logs where colcon keeps them: `log/<verb>_<time>/<package>/`, with `log/latest` pointing there.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use fs_err::File;
use jiff::civil::DateTime;

use crate::package::PackageName;
use crate::system::locked;
use crate::system::write::{self, Mode};

const TIME: &str = "%Y-%m-%d_%H-%M-%S";

/// Makes its folder for the first package, so that a run with nothing to do leaves `latest` alone.
pub struct Logs {
    base: PathBuf,
    verb: &'static str,
    folder: Mutex<Option<PathBuf>>,
}

impl Logs {
    pub fn new(base: &Path, verb: &'static str) -> Self {
        Self { base: base.to_owned(), verb, folder: Mutex::default() }
    }

    /// The folders and links of past runs, colcon's too, if `base` is marked as a log base.
    pub fn made_in(base: &Path) -> Vec<PathBuf> {
        let is_a_runs = |path: &PathBuf| {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            let is_dated = |(at, _)| {
                DateTime::strptime(TIME, name.get(at + 1..at + 20).unwrap_or_default()).is_ok()
            };
            let is_link = name.starts_with("latest") && path.is_symlink();
            name == "COLCON_IGNORE" || is_link || name.match_indices('_').any(is_dated)
        };
        let entries =
            std::fs::read_dir(base).into_iter().filter(|_| base.join("COLCON_IGNORE").exists());
        entries.flatten().flatten().map(|entry| entry.path()).filter(is_a_runs).collect()
    }

    pub fn folder(&self) -> io::Result<PathBuf> {
        let mut folder = locked(&self.folder);
        match &*folder {
            Some(folder) => Ok(folder.clone()),
            None => Ok(folder.insert(self.start()?).clone()),
        }
    }

    fn start(&self) -> io::Result<PathBuf> {
        write::update(&self.base.join("COLCON_IGNORE"), "", Mode::Plain)?;
        let stem = format!("{}_{}", self.verb, jiff::ZonedDateTime::now().strftime(TIME));
        let names = [stem.clone()].into_iter().chain((2..).map(|count| format!("{stem}_{count}")));
        let name =
            names.into_iter().find(|name| !self.base.join(name).exists()).unwrap_or_default();
        fs_err::create_dir(self.base.join(&name))?;
        let latest = format!("latest_{}", self.verb);
        for (link, target) in [(latest.as_str(), &name), ("latest", &latest)] {
            // A file system without links, or a real folder of that name, still gets its logs.
            let _ = write::link(&self.base.join(link), target.as_ref());
        }
        Ok(self.base.join(name))
    }

    pub fn open(&self, package: &PackageName) -> io::Result<PackageLog> {
        let folder = self.folder()?.join(package);
        fs_err::create_dir_all(&folder)?;
        let open = |name: &str| File::options().create(true).append(true).open(folder.join(name));
        Ok(PackageLog {
            commands: open("command.log")?,
            streams: [open("stdout.log")?, open("stderr.log")?],
            both: open("stdout_stderr.log")?,
            last_command_at: 0,
        })
    }
}

pub struct PackageLog {
    commands: File,
    streams: [File; 2],
    both: File,
    last_command_at: u64,
}

impl PackageLog {
    /// The file that has all the output, in order.
    pub fn path(&self) -> &Path {
        self.both.path()
    }

    pub(super) fn begin(&mut self, command: &str) -> io::Result<()> {
        self.last_command_at = self.both.metadata()?.len();
        self.commands.write_all(format!("{command}\n").as_bytes())
    }

    /// `stream` is 0 for standard output and 1 for standard error.
    pub(super) fn write(&mut self, stream: usize, bytes: &[u8]) -> io::Result<()> {
        self.streams[stream].write_all(bytes)?;
        self.both.write_all(bytes)
    }

    pub fn stdout(&self) -> String {
        excerpt(self.streams[0].path(), 0)
    }

    pub fn stderr(&self) -> String {
        excerpt(self.streams[1].path(), 0)
    }

    pub fn output(&self) -> String {
        excerpt(self.path(), 0)
    }

    pub fn last_commands_output(&self) -> String {
        excerpt(self.path(), self.last_command_at)
    }
}

/// The text from `start` on, or the end of it if there is too much to hold.
fn excerpt(file: &Path, start: u64) -> String {
    const MOST: u64 = 2 << 20;
    let mut bytes = Vec::new();
    // What cannot be read back is only missing from a message that names the file.
    let _ = File::open(file).and_then(|mut file| {
        let start = start.max(file.metadata()?.len().saturating_sub(MOST));
        file.seek(SeekFrom::Start(start))?;
        file.take(MOST).read_to_end(&mut bytes)
    });
    String::from_utf8_lossy(&bytes).into_owned()
}
