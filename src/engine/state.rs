//! What an input is like at one moment.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::search::Search;
use super::stamp::Status;
use super::{Change, Inspector, Variables, hash_of, raw_path};
use crate::tools::{git, machine};
use crate::trace::{Aspect, Input, Places, Sought};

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
    /// Of an input that is not a path's alone, such as a variable.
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
                let those = foldhash::HashSet::from_iter(those.iter().map(|it| it.as_os_str()));
                let lone = these.iter().filter(|name| !those.contains(name.as_os_str())).take(100);
                changes.extend(lone.map(|name| (path.join(name), change)));
            }
        }
        let change = match (self, now) {
            (Self::Missing, _) => Change::Added,
            (_, Self::Missing) => Change::Removed,
            _ => Change::Edited,
        };
        if changes.is_empty() {
            changes.push((path.to_owned(), change));
        }
        changes
    }
}

/// All that it takes to find the state of a package's inputs.
pub struct Scope<'a> {
    pub inspector: &'a Inspector,
    pub places: &'a Places,
    /// The workspace's output folders, which are no part of a folder of sources.
    pub outputs: &'a [PathBuf],
    /// Like those, it names the root only because it lies there.
    pub venv: Option<&'a Path>,
    /// The caller's variables with the underlays'.
    pub caller: &'a Variables,
    /// The package's own, once it is being built.
    pub build: Option<&'a Variables>,
}

impl Scope<'_> {
    pub(super) fn search<'s>(
        &'s self,
        sought: &'s Sought,
        visit: &'s mut dyn FnMut(&Path, &Status),
    ) -> Search<'s> {
        Search { inspector: self.inspector, places: self.places, sought, visit }
    }

    /// The digest of an input that is not a path's alone.
    pub(super) fn value(
        &self,
        input: &Input,
        variables: &Variables,
        sought: &Sought,
    ) -> Option<blake3::Hash> {
        let (inspector, name) = (self.inspector, &input.path);
        match input.aspect {
            Aspect::Program | Aspect::Library => variables.search(input, inspector),
            Aspect::SearchPath => {
                Some(self.search(sought, &mut |_, _| {}).entries(name, variables))
            }
            Aspect::Mentions => {
                Some(inspector.mentions(name, &inspector.status(name).stamp?, &variables.names()))
            }
            Aspect::Machine => Some(hash_of([machine::fact(name)])),
            Aspect::Answer => {
                let (folder, _) =
                    variables.find(&Input::new(Aspect::Program, "git"), inspector, |_| true)?;
                Some(hash_of([git::answer(name, &folder.join("git"), &self.places.source)?]))
            }
            _ => variables.digest(name.as_os_str()),
        }
    }

    /// Without the package's own variables, the `build` half of a value is kept from `before`.
    pub(super) fn state(&self, input: &Input, before: &State, sought: &Sought) -> State {
        let (inspector, path) = (self.inspector, &input.path);
        if !input.aspect.is_on_disk() {
            let caller = self.value(input, self.caller, sought);
            let build = match (self.build, before) {
                _ if matches!(input.aspect, Aspect::Answer | Aspect::Machine) => caller,
                // What a dependency adds to PATH is among the prefixes anyway.
                _ if input.aspect == Aspect::SearchPath && path == Path::new("PATH") => caller,
                (Some(variables), _) if std::ptr::eq(variables, self.caller) => caller,
                (Some(variables), _) => self.value(input, variables, sought),
                (None, State::Value { build, .. }) => *build,
                (None, _) => None,
            };
            return State::Value { caller, build };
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
                inspector.real(path).iter().map(|it| it.as_os_str().as_encoded_bytes()),
            )),
            (Aspect::Modules | Aspect::Packages, _) => {
                State::Names(self.search(sought, &mut |_, _| {}).find(input.aspect, path), 0)
            }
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
