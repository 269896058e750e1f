//! Going through the whole store: measuring, evicting and verifying.

use std::collections::{BTreeMap, HashMap};
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use rayon::prelude::*;
use walkdir::WalkDir;

use super::blob::{damage, is_damage};
use super::local::{ENDINGS, Entry, Local, is_temporary};
use super::usage;
use crate::system::guard::{self, Proof};

/// A file that has been half an entry for this long was left by a build that was killed.
const ABANDONED: Duration = Duration::from_secs(3600);

/// Commands are evicted before packages, but for those that nobody has used for this long.
const FORGOTTEN: Duration = Duration::from_secs(30 * 86_400);

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Amount {
    /// Those of packages and of their tests.
    pub entries: usize,
    pub commands: usize,
    pub size: u64,
}

struct Found {
    entry: Entry,
    size: u64,
    last_used: SystemTime,
    files: usize,
}

/// The entries in the order of their eviction, and the temporary files. Files with other names
/// are not the store's.
fn survey(top: &Path) -> (Vec<Found>, Vec<(PathBuf, SystemTime)>) {
    let (mut found, mut temporary) = (BTreeMap::new(), Vec::new());
    let walk = WalkDir::new(top).max_depth(3).into_iter().flatten();
    for file in walk.filter(|it| it.file_type().is_file()) {
        let Ok(metadata) = file.metadata() else { continue };
        let (path, time) = (file.path(), metadata.modified().unwrap_or(SystemTime::UNIX_EPOCH));
        let is_digest =
            |it: &std::ffi::OsStr| blake3::Hash::from_hex(it.as_encoded_bytes()).is_ok();
        if is_temporary(path) {
            temporary.push((path.to_owned(), time));
        } else if path.file_stem().is_some_and(is_digest)
            && path.extension().is_some_and(|it| ENDINGS.iter().any(|ending| it == *ending))
        {
            let entry = Entry(path.with_extension(""));
            let new = Found { entry: entry.clone(), size: 0, last_used: time, files: 0 };
            let it = found.entry(entry).or_insert(new);
            (it.size, it.files) = (it.size + metadata.len(), it.files + 1);
            it.last_used = it.last_used.max(time);
        }
    }
    let mut found = Vec::from_iter(found.into_values());
    found.sort_by_cached_key(|it| {
        let is_forgotten = it.last_used.elapsed().is_ok_and(|it| it > FORGOTTEN);
        (!is_forgotten, !is_forgotten && !it.entry.is_of_a_command(), it.last_used)
    });
    (found, temporary)
}

impl Local {
    pub fn measure(&self) -> Amount {
        let ((found, _), (former, _)) = (survey(&self.top()), survey(&self.former_top()));
        let whole = || found.iter().filter(|it| it.files == ENDINGS.len());
        let commands = whole().filter(|it| it.entry.is_of_a_command()).count();
        let sizes = found.iter().chain(&former).map(|it| it.size);
        Amount {
            entries: whole().count() - commands,
            commands,
            size: sizes.chain(self.blob_files().map(|(_, size)| size)).sum(),
        }
    }

    fn remove_former(&self) -> io::Result<Amount> {
        let (top, proof) = (self.former_top(), Proof::RecordedIn(&self.folder));
        let (found, temporary) = survey(&top);
        for Found { entry, .. } in &found {
            self.remove(entry)?;
            guard::remove_empty_above(&top, &entry.0);
        }
        for file in temporary.into_iter().map(|it| it.0).chain([top.join(usage::FILE)]) {
            guard::remove(&file, proof)?;
        }
        guard::remove_empty(&top);
        Ok(Amount { entries: found.len(), commands: 0, size: found.iter().map(|it| it.size).sum() })
    }

    /// Evicts the least recently used until at most `size` is left. Returns how much has gone.
    pub fn collect(&self, size: u64) -> io::Result<Amount> {
        let mut gone = Amount::default();
        if !self.is_claimed() {
            return Ok(gone);
        }
        let is_abandoned = |time: SystemTime| time.elapsed().is_ok_and(|it| it > ABANDONED);
        let (found, temporary) = survey(&self.top());
        for (file, _) in temporary.iter().filter(|it| is_abandoned(it.1)) {
            guard::remove(file, Proof::RecordedIn(&self.folder))?;
        }
        let sizes = HashMap::<_, _>::from_iter(self.blob_files());
        let total = found.iter().map(|it| it.size).chain(sizes.values().copied()).sum::<u64>();
        let needs = Vec::from_iter(found.iter().map(|it| self.blobs_of(&it.entry)));
        let mut users = HashMap::<_, usize>::from_iter(sizes.keys().map(|file| (file, 0)));
        for file in needs.iter().flatten() {
            *users.entry(file).or_default() += 1;
        }
        let remove_blob = |file: &PathBuf| {
            guard::remove(file, Proof::RecordedIn(&self.folder))?;
            Ok::<_, io::Error>(sizes.get(file).copied().unwrap_or(0))
        };
        for (file, _) in users.iter().filter(|(_, users)| **users == 0) {
            gone.size += remove_blob(file)?;
        }
        for (it, needs) in found.iter().zip(&needs) {
            let is_half = it.files < ENDINGS.len() && is_abandoned(it.last_used);
            if total - gone.size <= size && !is_half {
                continue;
            }
            self.remove(&it.entry)?;
            guard::remove_empty_above(&self.top(), &it.entry.0);
            *(if it.entry.is_of_a_command() { &mut gone.commands } else { &mut gone.entries }) += 1;
            gone.size += it.size;
            for file in needs {
                if *users.entry(file).and_modify(|users| *users -= 1).or_default() == 0 {
                    gone.size += remove_blob(file)?;
                }
            }
        }
        self.reset_usage(total - gone.size)?;
        let former = self.remove_former()?;
        Ok(Amount { entries: gone.entries + former.entries, size: gone.size + former.size, ..gone })
    }

    /// The files of the blobs that it names.
    fn blobs_of(&self, entry: &Entry) -> Vec<PathBuf> {
        entry.cover().iter().flat_map(|it| &it.blobs).map(|blob| self.blob_file(blob)).collect()
    }

    /// After a build. It leaves a tenth free, so that the next build need not evict again.
    pub(super) fn trim(&self) -> io::Result<()> {
        if self.usage().size > self.max_size {
            self.collect(self.max_size - self.max_size / 10)?;
        } else if self.has_long_usage() {
            self.collect(self.max_size)?;
        }
        Ok(())
    }

    /// Reads every entry whole and removes the damaged ones. Returns how many are sound, and the
    /// name and fault of each other one.
    pub fn verify(&self) -> io::Result<(usize, Vec<(String, io::Error)>)> {
        let whole = survey(&self.top()).0.into_par_iter().filter(|it| it.files == ENDINGS.len());
        let (mut sound, mut damaged) = (0, Vec::new());
        for (outcome, entry) in
            whole.map(|it| (check(self, &it.entry), it.entry)).collect::<Vec<_>>()
        {
            match outcome {
                Ok(()) => sound += 1,
                Err(error) if is_damage(&error) => {
                    self.remove(&entry)?;
                    damaged.push((entry.name(), error));
                }
                Err(error) if error.kind() == io::ErrorKind::NotFound => {}
                Err(error) => return Err(error),
            }
        }
        Ok((sound, damaged))
    }
}

fn check(local: &Local, entry: &Entry) -> io::Result<()> {
    let stub = entry.stub()?;
    if stub.signature.is_some() && !stub.is_signed() {
        return Err(damage("its signature is wrong"));
    }
    let cover = entry.cover()?;
    cover.blobs.iter().try_for_each(|blob| local.open_blob(blob).map(drop))?;
    entry.archive(&cover.archive).map(drop)
}
