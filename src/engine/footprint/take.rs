//! Taking the footprint of a build that has just ended.

use std::collections::HashSet;
use std::path::{Component, Path, PathBuf};

use super::facts::PhaseFacts;
use super::path_kind::{Anchors, PathKind};
use super::{Checkout, Fact, Footprint};
use crate::engine::graph::Entry;
use crate::engine::state::State;
use crate::engine::{Digest, History, TaskGraph};
use crate::relocate::RootUse;
use crate::system::Environment;
use crate::system::paths::is_within;
use crate::trace::{Aspect, Input};

/// Of the files outside the workspace, only scripts and settings are likely to name it.
const LARGEST_SEARCHED: u64 = 1 << 20;

pub struct Taken {
    pub footprint: Footprint,
    /// An input that would name this root in another checkout too, such as a source file that
    /// spells it out. Then the build serves only this root.
    pub binding: Option<PathBuf>,
    /// The contents of the sources that were read.
    pub sources: HashSet<Digest>,
}

impl Checkout<'_> {
    /// For a history that this scope has just found unchanged. Fails with an input that is in doubt.
    /// Unless it `is_portable`, it is only for this root.
    pub fn take(
        &self,
        history: &History,
        environment: &Environment,
        is_portable: bool,
    ) -> Result<Taken, PathBuf> {
        let (root, home) = (self.root.path().to_owned(), self.home.to_owned());
        let footprint = Footprint { root, home, ..Footprint::default() };
        let mut taken = Taken { footprint, binding: None, sources: HashSet::new() };
        let anchors = is_portable.then(|| Anchors::new(self.root.path(), self.home, environment));
        for (at, graph) in history.graphs().iter().enumerate() {
            taken.footprint.phases[at] = self.facts_of(graph, anchors.as_ref())?;
            let read = graph.entries.iter().filter(|it| it.input.aspect == Aspect::Contents);
            for Entry { input, .. } in read.filter(|it| is_portable && self.counts(&it.input)) {
                let Some(stamp) = self.scope.inspector.status(&input.path).stamp else { continue };
                if self.scope.places.is_source(&input.path) && stamp.kind().is_file() {
                    taken.sources.insert(self.scope.inspector.contents(&input.path, &stamp).into());
                }
                if taken.binding.is_none() && self.binds(&input.path, stamp.size) {
                    taken.binding = Some(input.path.clone());
                }
            }
        }
        Ok(taken)
    }

    fn facts_of(
        &self,
        graph: &TaskGraph,
        anchors: Option<&Anchors>,
    ) -> Result<PhaseFacts, PathBuf> {
        let missing = graph.entries.iter().filter(|it| it.state == State::Missing);
        let missing = foldhash::HashSet::from_iter(missing.map(|it| it.input.path.as_os_str()));
        let mut facts = Vec::new();
        for Entry { input, state, program, .. } in &graph.entries {
            let (aspect, build) = (input.aspect, &self.scope.places.build);
            let (path, state) = if aspect == Aspect::Route && is_within(&input.path, build) {
                // Another checkout has no such folder, so the route counts from where it leaves it.
                let Some(beyond) = way_out(build, &input.path) else { continue };
                let state = self.leading_to(beyond.canonicalize().ok().as_deref());
                (beyond, state)
            } else if self.counts(input) {
                (input.path.clone(), self.neutral(input, state))
            } else {
                continue;
            };
            if state == State::Unknown {
                return Err(path);
            }
            let is_sought = |it: &Path| state == State::Missing && missing.contains(it.as_os_str());
            let (path, path_kind) = match self.inside(&path) {
                Some(inside) => (inside, PathKind::Inside),
                None => (
                    &*path,
                    anchors
                        .filter(|_| aspect.is_on_disk())
                        .map_or(PathKind::Fixed, |it| it.kind_of(&path, is_sought)),
                ),
            };
            facts.push((Fact { aspect, path: path.to_owned(), path_kind, state }, *program));
        }
        Ok(PhaseFacts { sought: graph.sought.clone(), programs: graph.programs.clone(), facts })
    }

    /// Not if it is the build's own doing, nor if it is true of every workspace.
    fn counts(&self, Input { aspect, path }: &Input) -> bool {
        let places = self.scope.places;
        let is_on_the_way = || {
            [&*places.build, &places.install_base, self.home].iter().any(|it| is_within(it, path))
        };
        match aspect {
            Aspect::Output => false,
            _ if !aspect.is_on_disk() && *aspect != Aspect::Mentions => true,
            _ if is_within(path, &places.build) => false,
            _ if aspect.is_listing() => true,
            _ => !self.own.touches(path) && !is_on_the_way(),
        }
    }

    /// Whether this input ties the build to the root: see [`Taken::binding`].
    fn binds(&self, path: &Path, size: u64) -> bool {
        let is_far = self.inside(path).is_none()
            && (size > LARGEST_SEARCHED || is_within(path, "/usr".as_ref()));
        !is_far
            && self.survey(path).is_some_and(|(root_use, _)| match root_use {
                RootUse::Free | RootUse::Hidden => false,
                RootUse::Text | RootUse::RunPath => !self.is_made(path),
                RootUse::Bytecode | RootUse::Bound => true,
            })
    }
}

/// Follows a path in the `build` folder until it leaves that folder. `None` if it never does.
fn way_out(build: &Path, path: &Path) -> Option<PathBuf> {
    /// As many links as the kernel follows.
    const MOST_LINKS: usize = 40;
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        let Ok(inside) = path.strip_prefix(build) else { return Some(path) };
        let (mut here, mut rest) = (build.to_owned(), inside.components());
        path = loop {
            match rest.next()? {
                Component::ParentDir => _ = here.pop(),
                name => here.push(name),
            }
            if !here.starts_with(build) {
                break PathBuf::from_iter(here.components().chain(rest));
            } else if let Ok(target) = here.read_link() {
                break PathBuf::from_iter(here.with_file_name(target).components().chain(rest));
            }
        };
    }
    None
}
