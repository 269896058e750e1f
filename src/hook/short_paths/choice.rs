//! Which entries of a list a view can stand for, so that the same file wins as without it.
//!
//! The view takes the place of the first of them, and those that stay follow it in their order. So
//! an entry is linked only if none before it offers one of its names.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::ffi::{OsStr, OsString};
use std::ops::Range;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use super::origin;

/// A folder with more names stays on the list, and so does all that follows it.
const MOST_NAMES: usize = 20_000;

/// Who searches a list.
#[derive(Debug, Clone, Copy)]
pub enum Searcher {
    Loader,
    Python,
}

#[derive(Debug, Default)]
pub struct Choice<'a> {
    /// The part of the list from the first linked entry to the last.
    pub stretch: Range<usize>,
    pub linked: Vec<&'a Path>,
    /// The others of that part.
    pub staying: Vec<&'a Path>,
    /// Each name in the view, with the entry that has it.
    pub links: BTreeMap<OsString, &'a Path>,
}

/// One name in a folder.
struct Item {
    name: OsString,
    is_folder: bool,
}

impl<'a> Choice<'a> {
    /// Links only `candidates`. `None` if a view would save nothing.
    pub fn of(
        entries: &[&'a Path],
        candidates: &BTreeSet<&Path>,
        searcher: Searcher,
    ) -> Option<Self> {
        let is_candidate = |entry: &&Path| candidates.contains(entry);
        let (first, last) =
            (entries.iter().position(is_candidate)?, entries.iter().rposition(is_candidate)?);
        let (mut choice, mut offered) = (Self::default(), HashSet::new());
        for (at, entry) in entries.iter().enumerate().take(last + 1).skip(first) {
            // Nothing may pass an entry whose names are not known, such as an archive.
            let Some(mut items) = items(entry) else { break };
            // A link leads to sources, which gain names without a build.
            let is_linkable = is_candidate(entry)
                && !entry.is_symlink()
                && items.iter().all(|item| searcher.finds_through_link(entry, item));
            items.retain(|item| searcher.looks_at(item));
            let names: Vec<_> = items.iter().map(|item| searcher.sought(&item.name)).collect();
            if is_linkable && names.iter().all(|name| !offered.contains(name)) {
                let start = if choice.linked.is_empty() { at } else { choice.stretch.start };
                choice.staying.extend(&entries[choice.stretch.end.max(start)..at]);
                choice.stretch = start..at + 1;
                choice.linked.push(entry);
                choice.links.extend(items.into_iter().map(|item| (item.name, *entry)));
            }
            offered.extend(names);
        }
        (choice.linked.len() > 1).then_some(choice)
    }
}

/// Empty if nothing is there.
fn items(folder: &Path) -> Option<Vec<Item>> {
    let listing = match Some(folder).filter(|it| it.is_absolute())?.read_dir() {
        Ok(listing) => listing,
        Err(error) => return (error.kind() == std::io::ErrorKind::NotFound).then(Vec::new),
    };
    let item = |found: std::fs::DirEntry| {
        let kind = found.file_type().ok()?;
        let is_folder = kind.is_dir() || (kind.is_symlink() && found.path().is_dir());
        Some(Item { name: found.file_name(), is_folder })
    };
    let items: Vec<_> = listing.take(MOST_NAMES).map(|it| item(it.ok()?)).collect::<Option<_>>()?;
    (items.len() < MOST_NAMES).then_some(items)
}

impl Searcher {
    fn looks_at(self, item: &Item) -> bool {
        match self {
            Self::Loader => !item.is_folder || is_for_processor(&item.name),
            Self::Python => item.name != "__pycache__",
        }
    }

    /// What a search names to find this file. `a/`, `a.py` and `a-1.0.egg-info` are all `a`.
    fn sought(self, name: &OsStr) -> Vec<u8> {
        let name = name.as_bytes().iter().copied();
        match self {
            Self::Loader => name.collect(),
            Self::Python => name.take_while(|byte| !b".-".contains(byte)).collect(),
        }
    }

    fn finds_through_link(self, entry: &Path, item: &Item) -> bool {
        let (path, name) = (entry.join(&item.name), item.name.as_bytes());
        let is_library = || name.windows(3).any(|part| part == b".so");
        match (self, item.is_folder) {
            (Self::Loader, true) => !is_for_processor(&item.name),
            // A folder that could be imported and has no `__init__.py` is part of a namespace.
            (Self::Python, true) => {
                !self.looks_at(item) || name.contains(&b'.') || path.join("__init__.py").exists()
            }
            (_, false) if name.ends_with(b".pth") || name.ends_with(b".egg-link") => false,
            (_, false) => !is_library() || !origin::is_used_by(&path),
        }
    }
}

/// Whether the loader looks in a folder of this name first.
fn is_for_processor(name: &OsStr) -> bool {
    ["glibc-hwcaps", "tls", std::env::consts::ARCH].iter().any(|it| *it == name)
}

#[cfg(test)]
mod tests {
    use std::path::PathBuf;
    use std::process::Command;

    use proptest::prelude::*;

    use super::*;

    const FILES: [&str; 7] =
        ["a.py", "a/__init__.py", "a/part.py", "b.py", "c/__init__.py", "d/part.py", "e.pth"];

    /// The real file behind each name, as Python finds it on `list`.
    fn found_by_python(list: &[&Path]) -> String {
        let script = "import importlib, os
for name in 'a a.part b c d.part'.split():
    try: print(os.path.realpath(importlib.import_module(name).__file__ or '/'))
    except ImportError: print('none')";
        let mut python = Command::new("/usr/bin/python3");
        python.args(["-BSc", script]).env("PYTHONPATH", std::env::join_paths(list).unwrap());
        let output = python.output().unwrap();
        assert!(output.status.success(), "{output:?}");
        String::from_utf8(output.stdout).unwrap()
    }

    proptest! {
        #![proptest_config(crate::system::seeded(48))]

        #[test]
        fn python_imports_the_same_files_through_a_view(
            folders in prop::collection::vec(
                (prop::bool::weighted(0.85), prop::sample::subsequence(&FILES[..], 0..3)),
                3..8,
            ),
        ) {
            let top = tempfile::tempdir().unwrap();
            let mut list = Vec::new();
            for (n, (is_candidate, files)) in folders.iter().enumerate() {
                let folder = top.path().join(if *is_candidate { "tree" } else { "other" });
                list.push(folder.join(n.to_string()));
                std::fs::create_dir_all(&list[n]).unwrap();
                for file in files.iter().map(|file| list[n].join(file)) {
                    std::fs::create_dir_all(file.parent().unwrap()).unwrap();
                    std::fs::write(file, "").unwrap();
                }
            }
            let list: Vec<_> = list.iter().map(PathBuf::as_path).collect();
            let tree = top.path().join("tree");
            let candidates = list.iter().copied().filter(|it| it.starts_with(&tree)).collect();
            let choice = Choice::of(&list, &candidates, Searcher::Python);
            prop_assume!(choice.is_some());
            let Choice { stretch, staying, links, .. } = choice.unwrap();
            let view = top.path().join("view");
            std::fs::create_dir(&view).unwrap();
            for (name, entry) in links {
                std::os::unix::fs::symlink(entry.join(&name), view.join(name)).unwrap();
            }
            let short = [&list[..stretch.start], &[&view], &staying, &list[stretch.end..]].concat();
            prop_assert_eq!(found_by_python(&short), found_by_python(&list));
        }
    }
}
