//! The counts that `devros store status` shows, and that say when the store has grown too large.
//!
//! Each event appends a line, so that no build waits for another. `gc` sums them up.

use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Duration;

use super::local::Local;
use crate::system::read::{self, Limit};
use crate::system::write::{self, Mode};

pub(super) const FILE: &str = ".usage";

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Usage {
    /// In bytes. It only grows, until `gc` measures it.
    pub size: u64,
    pub hits: u64,
    pub misses: u64,
    pub saved_milliseconds: u64,
}

impl Usage {
    /// The sums of the lines, less any that are not four numbers.
    pub(super) fn parse(text: &str) -> Self {
        let numbers = |line: &str| -> Option<[u64; 4]> {
            Option::<Vec<_>>::from_iter(line.split(' ').map(|it| it.parse().ok()))?.try_into().ok()
        };
        let add = |sums: [u64; 4], line: [u64; 4]| {
            std::array::from_fn(|at| sums[at].saturating_add(line[at]))
        };
        let [size, hits, misses, saved_milliseconds] =
            text.lines().filter_map(numbers).fold([0; 4], add);
        Self { size, hits, misses, saved_milliseconds }
    }

    fn line(&self) -> String {
        format!("{} {} {} {}\n", self.size, self.hits, self.misses, self.saved_milliseconds)
    }
}

impl Local {
    fn usage_file(&self) -> PathBuf {
        self.top().join(FILE)
    }

    pub fn usage(&self) -> Usage {
        Usage::parse(&read::lossy(&self.usage_file(), Limit(64)))
    }

    /// Whether the lines are worth summing up.
    pub(super) fn has_long_usage(&self) -> bool {
        self.usage_file().metadata().is_ok_and(|it| it.len() > 1 << 18)
    }

    pub(super) fn reset_usage(&self, size: u64) -> io::Result<()> {
        write::replace(&self.usage_file(), Usage { size, ..self.usage() }.line(), Mode::Plain)
    }

    pub(super) fn note_growth(&self, size: u64) {
        self.note(Usage { size, ..Usage::default() });
    }

    pub fn note_hit(&self, saved: Duration) {
        let saved_milliseconds = saved.as_millis().try_into().unwrap_or(0);
        self.note(Usage { hits: 1, saved_milliseconds, ..Usage::default() });
    }

    pub fn note_miss(&self) {
        self.note(Usage { misses: 1, ..Usage::default() });
    }

    /// A count that is lost costs nothing.
    fn note(&self, event: Usage) {
        let _ = self.claim().and_then(|()| {
            std::fs::create_dir_all(self.top())?;
            let mut file =
                std::fs::File::options().create(true).append(true).open(self.usage_file())?;
            file.write_all(event.line().as_bytes())
        });
    }
}
