//! Waiting until the watched files have changed, and then until they have come to rest.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::git;
use super::notifier::{Hints, Notifier};
use super::snapshot::{Interest, Observer, Snapshot, Stamp};
use crate::report::{Error, Result};
use crate::system::clock;

/// How long an editor may pause within a save, and a tool that changes many files between two.
const SHORT_REST: Duration = Duration::from_millis(25);
const LONG_REST: Duration = Duration::from_millis(300);
const MANY_FILES: usize = 8;
/// Even a file that is written all the time delays a round no longer.
const LONGEST_WAIT: Duration = Duration::from_secs(10);
const POLL: Duration = Duration::from_millis(500);

pub struct Watcher {
    snapshot: Snapshot,
    tally: Tally,
    /// How long the last look took.
    effort: Duration,
}

struct Tally {
    /// Without one, it polls.
    notifier: Option<Notifier>,
    warn: fn(Error),
    /// The folders subscribed to in this look.
    entered: HashSet<PathBuf>,
    /// Each with its stamp in the last round and its stamp now, which differ.
    changes: BTreeMap<PathBuf, [Option<Stamp>; 2]>,
    /// Files whose last change came before this time are no news.
    since: Option<Duration>,
    has_news: bool,
}

impl Watcher {
    /// `warn` is told why, if it has to poll though it was not asked to.
    pub fn new(polls: bool, warn: fn(Error)) -> Self {
        let (entered, changes) = Default::default();
        let mut tally =
            Tally { notifier: None, warn, entered, changes, since: None, has_news: false };
        match (!polls).then(Notifier::new).transpose() {
            Ok(notifier) => tally.notifier = notifier,
            Err(cause) => tally.fall_back(cause),
        }
        Self { snapshot: Snapshot::default(), tally, effort: Duration::ZERO }
    }

    /// Watches these too. They may have been read at any time `since`, so those that have been
    /// written after it count as changed.
    pub fn widen(&mut self, interest: Interest, since: Duration) -> Result<()> {
        self.tally.since = Some(since.saturating_sub(clock::TICK));
        let outcome = self.snapshot.widen(interest, &mut self.tally);
        (self.tally.since, self.tally.entered) = Default::default();
        outcome
    }

    /// What has changed while a round was running. It still awaits the next round, unless it
    /// `is_own` or is as good as unchanged.
    pub fn catch_up(&mut self, is_own: impl Fn(&Path) -> bool) -> Result<Vec<PathBuf>> {
        let earlier = self.tally.changes.clone();
        self.look()?;
        let contents = |stamp: Option<Stamp>| stamp.map(Stamp::of_contents);
        let changes = &mut self.tally.changes;
        changes.retain(|path, &mut [was, is]| contents(was) != contents(is) && !is_own(path));
        let new = changes.iter().filter(|&(path, stamps)| earlier.get(path) != Some(stamps));
        Ok(new.map(|(path, _)| path.clone()).collect())
    }

    /// Sleeps until there are changes and no more are coming, and returns their paths.
    pub fn wait(&mut self) -> Result<Vec<PathBuf>> {
        loop {
            while self.tally.changes.is_empty() {
                match &self.tally.notifier {
                    Some(notifier) => notifier.wait(),
                    // A tenth of one core at the most.
                    None => std::thread::sleep(POLL.max(self.effort * 10)),
                }
                self.look()?;
            }
            self.settle()?;
            if !self.tally.changes.is_empty() {
                return Ok(std::mem::take(&mut self.tally.changes).into_keys().collect());
            }
        }
    }

    fn settle(&mut self) -> Result<()> {
        let clock = Instant::now();
        loop {
            let changes = &self.tally.changes;
            // Asked first, so that the look comes after git's last write.
            let is_switching =
                changes.keys().take(MANY_FILES).any(|it| git::is_rewriting(it, LONGEST_WAIT));
            std::thread::sleep(if changes.len() < MANY_FILES { SHORT_REST } else { LONG_REST });
            if !(self.look()? || is_switching) || clock.elapsed() > LONGEST_WAIT {
                return Ok(());
            }
        }
    }

    /// Returns whether anything differed from the last look.
    fn look(&mut self) -> Result<bool> {
        let (clock, Self { snapshot, tally, .. }) = (Instant::now(), &mut *self);
        tally.has_news = false;
        match tally.notifier.as_ref().map(Notifier::take) {
            Some(Hints { paths, is_anywhere: false }) => {
                paths.iter().try_for_each(|path| snapshot.look_at(path, tally))?;
            }
            _ => snapshot.look_everywhere(tally)?,
        }
        tally.entered = HashSet::new();
        self.effort = clock.elapsed();
        Ok(self.tally.has_news)
    }
}

impl Tally {
    fn fall_back(&mut self, cause: Error) {
        self.notifier = None;
        (self.warn)(cause.note("polling instead, which is slower to see a change"));
    }
}

impl Observer for Tally {
    fn enters(&mut self, folder: &Path) {
        // Again in each look, since a folder that has been made anew may even have its old inode.
        if let Some(notifier) = &mut self.notifier
            && self.entered.insert(folder.to_owned())
            && let Err(cause) = notifier.subscribe(folder)
        {
            self.fall_back(cause);
        }
    }

    fn leaves(&mut self, folder: &Path) {
        self.entered.remove(folder);
        self.notifier.iter_mut().for_each(|it| it.unsubscribe(folder));
    }

    fn differs(&mut self, path: &Path, before: Option<Stamp>, now: Option<Stamp>) {
        if self.since.is_some_and(|since| now.is_none_or(|it| it.changed < since)) {
            return;
        }
        self.has_news = true;
        let before = self.changes.remove(path).map_or(before, |[before, _]| before);
        if before != now {
            self.changes.insert(path.to_owned(), [before, now]);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;
    use std::fs;

    use super::*;

    /// Of `src`, which has `a/file`, and of `outside/file`. Each story is told with and without
    /// notifications, and can check which paths have changed.
    fn watching(story: impl Fn(&Path, &mut dyn FnMut(&[&str]))) {
        for polls in [false, true] {
            let folder = tempfile::tempdir().unwrap();
            let root = folder.path().canonicalize().unwrap();
            ["src/a/file", "outside/file"].iter().for_each(|it| write(&root, it));
            let mut watcher = Watcher::new(polls, |cause| panic!("{cause}"));
            let [trees, singles, outputs] =
                ["src", "outside/file", "src/out"].map(|it| vec![root.join(it)]);
            watcher.widen(Interest { trees, singles, outputs }, Duration::MAX).unwrap();
            story(&root, &mut |expected| {
                let expected = BTreeSet::from_iter(expected.iter().map(|it| root.join(it)));
                let mut changed = BTreeSet::new();
                // On a busy machine, notifications may come further apart than the rest.
                while changed.is_subset(&expected) && changed != expected {
                    changed.extend(watcher.wait().unwrap());
                }
                assert_eq!(changed, expected);
            });
        }
    }

    fn write(root: &Path, file: &str) {
        fs::create_dir_all(root.join(file).parent().unwrap()).unwrap();
        let text = fs::read_to_string(root.join(file)).unwrap_or_default();
        fs::write(root.join(file), text + "more").unwrap();
    }

    #[test]
    fn a_save_by_renaming_is_one_change_each_time() {
        watching(|root, changed| {
            for file in ["src/a/file", "outside/file", "src/a/file", "outside/file"] {
                let beside = format!("{file}.new");
                fs::copy(root.join(file), root.join(&beside)).unwrap();
                write(root, &beside);
                fs::rename(root.join(beside), root.join(file)).unwrap();
                changed(&[file]);
            }
        });
    }

    #[test]
    fn outputs_and_the_files_of_editors_and_tools_are_no_change() {
        watching(|root, changed| {
            let noise = ["out/x", "a/.file.swp", "a/file~", "a/.#file", "a/#file#", "a/.git/index"];
            noise.iter().for_each(|it| write(root, &format!("src/{it}")));
            ["outside/other", "beside", "src/a/file"].iter().for_each(|it| write(root, it));
            changed(&["src/a/file"]);
        });
    }

    #[test]
    fn a_folder_that_is_moved_or_made_anew_is_still_watched() {
        watching(|root, changed| {
            fs::rename(root.join("src/a"), root.join("src/b")).unwrap();
            changed(&["src/a", "src/a/file", "src/b", "src/b/file"]);
            write(root, "src/b/file");
            changed(&["src/b/file"]);
            for (folder, file) in [("src", "src/b/file"), ("outside", "outside/file")] {
                fs::remove_dir_all(root.join(folder)).unwrap();
                for _ in 0..2 {
                    write(root, file);
                    changed(&[file]);
                }
            }
        });
    }

    #[test]
    fn what_a_link_leads_to_is_watched_unless_it_leads_back_up() {
        watching(|root, changed| {
            ["far/deep/file", "lone"].iter().for_each(|it| write(root, it));
            for (target, link) in [("far", "src/far"), ("lone", "src/lone"), ("", "src/up")] {
                std::os::unix::fs::symlink(root.join(target), root.join(link)).unwrap();
            }
            changed(&["far", "far/deep", "far/deep/file", "lone", "src/far", "src/lone", "src/up"]);
            ["beside", "far/deep/file", "lone"].iter().for_each(|it| write(root, it));
            changed(&["far/deep/file", "lone"]);
        });
    }

    #[test]
    fn what_a_link_leads_to_is_seen_when_it_comes() {
        watching(|root, changed| {
            for (target, link) in [("../later", "src/early"), ("circle", "src/circle")] {
                std::os::unix::fs::symlink(target, root.join(link)).unwrap();
            }
            changed(&["src/circle", "src/early"]);
            write(root, "later/file");
            changed(&["later", "later/file"]);
        });
    }
}
