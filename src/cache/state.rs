//! What an input is like at one moment.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::inspector::Status;
use super::{Change, Inspector, Variables, hash_of, raw_path};
use crate::observe::{Aspect, Input, Places, Sought, is_search_folder};

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum State {
    /// It changed while a task may have been using it. Equal to nothing that is ever found.
    #[default]
    Unknown,
    Missing,
    /// Its type and whether it runs, as the bits of a mode.
    Kind(u32),
    /// A file's contents with its mode, a library's interface, or where a link leads.
    Digest(blake3::Hash),
    /// The paths in a folder that count, and its mode if that counts too.
    Names(#[serde(with = "raw_path::each")] Vec<PathBuf>, u32),
    /// As the caller and the underlays have it, which can be asked without running any hook, and as
    /// the build had it.
    Value {
        caller: Option<blake3::Hash>,
        build: Option<blake3::Hash>,
    },
}

impl State {
    pub fn is_folder(&self) -> bool {
        matches!(self, Self::Kind(mode) if mode & 0o170_000 == 0o040_000)
    }

    /// What has become of `path`, or of the files in it.
    pub fn changes(&self, now: &Self, path: &Path) -> Vec<(PathBuf, Change)> {
        let mut changes = Vec::new();
        if let (Self::Names(before, _), Self::Names(now, _)) = (self, now) {
            for (these, those, change) in
                [(now, before, Change::Added), (before, now, Change::Removed)]
            {
                let lone = these.iter().filter(|name| !those.contains(name)).take(100);
                changes.extend(lone.map(|name| (path.join(name), change)));
            }
        }
        let change = match (self, now) {
            (Self::Missing, _) => Change::Added,
            (_, Self::Missing) => Change::Removed,
            _ => Change::Edited,
        };
        changes.extend(changes.is_empty().then(|| (path.to_owned(), change)));
        changes
    }
}

/// All that it takes to find the state of a package's inputs.
pub struct Scope<'a> {
    pub inspector: &'a Inspector,
    pub places: &'a Places,
    /// The workspace's output folders, which are no part of a folder of sources.
    pub outputs: &'a [PathBuf],
    pub caller: &'a Variables,
    /// The package's own, once it is being built.
    pub build: Option<&'a Variables>,
}

impl Scope<'_> {
    /// `before` supplies what this scope cannot know.
    pub(super) fn state(&self, input: &Input, before: &State, sought: &Sought) -> State {
        let (inspector, path) = (self.inspector, &input.path);
        if input.aspect == Aspect::PathPackages {
            return State::Value { caller: Some(self.search_path(sought)), build: None };
        }
        if !input.aspect.is_on_disk() {
            let known = if let State::Value { build, .. } = before { *build } else { None };
            let build = self.build.map_or(known, |it| it.value(input, inspector));
            return State::Value { caller: self.caller.value(input, inspector), build };
        }
        let status = inspector.status(path);
        let names = |counts: &dyn Fn(&Path) -> bool| {
            let names =
                status.folder().map(|stamp| inspector.names(path, stamp)).unwrap_or_default();
            names.iter().map(Path::new).filter(|name| counts(name)).map(Path::to_owned).collect()
        };
        match (input.aspect, status.stamp) {
            (Aspect::Link | Aspect::Output, _) if status.link.is_some() => State::Digest(hash_of(
                path.read_link().map(|it| it.into_os_string().into_encoded_bytes()),
            )),
            (Aspect::Route, Some(_)) => State::Digest(hash_of(
                path.canonicalize().map(|it| it.into_os_string().into_encoded_bytes()),
            )),
            (Aspect::Modules, _) => State::Names(
                names(&|name| name.to_str().is_some_and(|it| sought.has_module(it))),
                0,
            ),
            (Aspect::Packages, _) => State::Names(self.search(path, sought, &mut |_, _| {}), 0),
            (Aspect::Names, Some(stamp)) if status.folder().is_some() => {
                State::Names(names(&|name| !self.outputs.contains(&path.join(name))), stamp.mode)
            }
            (Aspect::Contents | Aspect::Interface | Aspect::Output, Some(stamp))
                if stamp.kind().is_file() =>
            {
                let interface =
                    (input.aspect == Aspect::Interface).then(|| inspector.interface(path, &stamp));
                State::Digest(interface.flatten().unwrap_or_else(|| {
                    hash_of([
                        inspector.contents(path, &stamp).as_bytes(),
                        &stamp.mode.to_le_bytes()[..],
                    ])
                }))
            }
            _ if status.kind() == 0 => State::Missing,
            _ => State::Kind(status.kind()),
        }
    }

    /// The digest of what they could find through `PATH`, and would not find anyway.
    fn search_path(&self, sought: &Sought) -> blake3::Hash {
        let mut found = Vec::new();
        for prefix in self.caller.prefixes() {
            let inside = self.search(prefix, sought, &mut |_, _| {});
            found.extend(
                inside.iter().map(|it| prefix.join(it).into_os_string().into_encoded_bytes()),
            );
        }
        hash_of(found)
    }

    /// What CMake's searches could find in `prefix`. Calls `visit` with each folder that it asks.
    pub(super) fn search(
        &self,
        prefix: &Path,
        sought: &Sought,
        visit: &mut dyn FnMut(&Path, &Status),
    ) -> Vec<PathBuf> {
        /// As in `NAME/lib/x86_64-linux-gnu/cmake`.
        const DEEPEST: usize = 4;
        let (patterns, mut found) = (sought.patterns(), Vec::new());
        let mut folders = vec![(PathBuf::new(), 0)];
        while let Some((inner, depth)) = folders.pop() {
            let folder = if depth == 0 { prefix.to_owned() } else { prefix.join(&inner) };
            let status = self.inspector.status(&folder);
            visit(&folder, &status);
            let names = status
                .folder()
                .map(|stamp| self.inspector.names(&folder, stamp))
                .unwrap_or_default();
            for name in names.iter().filter_map(|name| name.to_str()) {
                // `rclcpp_action` is looked into for `rclcpp`, but is unlikely ever to hold it.
                let rest = sought.after_package(name);
                let is_version =
                    |rest: &str| !rest.trim_start_matches('_').starts_with(char::is_alphabetic);
                // Any Python package makes `lib/python3.X`, which is no find of Python.
                let is_modules = name.starts_with("python3") && is_search_folder(inner.as_os_str());
                if (rest.is_some_and(is_version) && !is_modules)
                    || sought.has_config(name)
                    || sought.has_library(name)
                    || patterns.iter().any(|pattern| pattern.matches(name))
                {
                    found.push(inner.join(name));
                } else if depth < DEEPEST && (rest.is_some() || is_search_folder(name.as_ref())) {
                    folders.push((inner.join(name), depth + 1));
                }
            }
        }
        found
    }
}
