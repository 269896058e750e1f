//! The clock that stamps the build folder's files.

use std::fs::File;
use std::io;
use std::path::Path;
use std::sync::Mutex;
use std::time::{Duration, SystemTime};

use rustix::fs::{Timespec, Timestamps, UTIME_NOW};

use crate::system::locked;

pub struct DiskClock {
    file: File,
    /// When a command last ended.
    latest: Mutex<SystemTime>,
}

impl DiskClock {
    pub fn in_folder(folder: &Path) -> io::Result<Self> {
        Ok(Self {
            file: tempfile::tempfile_in(folder)?,
            latest: Mutex::new(SystemTime::UNIX_EPOCH),
        })
    }

    fn now(&self) -> io::Result<SystemTime> {
        let now = Timespec { tv_sec: 0, tv_nsec: UTIME_NOW };
        rustix::fs::futimens(&self.file, &Timestamps { last_access: now, last_modification: now })?;
        self.file.metadata()?.modified()
    }

    /// No file that a command has written so far is later than this.
    pub fn end(&self) -> io::Result<SystemTime> {
        let now = self.now()?;
        *locked(&self.latest) = now;
        Ok(now)
    }

    /// Waits until the files of the commands that have ended are all earlier. A link could not be
    /// kept if its last object seemed to have changed as it ran.
    pub fn begin(&self) -> io::Result<SystemTime> {
        let latest = *locked(&self.latest);
        // Newer kernels tell a finer time for a file whose time has been asked for.
        self.now()?;
        // A file system that keeps whole seconds is not worth waiting for.
        for _ in 0..12 {
            if self.now()? > latest {
                break;
            }
            std::thread::sleep(Duration::from_millis(1));
        }
        self.now()
    }
}
