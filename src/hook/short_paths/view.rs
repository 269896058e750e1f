//! Views on the disk.
//!
//! A view is a link to a generation: a folder of links that is named after them and never changes.
//! A new generation is finished before the link moves, so a running node sees one or the other.

use std::ffi::{OsStr, OsString};
use std::io;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::choice::Choice;
use crate::hook::list::join;
use crate::system::guard::{self, Proof};
use crate::system::read::{self, Limit};
use crate::system::write::{self, Mode};

/// The link that goes on a list.
const VIEW: &str = "devros-view";
/// In a generation, written last: [`HEADER`] and the entries that it stands for, as a list.
const ENTRIES: &str = ".devros-entries";
const HEADER: &str = "devros view 1\n";
/// A link to the workspace, without which nobody needs the view.
const OWNER: &str = "workspace";

/// Brings the view of this `identity` up to date, and returns its path.
pub fn publish(
    views: &Path,
    identity: &OsStr,
    root: &Path,
    choice: &Choice,
) -> io::Result<PathBuf> {
    if views.as_os_str().as_bytes().contains(&b':') {
        return Err(io::Error::other(format!("{} cannot go on a list", views.display())));
    }
    let targets = choice.links.iter().map(|(name, entry)| entry.join(name));
    let linked = join(&Vec::from_iter(choice.linked.iter().map(|it| it.as_os_str().as_bytes())));
    let folder = views.join(name_after([identity]));
    let (view, name) = (folder.join(VIEW), name_after(targets.chain([linked.clone().into()])));
    if view.read_link().is_ok_and(|it| it == name) && view.join(ENTRIES).exists() {
        return Ok(view);
    }

    fs_err::create_dir_all(views)?;
    let lock = std::fs::File::open(views)?;
    lock.lock()?;
    let generation = folder.join(&name);
    fs_err::create_dir_all(&generation)?;
    write::link(&folder.join(OWNER), root)?;
    for (name, entry) in &choice.links {
        write::link(&generation.join(name), &entry.join(name))?;
    }
    let list = [HEADER.as_bytes(), linked.as_bytes()].concat();
    write::update(&generation.join(ENTRIES), list, Mode::Private)?;
    // A node may be in the middle of a search in the previous one.
    let previous = folder.join(view.read_link().unwrap_or_default());
    write::link(&view, &name)?;

    let is_old = |it: &PathBuf| !it.is_symlink() && ![&generation, &previous].contains(&it);
    let is_orphan = |it: &PathBuf| it.join(OWNER).is_symlink() && !it.join(OWNER).exists();
    let unused = guard::entries(&folder).filter(is_old);
    unused.chain(guard::entries(views).filter(is_orphan)).for_each(|it| remove(views, &it));
    Ok(view)
}

/// The list that `entry` stands for, if it is a view.
pub fn entries(entry: &Path) -> Option<OsString> {
    let file = entry.ends_with(VIEW).then(|| read::or_empty(&entry.join(ENTRIES), Limit(1)))?;
    parse(&file)
}

fn parse(file: &[u8]) -> Option<OsString> {
    file.strip_prefix(HEADER.as_bytes()).map(|list| OsString::from_vec(list.to_vec()))
}

fn name_after(parts: impl IntoIterator<Item = impl AsRef<OsStr>>) -> PathBuf {
    let mut hasher = blake3::Hasher::new();
    for part in parts {
        hasher.update(part.as_ref().as_bytes()).update(b"\0");
    }
    format!("{:.16}", hasher.finalize().to_hex()).into()
}

/// Removes links, lists and the bytecode that Python has left. What stays does no harm.
fn remove(views: &Path, folder: &Path) {
    for found in WalkDir::new(folder).follow_root_links(false).into_iter().flatten() {
        let is_bytecode = found.path().parent().is_some_and(|it| it.ends_with("__pycache__"));
        let is_made = found.path_is_symlink() || is_bytecode;
        let proof = if is_made { Proof::StateIn(views) } else { Proof::OpensWith(&[HEADER]) };
        let _ = guard::remove(found.path(), proof);
    }
    guard::remove_hollow(folder);
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicBool, Ordering};

    use super::*;

    /// A view of `always` and one more name, both in `entry`.
    fn publish_with(views: &Path, entry: &Path, other: &str) -> PathBuf {
        let links = ["always", other].map(|name| (name.into(), entry)).into();
        let choice = Choice { linked: vec![entry], links, ..Choice::default() };
        publish(views, entry.as_os_str(), entry, &choice).unwrap()
    }

    #[test]
    fn a_view_of_version_1_opens() {
        let list = parse(include_bytes!("../../../tests/formats/view-1"));
        assert_eq!(list.unwrap(), "/ws/install/a/lib:/ws/install/b/lib");
    }

    #[test]
    fn a_reader_never_misses_a_name_while_the_view_changes() {
        let (views, entry) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
        std::fs::write(entry.path().join("always"), "").unwrap();
        let view = publish_with(views.path(), entry.path(), "first");
        let is_done = AtomicBool::new(false);
        std::thread::scope(|scope| {
            scope.spawn(|| {
                for turn in 0..200 {
                    publish_with(views.path(), entry.path(), ["first", "second"][turn % 2]);
                }
                is_done.store(true, Ordering::Relaxed);
            });
            while !is_done.load(Ordering::Relaxed) {
                assert!(view.join("always").exists());
            }
        });
    }

    #[test]
    fn old_generations_and_the_views_of_deleted_workspaces_go_and_nothing_else() {
        let (views, entry) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
        let deleted = tempfile::tempdir().unwrap();
        let orphan = publish_with(views.path(), deleted.path(), "gone");
        drop(deleted);
        std::fs::create_dir(entry.path().join("always")).unwrap();
        std::fs::write(entry.path().join("always/module.py"), "").unwrap();
        let view = publish_with(views.path(), entry.path(), "0");
        let notes = view.canonicalize().unwrap().join("notes");
        std::fs::write(&notes, "mine").unwrap();
        for name in ["1", "2", "3", "4"] {
            write::replace(&view.join("__pycache__/a.pyc"), "", Mode::Plain).unwrap();
            publish_with(views.path(), entry.path(), name);
        }
        let generations = guard::entries(view.parent().unwrap()).filter(|it| !it.is_symlink());
        assert_eq!(generations.count(), 3);
        assert!(notes.exists() && view.join("always/module.py").exists());
        assert!(!orphan.parent().unwrap().exists());
    }
}
