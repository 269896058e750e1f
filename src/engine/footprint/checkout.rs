//! An input's state as it would be in any checkout.

use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use rustix::fs::CWD;

use super::own::OwnFiles;
use crate::engine::inspector::Remembered;
use crate::engine::stamp::{Stamp, Status};
use crate::engine::state::{Scope, State};
use crate::engine::{FileSet, hash_of};
use crate::relocate::{Root, RootUse, Survey};
use crate::system::modes::INCIDENTAL_BITS;
use crate::system::paths::is_within;
use crate::trace::{Aspect, Input};

/// How each file names one root, with the digest that leaves the root out. Many packages ask.
#[derive(Default)]
pub struct Surveys(Remembered<(RootUse, Option<blake3::Hash>)>);

/// One package in one workspace, at one moment.
pub struct Checkout<'a> {
    /// With the package's own variables.
    pub(super) scope: &'a Scope<'a>,
    pub(super) root: &'a Root,
    pub(super) home: &'a Path,
    pub(super) own: OwnFiles<'a>,
    surveys: &'a Surveys,
}

impl<'a> Checkout<'a> {
    pub fn new(
        scope: &'a Scope<'a>,
        root: &'a Root,
        home: &'a Path,
        installed: &'a FileSet,
        surveys: &'a Surveys,
    ) -> Self {
        Self {
            scope,
            root,
            home,
            own: OwnFiles::new(&scope.places.install_base, installed),
            surveys,
        }
    }

    /// The rest of a path in the workspace, as it was spelt.
    pub(super) fn inside<'p>(&self, path: &'p Path) -> Option<&'p Path> {
        let rest = path.as_os_str().as_bytes().get(self.root.path().as_os_str().len() + 1..);
        let rest = std::ffi::OsStr::from_bytes(rest.unwrap_or_default());
        is_within(path, self.root.path()).then_some(rest.as_ref())
    }

    /// Whether a build or an installer made it, so that it names the root only because it lies there.
    pub(super) fn is_made(&self, path: &Path) -> bool {
        let venv = self.scope.venv.filter(|it| self.inside(it).is_some());
        self.scope.outputs.iter().map(AsRef::as_ref).chain(venv).any(|it| is_within(path, it))
    }

    /// The `state` that the scope has found, less what is particular to this checkout: its root,
    /// and the files that the package itself has installed.
    pub(super) fn neutral(&self, input: &Input, state: &State) -> State {
        let Input { aspect, path } = input;
        let is_installed = is_within(path, &self.scope.places.install_base);
        match state {
            State::Value { build, .. } if !matches!(aspect, Aspect::Program | Aspect::Library) => {
                value(*build)
            }
            State::Value { .. } => {
                let found = self.scope.build.and_then(|it| {
                    it.find(input, self.scope.inspector, |file| !self.own.touches(file))
                });
                value(found.map(|(real, runs)| {
                    hash_of([self.place(&real).as_bytes(), &[runs.into()][..]])
                }))
            }
            State::Names(names, _) if is_installed => {
                let others = names.iter().filter(|it| !self.own.is_all_of(&path.join(it)));
                let others = Vec::from_iter(others.cloned());
                if others.is_empty() { State::Missing } else { State::Names(others, 0) }
            }
            State::Names(names, mode) => State::Names(names.clone(), mode & !INCIDENTAL_BITS),
            State::Unknown => State::Unknown,
            _ if is_installed && self.own.is_all_of(path) => State::Missing,
            // Behind a folder that may not be entered, as another user's home is.
            State::Kind(Status::REFUSED) => State::Missing,
            State::Digest(_) if *aspect == Aspect::Link => {
                self.leading_to(path.read_link().ok().as_deref())
            }
            State::Digest(_) if *aspect == Aspect::Route => {
                self.leading_to(self.scope.inspector.real(path).as_deref())
            }
            State::Digest(_) if self.inside(path).is_some() || self.is_made(path) => {
                self.contents(input).unwrap_or_default()
            }
            _ => state.clone(),
        }
    }

    /// The digest of a path, which in the workspace is taken from the root.
    fn place(&self, path: &Path) -> blake3::Hash {
        let inside = self.inside(path);
        hash_of([&[inside.is_some().into()], inside.unwrap_or(path).as_os_str().as_bytes()])
    }

    pub(super) fn leading_to(&self, target: Option<&Path>) -> State {
        target.map_or(State::Missing, |it| State::Digest(self.place(it)))
    }

    /// `None` if the file has changed since the scope looked at it.
    fn contents(&self, Input { aspect, path }: &Input) -> Option<State> {
        let inspector = self.scope.inspector;
        let stamp = inspector.status(path).stamp?;
        if *aspect == Aspect::Interface
            && let Some(interface) = inspector.interface(path, &stamp)
        {
            return Some(State::Digest(interface));
        }
        let neutral = if self.is_made(path) { self.survey(path)?.1 } else { None };
        let contents = neutral.unwrap_or_else(|| inspector.contents(path, &stamp));
        let mode = (stamp.mode & !INCIDENTAL_BITS).to_le_bytes();
        Some(State::Digest(hash_of([contents.as_bytes(), &mode[..]])))
    }

    /// For a file that a build has made.
    pub fn names_root(&self, path: &Path) -> bool {
        self.is_made(path)
            && self.survey(path).is_some_and(|(root_use, _)| root_use != RootUse::Free)
    }

    pub(super) fn survey(&self, path: &Path) -> Option<(RootUse, Option<blake3::Hash>)> {
        let inspector = self.scope.inspector;
        let stamp = inspector.status(path).stamp.filter(|it| it.kind().is_file())?;
        Some(inspector.remembered(&self.surveys.0, path, &stamp, || {
            let look = || {
                let survey = Survey::of(path, self.root).ok()?;
                let found = (survey.root_use, survey.neutral_digest(self.root).ok()?);
                (Stamp::at(CWD, path) == Some(stamp)).then_some(found)
            };
            look().unwrap_or((RootUse::Bound, None))
        }))
    }
}

fn value(digest: Option<blake3::Hash>) -> State {
    digest.map_or(State::Missing, State::Digest)
}
