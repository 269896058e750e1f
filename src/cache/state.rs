//! What an input is like at one moment.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::{Change, Inspector, Variables, hash_of, raw_path};
use crate::observe::{Aspect, Input, Places, Sought};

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
    /// A variable's value, or where the search for a program or library ends.
    Value {
        /// With the caller's and the underlays' variables, which are known without running a hook.
        caller: Option<blake3::Hash>,
        /// With the package's own, which its dependencies' hooks have added to.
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
    /// The caller's variables with the underlays'.
    pub caller: &'a Variables,
    /// The package's own, once it is being built.
    pub build: Option<&'a Variables>,
}

impl Scope<'_> {
    /// Without the package's own variables, the `build` half of a value is kept from `before`.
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
}
