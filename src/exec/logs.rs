//! Logs where colcon keeps them: `log/<verb>_<time>/<package>/`, with `log/latest` pointing there.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use fs_err::File;

use super::Stream;
use super::past_logs::{self, FILES, TIME};
use crate::package::PackageName;
use crate::report::Result;
use crate::system::mark::{self, Kind, Mark};
use crate::system::write::{self, Mode};
use crate::system::{guard, locked};
use crate::workspace::Workspace;

/// Makes its folder for the first package, so that a run with nothing to do leaves `latest` alone.
pub struct Logs {
    root: PathBuf,
    base: PathBuf,
    verb: &'static str,
    packages: Vec<PackageName>,
    mark: Mutex<Option<Mark>>,
}

impl Logs {
    pub fn new(workspace: &Workspace, verb: &'static str, packages: &[&PackageName]) -> Self {
        let (root, base) = (workspace.root.clone(), Self::base(workspace));
        let packages = packages.iter().copied().cloned().collect();
        Self { root, base, verb, packages, mark: Mutex::default() }
    }

    pub fn base(workspace: &Workspace) -> PathBuf {
        // colcon takes this for "no logs", but an error is found by reading its log.
        let is_discarded = workspace.log_base() == Path::new("/dev/null");
        if is_discarded {
            workspace.state_of(workspace.tree(), "log")
        } else {
            workspace.log_base().into()
        }
    }

    /// Returns the run's folder, whose mark then lists `other` too. It lists all the packages' files
    /// from the start, as writing it again for each would take time by the square of their number.
    fn enter(&self, other: Option<&str>) -> io::Result<PathBuf> {
        let mut slot = locked(&self.mark);
        let mark = match &mut *slot {
            Some(mark) => mark,
            empty => {
                let mut mark = Mark::new(Kind::Logs, &self.root, &self.start()?);
                mark.made.extend(self.packages.iter().flat_map(files_of).map(Into::into));
                mark.write()?;
                empty.insert(mark)
            }
        };
        if let Some(name) = other {
            mark.made.push(name.into());
            mark.write()?;
        }
        Ok(mark.folder().to_owned())
    }

    fn start(&self) -> io::Result<PathBuf> {
        guard::create(&self.base.join("COLCON_IGNORE"), "")?;
        let stem = format!("{}_{}", self.verb, jiff::ZonedDateTime::now().strftime(TIME));
        let mut names =
            [stem.clone()].into_iter().chain((2..).map(|count| format!("{stem}_{count}")));
        // Two profiles may share this folder, and start in the same second.
        let claim = |name: String| match fs_err::create_dir(self.base.join(&name)) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => None,
            outcome => Some(outcome.map(|()| name)),
        };
        let name = names.find_map(claim).transpose()?.unwrap_or_default();
        let latest = format!("latest_{}", self.verb);
        let is_free = |link: &Path| {
            link.symlink_metadata().is_err() || past_logs::target_of_latest(link).is_some()
        };
        let links = [(self.base.join(&latest), &name), (self.base.join("latest"), &latest)];
        let links: Vec<_> = links.iter().take_while(|(link, _)| is_free(link)).collect();
        for (link, target) in links {
            // A file system without links still gets its logs.
            let _ = write::link(link, target.as_ref());
        }
        Ok(self.base.join(name))
    }

    /// Writes a file about the whole run, and returns its path.
    pub fn add(&self, name: &str, text: &str) -> io::Result<PathBuf> {
        let file = self.enter(Some(name))?.join(name);
        write::replace(&file, text, Mode::Private).map(|()| file)
    }

    /// Has tools write files about the whole run into its folder, and returns that.
    pub fn fill(self, write: impl FnOnce(&Path) -> Result<()>) -> Result<PathBuf> {
        let folder = self.enter(None)?;
        let outcome = write(&folder);
        if let Some(mark) = &mut *locked(&self.mark) {
            let files = guard::entries(&folder).filter(|it| !it.ends_with(mark::FILE));
            mark.made.extend(files.filter_map(|it| Some(it.file_name()?.to_owned())));
            mark.write()?;
        }
        outcome.map(|()| folder)
    }

    pub fn open(&self, package: &PackageName) -> io::Result<PackageLog> {
        let (files, folder) = (files_of(package), self.enter(None)?);
        fs_err::create_dir_all(folder.join(package))?;
        let [commands, stdout, stderr, both] =
            files.map(|file| write::appending(&folder.join(file)));
        Ok(PackageLog {
            commands: commands?,
            stdout: stdout?,
            stderr: stderr?,
            both: both?,
            last_command_at: 0,
            complaints_at: 0,
        })
    }
}

fn files_of(package: &PackageName) -> [PathBuf; 4] {
    FILES.map(|name| Path::new(package.as_str()).join(name))
}

pub struct PackageLog {
    commands: File,
    stdout: File,
    stderr: File,
    both: File,
    last_command_at: u64,
    complaints_at: u64,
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

    pub(super) fn write(&mut self, stream: Stream, bytes: &[u8]) -> io::Result<()> {
        match stream {
            Stream::Stdout => self.stdout.write_all(bytes)?,
            Stream::Stderr => self.stderr.write_all(bytes)?,
        }
        self.both.write_all(bytes)
    }

    pub fn stdout(&self) -> String {
        excerpt(self.stdout.path(), 0)
    }

    pub fn stderr(&self) -> String {
        excerpt(self.stderr.path(), self.complaints_at)
    }

    /// What has been complained of so far is about to be mended, and is no warning.
    pub fn forget_complaints(&mut self) -> io::Result<()> {
        self.complaints_at = self.stderr.metadata()?.len();
        Ok(())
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
