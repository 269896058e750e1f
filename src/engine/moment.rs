//! Time as file systems tell it.

use std::io;
use std::ops::Add;
use std::path::Path;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::system::clock;

const SECOND: i64 = 1_000_000_000;

/// Nanoseconds since 1970.
#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub struct Moment(i64);

impl Moment {
    pub(super) const EPOCH: Self = Self(0);

    pub fn now() -> Self {
        Self::EPOCH + clock::now()
    }

    pub(super) fn new(seconds: impl Into<i64>, nanoseconds: impl TryInto<i64>) -> Self {
        let nanoseconds = nanoseconds.try_into().unwrap_or(0);
        Self(seconds.into().saturating_mul(SECOND).saturating_add(nanoseconds))
    }

    /// When the file or link itself last changed in any way. No tool can set this time back.
    pub fn of_change(path: &Path) -> Option<Self> {
        rustix::fs::lstat(path).ok().map(|stat| Self::new(stat.st_ctime, stat.st_ctime_nsec))
    }

    pub fn of_modification(path: &Path) -> Option<Self> {
        Some(path.symlink_metadata().ok()?.modified().ok()?.into())
    }

    /// `None` also on a file system that does not keep it.
    pub fn of_birth(path: &Path) -> Option<Self> {
        Some(path.symlink_metadata().ok()?.created().ok()?.into())
    }

    /// How to tell when the files around `witness`, which a tool has written, were last written. That
    /// is their change time, as a file that is moved in keeps its modification time. But if they have
    /// all been copied since, or have changed hands, only the modification times say anything.
    pub fn clock_beside(witness: &Path) -> fn(&Path) -> Option<Self> {
        let modified = Self::of_modification(witness);
        let is_copy = Self::of_birth(witness) > modified
            || Self::of_change(witness) > modified.map(|it| it + Duration::from_secs(1));
        if is_copy { Self::of_modification } else { Self::of_change }
    }

    /// The time by the clock that stamps the files in `folder`, once that has moved on: whatever
    /// has been written is earlier, and nothing that will be is.
    pub fn next_on_disk(folder: &Path) -> io::Result<Self> {
        const PAUSE: Duration = Duration::from_millis(1);
        let read = || -> io::Result<Self> {
            let file = folder.join("clock");
            fs_err::write(&file, "now")?;
            Ok(Self::of_change(&file).unwrap_or_default())
        };
        let first = read()?;
        // A file system that keeps whole seconds is not worth waiting for.
        for _ in 0..20 {
            match read()? {
                later if later > first => return Ok(later),
                _ => std::thread::sleep(PAUSE),
            }
        }
        Ok(first)
    }

    /// Whether a file with this timestamp may have been written between `start` and `end`.
    pub(super) fn may_be_between(self, start: Self, end: Self) -> bool {
        let may_follow = start <= self || (self.0 % SECOND == 0 && self.is_current_at(start));
        may_follow && !self.is_far_ahead_of(end)
    }

    /// As after the clock has been set back. A file server's clock may lead by a little.
    pub(super) fn is_far_ahead_of(self, now: Self) -> bool {
        self > now + Duration::from_secs(60)
    }

    pub(super) fn nanoseconds(self) -> i64 {
        self.0
    }

    fn since_epoch(self) -> Duration {
        Duration::from_nanos(self.0.try_into().unwrap_or(0))
    }

    /// Whether a write at `moment` could still get this timestamp.
    pub(super) fn is_current_at(self, moment: Self) -> bool {
        !clock::rest_of_tick(self.since_epoch(), moment.since_epoch()).is_zero()
    }
}

impl Add<Duration> for Moment {
    type Output = Self;

    fn add(self, duration: Duration) -> Self {
        Self(self.0.saturating_add(duration.as_nanos().try_into().unwrap_or(i64::MAX)))
    }
}

impl From<Moment> for std::time::SystemTime {
    fn from(moment: Moment) -> Self {
        Self::UNIX_EPOCH + moment.since_epoch()
    }
}

impl From<std::time::SystemTime> for Moment {
    fn from(time: std::time::SystemTime) -> Self {
        Self::EPOCH + clock::since_epoch(time)
    }
}
