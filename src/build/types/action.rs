//! Actions: what a build will do, as data that can be printed as well as performed.

use std::fmt::{self, Display};
use std::path::{Path, PathBuf};

use crate::exec::{Failure, Invocation, Runner, quoted};
use crate::system::guard;
use crate::system::write::{self, Mode};

/// Its `Display` is its line in a dry run, or nothing if there is nothing to do.
pub trait Action: Display {
    fn perform(&self, runner: &mut Runner) -> Result<(), Failure>;
}

#[derive(Default)]
pub struct Actions {
    pub configure: Vec<Box<dyn Action>>,
    pub build: Vec<Box<dyn Action>>,
    pub install: Vec<Box<dyn Action>>,
    /// Whether the build is a partial one, with nothing fit to install.
    pub skips_install: bool,
    /// Whether the build phase runs even if nothing in it is out of date.
    pub always_builds: bool,
    /// Whether the install phase is the package's own command, which may take long and keep no list.
    pub has_own_installer: bool,
}

impl Actions {
    pub fn configure(&mut self, action: impl Action + 'static) {
        self.configure.push(Box::new(action));
    }

    pub fn build(&mut self, action: impl Action + 'static) {
        self.build.push(Box::new(action));
    }

    pub fn install(&mut self, action: impl Action + 'static) {
        self.install.push(Box::new(action));
    }
}

impl Action for Invocation {
    fn perform(&self, runner: &mut Runner) -> Result<(), Failure> {
        runner.execute(self)
    }
}

pub struct Write {
    path: PathBuf,
    contents: String,
}

impl Write {
    pub fn new(path: &Path, contents: impl Into<String>) -> Self {
        Self { path: path.to_owned(), contents: contents.into() }
    }
}

impl Display for Write {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "write {}", quoted(&self.path))
    }
}

impl Action for Write {
    fn perform(&self, runner: &mut Runner) -> Result<(), Failure> {
        write::update(&self.path, &self.contents, Mode::Plain)?;
        Ok(runner.wrote(&self.path)?)
    }
}

/// Removes files and folders of the build folder.
pub struct Remove(Vec<PathBuf>);

impl Remove {
    pub fn existing(paths: impl IntoIterator<Item = PathBuf>) -> Self {
        Self(paths.into_iter().collect())
    }
}

impl Display for Remove {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut existing = self.0.iter().filter(|path| path.symlink_metadata().is_ok());
        existing.try_for_each(|path| writeln!(f, "remove {}", quoted(path)))
    }
}

impl Action for Remove {
    fn perform(&self, _: &mut Runner) -> Result<(), Failure> {
        Ok(self.0.iter().try_for_each(|path| guard::remove_built(path))?)
    }
}
