//! Removing the records and requests that no shell can need any more.
//!
//! A record's name says which shell made it. That shell's latest record is kept while it lives, and
//! any record is kept while a process that started with it, such as a tmux server, lives.

use std::collections::HashSet;
use std::ffi::{OsStr, OsString};
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::time::{Duration, SystemTime};

use super::owner::{is_alive, owner, process_space};
use super::pointer::POINTER;
use super::records::{discard, newest_first};
use crate::system::read::{self, Limit};

/// The latest records stay regardless. That covers a process on its way from `fork` to `exec`.
const LATEST: usize = 8;
/// Reading every process's environment is worth it only for several records at once.
const BATCH: usize = 8;
/// How long a record stays whose shell cannot be seen from here.
const UNSEEN: Duration = Duration::from_secs(30 * 24 * 60 * 60);

pub fn remove_unused_records(folder: &Path) {
    let space = process_space();
    let mut owners_seen = HashSet::new();
    let mut unused = Vec::new();
    let mut expired = Vec::new();
    for (rank, (used, name)) in newest_first(folder).into_iter().enumerate() {
        match owner(&name, &space) {
            Some(owner) if owners_seen.insert(owner) && is_alive(owner) => {}
            Some(_) if rank >= LATEST => unused.push((used, name)),
            None if used.elapsed().is_ok_and(|age| age > UNSEEN) => expired.push(name),
            _ => {}
        }
    }
    if unused.len() >= BATCH {
        let inherited = inherited_records();
        let is_free = |(used, name): &(SystemTime, OsString)| match &inherited {
            Some(inherited) => !inherited.contains(name),
            None => used.elapsed().is_ok_and(|age| age > UNSEEN),
        };
        expired.extend(unused.into_iter().filter(is_free).map(|(_, name)| name));
    }
    // Another shell may be sweeping too.
    expired.into_iter().for_each(|name| discard(&folder.join(name)));
}

/// Removes requests whose shell ended before its next prompt, lest another get its process id.
pub fn remove_orphaned_requests(folder: &Path) {
    let space = process_space();
    for (_, name) in newest_first(folder) {
        if owner(&name, &space).is_some_and(|owner| !is_alive(owner)) {
            discard(&folder.join(name));
        }
    }
}

/// The names of the records with which live processes started, or `None` without a `/proc`.
fn inherited_records() -> Option<HashSet<OsString>> {
    let key = format!("{POINTER}=");
    let pointer = |process: fs::DirEntry| {
        let variables = read::or_empty(&process.path().join("environ"), Limit(16));
        let mut variables = variables.split(|&byte| byte == 0);
        let file = variables.find_map(|variable| variable.strip_prefix(key.as_bytes()))?;
        Some(Path::new(OsStr::from_bytes(file)).file_name()?.to_owned())
    };
    Some(fs::read_dir("/proc").ok()?.flatten().filter_map(pointer).collect())
}

#[cfg(test)]
mod tests {
    use std::process::{Command, Stdio};

    use super::*;
    use crate::hook::owner::record_name;

    #[test]
    fn only_records_that_a_live_process_may_need_survive() {
        let folder = tempfile::tempdir().unwrap();
        let write = |name: String, hours: u64| {
            let file = folder.path().join(name);
            let used = SystemTime::now() - Duration::from_secs(hours * 3600);
            fs::write(&file, "devros activation 1\n").unwrap();
            fs::File::open(&file).unwrap().set_modified(used).unwrap();
            file
        };
        let name = |owner, n: u64| record_name(owner, &blake3::hash(&n.to_le_bytes()));
        let shell = Some(std::process::id());
        let (latest, earlier) = (write(name(shell, 0), 100), write(name(shell, 1), 101));
        let inherited = write(name(None, 100), 102);
        let elsewhere = write("00000000-1-0".to_owned(), 103);
        let long_gone = write("00000000-2-0".to_owned(), 1000);
        let notes = write("notes".to_owned(), 1000);
        fs::write(&notes, "mine").unwrap();
        fs::File::open(&notes).unwrap().set_modified(std::time::UNIX_EPOCH).unwrap();
        (0..40).for_each(|n| drop(write(name(None, n), n)));
        let mut heir = Command::new("cat");
        let heir = heir.env(POINTER, &inherited).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut heir = heir.spawn().unwrap();
        // Once it echoes, it has started.
        std::io::Write::write_all(heir.stdin.as_mut().unwrap(), b"x").unwrap();
        std::io::Read::read_exact(heir.stdout.as_mut().unwrap(), &mut [0]).unwrap();

        remove_unused_records(folder.path());

        heir.wait().unwrap();
        assert!(latest.exists() && inherited.exists() && elsewhere.exists() && notes.exists());
        assert!(!earlier.exists() && !long_gone.exists());
        assert_eq!(newest_first(folder.path()).len(), LATEST + 4);
    }
}
