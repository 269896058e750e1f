//! Making a folder hold a bundle, by changing only what differs from the earlier one.

use std::collections::{BTreeSet, HashSet};
use std::fs::Permissions;
use std::io;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use super::access;
use super::contents::is_bytecode;
use super::ledger::{self, Item, Ledger};
use crate::report::{Error, Result, listed, printable};
use crate::system::Sealed;
use crate::system::guard::{self, Proof};
use crate::system::write::{self, Mode};

#[derive(Debug, Default)]
pub struct Changes {
    pub written: usize,
    pub removed: usize,
    /// The files that the bundle no longer has, and that stay because somebody has changed them.
    pub left: Vec<PathBuf>,
}

impl Changes {
    pub(super) fn warning(&self, root: &Path) -> Option<Error> {
        let left = listed(&Vec::from_iter(self.left.iter().map(printable)));
        let message = format!("these are no longer bundled, but were changed by hand: {left}");
        (!self.left.is_empty()).then(|| Error::in_file(root, message).help("remove them"))
    }
}

/// What an update does, in this order.
#[derive(Default)]
struct Steps<'a> {
    remove: BTreeSet<&'a Path>,
    /// Each with its mode.
    write: Vec<(&'a Path, u32)>,
    left: BTreeSet<&'a Path>,
}

/// Takes what differs from the tree at `staged`, whose files `new` has. Changes nothing if it
/// would have to replace what no bundle put there.
pub fn update(root: &Path, staged: &Path, new: &Ledger) -> Result<Changes> {
    let old = Ledger::of_bundle(root).unwrap_or_default();
    let Steps { remove, write, left } = steps(root, staged, &old, new)?;
    // First, so that after a crash it has every file that may be there.
    record(root, &old.union(new))?;
    for file in remove.iter().map(|path| root.join(path)) {
        guard::remove(&file, Proof::RecordedIn(root))?;
        guard::remove_empty_above(root, &file);
    }
    let folders = new.folders();
    for folder in old.empty_folders().filter(|it| !folders.contains(it)).map(|it| root.join(it)) {
        if guard::is_inside(root, &folder) && guard::remove_empty(&folder) {
            guard::remove_empty_above(root, &folder);
        }
    }
    // A private folder is closed before anything goes into it, and opened only once all is replaced.
    for path in &folders {
        let (folder, withheld) = (root.join(path), new.private.withheld(path));
        fs_err::create_dir_all(&folder)?;
        change_mode(&folder, |mode| mode & !withheld)?;
    }
    for (path, mode) in &write {
        put(&staged.join(path), &root.join(path), *mode)?;
    }
    for path in &folders {
        let opened = old.private.withheld(path) & !new.private.withheld(path);
        change_mode(&root.join(path), |mode| mode | opened & 0o055)?;
    }
    record(root, new)?;
    let left = left.into_iter().map(Path::to_owned).collect();
    Ok(Changes { written: write.len(), removed: remove.len(), left })
}

/// The digest of a short secret gives it away, so the ledger is as private as anything in it.
fn record(root: &Path, ledger: &Ledger) -> io::Result<()> {
    let (file, withheld) = (root.join(ledger::FILE), ledger.private.of_whole());
    if file.exists() {
        change_mode(&file, |mode| mode & !withheld)?;
    }
    write::update(&file, ledger.seal()?, if withheld == 0 { Mode::Plain } else { Mode::Private })
}

fn change_mode(path: &Path, change: impl FnOnce(u32) -> u32) -> io::Result<()> {
    let mode = fs_err::metadata(path)?.permissions().mode() & 0o7777;
    match change(mode) {
        same if same == mode => Ok(()),
        other => fs_err::set_permissions(path, Permissions::from_mode(other)),
    }
}

fn steps<'a>(root: &Path, staged: &Path, old: &'a Ledger, new: &'a Ledger) -> Result<Steps<'a>> {
    // Python writes bytecode anew whenever it sees fit.
    let is_ours = |path: &Path, found: Item| {
        old.has(path, found) || (is_bytecode(path) && matches!(found, Item::File(_)))
    };
    let (mut steps, wanted) =
        (Steps::default(), HashSet::<_>::from_iter(new.iter().map(|it| it.0)));
    for (path, _) in old.iter().filter(|(path, _)| !wanted.contains(path)) {
        let file = root.join(path);
        match guard::is_inside(root, &file).then(|| Item::at(&file)).transpose()?.flatten() {
            Some(found) if is_ours(path, found) => drop(steps.remove.insert(path)),
            Some(Item::Other) | None => {}
            Some(_) => drop(steps.left.insert(path)),
        }
    }
    let mut obstacles = BTreeSet::new();
    let is_no_folder = |it: &&Path| root.join(it).symlink_metadata().is_ok_and(|it| !it.is_dir());
    for path in new.empty_folders() {
        let above = path.ancestors().filter(is_no_folder).last();
        obstacles.extend(above.filter(|it| !steps.remove.contains(it)).map(Path::to_owned));
    }
    for (path, item) in new.iter() {
        let file = root.join(path);
        let mut mode = new.private.mode(path, fs_err::symlink_metadata(staged.join(path))?.mode());
        if let Some(above) = path.ancestors().skip(1).filter(is_no_folder).last() {
            obstacles.extend((!steps.remove.contains(above)).then(|| above.to_owned()));
            steps.write.push((path, mode));
            continue;
        }
        let mut has_its_mode = true;
        if let Some(found) = file.symlink_metadata().ok().filter(|it| it.is_file()) {
            // What the user has made private here stays so.
            let withheld = access::withheld(&found);
            mode &= !(withheld & !old.private.withheld(path));
            let is_wider = new.private.withheld(path) & found.mode() != 0;
            has_its_mode = !is_wider && (found.mode() ^ mode) & 0o144 == 0;
        }
        match Item::at(&file)? {
            Some(found) if found == item && has_its_mode => continue,
            Some(Item::Other) if file.is_dir() => {
                let inside = ledger::files_under(&file)?.into_iter().map(|it| path.join(it));
                obstacles.extend(inside.filter(|it| !steps.remove.contains(it.as_path())));
            }
            Some(found) if found != item && !is_ours(path, found) => {
                obstacles.insert(path.into());
            }
            _ => {}
        }
        steps.write.push((path, mode));
    }
    if obstacles.is_empty() {
        return Ok(steps);
    }
    Err(Error::in_file(root, "these were added or changed by hand, and are in the bundle's way:")
        .note(listed(&Vec::from_iter(obstacles.iter().map(printable))))
        .help("move them away, or name another folder"))
}

/// By rename, so that a program which is running keeps the file that it has open.
fn put(staged: &Path, file: &Path, mode: u32) -> io::Result<()> {
    let folder = file.parent().unwrap_or(file);
    guard::remove_hollow(file);
    if let Ok(target) = staged.read_link() {
        return write::link(file, &target);
    }
    // A copy, since a moved file would not take the folder's group or access rules.
    let mut new = tempfile::Builder::new().prefix(".devros-").tempfile_in(folder)?;
    io::copy(&mut fs_err::File::open(staged)?.into_parts().0, new.as_file_mut())?;
    new.as_file().set_permissions(Permissions::from_mode(mode))?;
    fs_err::rename(new.path(), file)
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;
    use std::fs;
    use std::os::unix::fs::symlink;

    use proptest::prelude::*;

    use super::*;

    /// By path: the file's text, or with a leading `>` where the link leads.
    type Tree = BTreeMap<PathBuf, String>;

    /// With so few names, files often meet folders, links and each other.
    fn trees(texts: &'static str, most: usize) -> impl Strategy<Value = Tree> {
        let paths = "[abc](/[ab]){0,2}".prop_map(PathBuf::from);
        prop::collection::btree_map(paths, texts, 0..most)
    }

    /// Writes what it can without going through a link.
    fn fill(root: &Path, tree: &Tree, outside: &Path) {
        fs::create_dir_all(root).unwrap();
        for (file, text) in tree.iter().map(|(path, text)| (root.join(path), text)) {
            if guard::is_inside(root, &file) && fs::create_dir_all(file.parent().unwrap()).is_ok() {
                let _ = fs::remove_file(&file);
                let _ = match text.strip_prefix('>') {
                    Some(target) => symlink(outside.join(target), file),
                    None => fs::write(file, text),
                };
            }
        }
    }

    fn look(root: &Path) -> BTreeMap<PathBuf, (Item, u64)> {
        let files = ledger::files_under(root).unwrap().into_iter().filter(|it| it != ledger::FILE);
        let describe = |file: &Path| {
            (Item::at(file).unwrap().unwrap(), file.symlink_metadata().unwrap().ino())
        };
        files.map(|path| (path.clone(), describe(&root.join(path)))).collect()
    }

    proptest! {
        #![proptest_config(crate::system::seeded(200))]

        #[test]
        fn an_update_gives_the_new_bundle_and_loses_nothing_of_the_users(
            rounds in prop::collection::vec((trees("[12]|>", 7), trees("mine|>a", 2)), 1..5),
        ) {
            let top = tempfile::tempdir().unwrap();
            let (root, outside) = (top.path().join("bundle"), top.path().join("outside"));
            fill(&outside, &["a/a", "a/b", "b"].map(|it| (it.into(), "1".into())).into(), &root);
            fs::create_dir(&root).unwrap();
            let untouched = look(&outside);
            let users = [
                Item::File(blake3::hash(b"mine").into()),
                Item::Link(blake3::hash(outside.join("a").as_os_str().as_encoded_bytes()).into()),
            ];
            for (round, (bundle, by_hand)) in rounds.iter().enumerate() {
                let staged = top.path().join(round.to_string());
                fill(&staged, bundle, &outside);
                let (ledger, before) = (Ledger::of_tree(&staged, access::Private::default()).unwrap(), look(&root));
                let mut expected = before.clone();
                expected.retain(|_, (item, _)| users.contains(item));
                let is_in_the_way = expected.keys().any(|own| {
                    ledger.iter().any(|(path, _)| path.starts_with(own) || own.starts_with(path))
                });

                let outcome = update(&root, &staged, &ledger);

                let after = look(&root);
                prop_assert_eq!(outcome.is_err(), is_in_the_way, "{:?}", outcome);
                for (path, item) in ledger.iter() {
                    let kept = before.get(path).filter(|it| it.0 == item);
                    let inode = kept.or(after.get(path)).map_or(0, |it| it.1);
                    expected.insert(path.into(), (item, inode));
                }
                prop_assert_eq!(after, if is_in_the_way { before } else { expected });
                prop_assert_eq!(&look(&outside), &untouched);
                fill(&root, by_hand, &outside);
            }
        }
    }

    #[test]
    fn an_update_that_fails_half_way_is_taken_up_by_the_next() {
        let top = tempfile::tempdir().unwrap();
        let root = top.path().join("bundle");
        let stage = |text: &str| {
            let staged = top.path().join(text);
            fill(&staged, &["a", "b"].map(|it| (it.into(), text.into())).into(), &root);
            (Ledger::of_tree(&staged, access::Private::default()).unwrap(), staged)
        };
        let [first, second, third] = ["1", "2", "3"].map(stage);
        update(&root, &first.1, &first.0).unwrap();
        fs::remove_file(second.1.join("b")).unwrap();
        fs::create_dir(second.1.join("b")).unwrap();
        update(&root, &second.1, &second.0).unwrap_err();
        assert_eq!(["a", "b"].map(|it| fs::read_to_string(root.join(it)).unwrap()), ["2", "1"]);

        assert_eq!(update(&root, &third.1, &third.0).unwrap().written, 2);
    }
}
