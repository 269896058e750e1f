//! A footprint as it is stored.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::path_kind::PathKind;
use crate::engine::state::State;
use crate::engine::{hash_of, raw_path};
use crate::trace::{Aspect, Input, Sought, Used};

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Footprint {
    /// The workspace and the home folder of the build.
    #[serde(with = "raw_path")]
    pub root: PathBuf,
    #[serde(with = "raw_path")]
    pub(super) home: PathBuf,
    pub(super) phases: [PhaseFacts; 3],
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct PhaseFacts {
    pub sought: Sought,
    pub programs: Vec<String>,
    /// Each with the index of the program that first used it.
    pub facts: Vec<(Fact, usize)>,
}

/// One input with its state.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Fact {
    pub(super) aspect: Aspect,
    /// Relative to the root, if it lies inside.
    #[serde(with = "raw_path")]
    pub(super) path: PathBuf,
    pub(super) path_kind: PathKind,
    pub(super) state: State,
}

impl Fact {
    /// Whether it is about the contents of a file or folder in the workspace. Such facts can be
    /// checked one by one, and are the ones that differ between branches.
    pub(super) fn can_be_witness(&self) -> bool {
        self.path_kind == PathKind::Inside
            && (self.aspect.is_read() || self.aspect == Aspect::Names)
    }
}

impl Footprint {
    pub(super) fn facts(&self) -> impl Iterator<Item = &Fact> {
        self.phases.iter().flat_map(|phase| &phase.facts).map(|(fact, _)| fact)
    }

    pub(super) fn facts_mut(&mut self) -> impl Iterator<Item = &mut Fact> {
        self.phases.iter_mut().flat_map(|phase| &mut phase.facts).map(|(fact, _)| fact)
    }

    /// The paths inside the workspace that were used, from its root.
    pub fn inside(&self) -> impl Iterator<Item = &Path> {
        let facts =
            self.facts().filter(|it| it.aspect.is_on_disk() && it.path_kind == PathKind::Inside);
        facts.map(|it| &*it.path)
    }

    pub fn used(&self, root: &Path) -> Vec<Used> {
        let of_phase = |phase: &PhaseFacts| {
            Vec::from_iter(phase.facts.iter().map(|(fact, program)| {
                let start = if fact.path_kind == PathKind::Inside { root } else { Path::new("") };
                Used {
                    input: Input::new(fact.aspect, start.join(&fact.path)),
                    program: phase.programs.get(*program).cloned().unwrap_or_default(),
                    is_missing: fact.state == State::Missing,
                }
            }))
        };
        self.phases.iter().flat_map(of_phase).collect()
    }

    /// The same for two builds that found the same. Missing paths are left out, since some of them
    /// are temporary names.
    pub fn identity(&self) -> blake3::Hash {
        let found = self.facts().filter(|it| it.state != State::Missing);
        hash_of(found.map(|it| postcard::to_stdvec(it).unwrap_or_default()))
    }
}
