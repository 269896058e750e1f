//! Giving a file that was written again, but not changed, its old timestamp back.
//!
//! Otherwise make would recompile all that includes it.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use crate::engine::{FileSet, Inspector};

pub struct Timestamps<'a> {
    base: &'a Path,
    contents: FileSet,
    times: Vec<(PathBuf, SystemTime)>,
}

impl<'a> Timestamps<'a> {
    /// Takes these files as they are now. Those whose stamps are in `known` are not read again.
    pub fn of(base: &'a Path, paths: Vec<PathBuf>, known: &FileSet) -> Self {
        let times: Vec<_> = paths
            .into_iter()
            .filter_map(|path| modified(&base.join(&path)).map(|time| (path, time)))
            .collect();
        let paths = times.iter().map(|(path, _)| path.clone()).collect();
        Self { base, contents: known.observe(base, paths, &Inspector::new()), times }
    }

    pub fn restore_unchanged(self) {
        let Some(now) = self.contents.again(self.base, &Inspector::new()) else { return };
        for (path, time) in self.times {
            let file = self.base.join(&path);
            if now.content(&path) == self.contents.content(&path)
                && modified(&file).is_some_and(|it| it != time)
            {
                // Failing costs only a needless compile.
                let _ = std::fs::File::open(file).and_then(|file| file.set_modified(time));
            }
        }
    }
}

/// Never through a link, which may lead into the sources.
fn modified(file: &Path) -> Option<SystemTime> {
    file.symlink_metadata().ok().filter(std::fs::Metadata::is_file)?.modified().ok()
}
