//! What a run of tests leaves in a package's build folder, and takes away before the next.

use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use super::results::{self, Results};
use crate::build::{BuildFolder, Context, TOOLS};
use crate::report::Result;
use crate::system::write::{self, Mode};
use crate::system::{guard, read};

pub struct Folder<'a> {
    context: &'a Context<'a>,
    build: PathBuf,
    /// Written as a run starts.
    marker: PathBuf,
    /// Written as it ends. colcon's selection flags read it too.
    ending: PathBuf,
}

fn modified(file: &Path) -> Option<SystemTime> {
    file.metadata().and_then(|it| it.modified()).ok()
}

impl<'a> Folder<'a> {
    pub fn of(context: &'a Context<'a>) -> Self {
        let (marker, ending) = (context.private("tested"), context.build.join("colcon_test.rc"));
        Self { context, build: context.build.clone(), marker, ending }
    }

    pub fn last_duration(&self) -> Option<Duration> {
        modified(&self.ending)?.duration_since(modified(&self.marker)?).ok()
    }

    /// Removes the last run's results, so that those of a removed test do not linger.
    pub fn begin(&self) -> Result<()> {
        self.context.folder()?.claim()?;
        let last_run = modified(&self.marker).zip(modified(&self.ending));
        for file in results::find(&self.build) {
            // Anywhere else, a JUnit file may be data that the build put there.
            let is_last_runs = last_run
                .zip(modified(&file))
                .is_some_and(|((start, end), written)| (start..=end).contains(&written));
            if is_last_runs || self.is_usual_place(&file) {
                guard::remove_built(&file)?;
            }
        }
        // CTest would otherwise go on under the old tag.
        guard::remove_built(&self.build.join("Testing/TAG"))?;
        guard::remove_built(&self.ending)?;
        Ok(write::replace(&self.marker, "", Mode::Plain)?)
    }

    fn is_usual_place(&self, file: &Path) -> bool {
        ["test_results", "Testing"].iter().any(|name| file.starts_with(self.build.join(name)))
            || TOOLS.iter().any(|tool| file == self.build.join(tool).with_extension("xml"))
    }

    /// What has been written since [`Self::begin`].
    pub fn results(&self) -> Results {
        Results::read(self.result_files())
    }

    fn result_files(&self) -> Vec<PathBuf> {
        let (mut files, start) = (results::find(&self.build), modified(&self.marker));
        files.retain(|file| self.is_usual_place(file) || modified(file) >= start);
        files
    }

    /// All that a reader of the results needs.
    pub fn files(&self) -> Vec<PathBuf> {
        let tag = Some(self.build.join("Testing/TAG")).filter(|file| file.exists());
        self.result_files().into_iter().chain(tag).collect()
    }

    /// Whether the last run, which may be colcon's, ended with anything but a pass.
    pub fn has_failed(&self) -> bool {
        !matches!(read::head(&self.ending, 16).trim_ascii(), b"" | b"0")
    }

    pub fn end(&self, how: &str) -> Result<()> {
        // This is also called after `begin` has refused the folder.
        if self.has_begun() {
            BuildFolder::settle(&self.build)?;
            write::replace(&self.ending, format!("{how}\n"), Mode::Plain)?;
        }
        Ok(())
    }

    fn has_begun(&self) -> bool {
        self.marker.exists() && !self.ending.exists()
    }
}
