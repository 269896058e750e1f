//! A footprint as it is stored.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::reach::Reach;
use crate::cache::state::State;
use crate::cache::{hash_of, raw_path};
use crate::observe::{Aspect, Sought};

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
    /// Each with its place among the programs.
    pub facts: Vec<(Fact, usize)>,
}

/// One input with its state.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Fact {
    pub(super) aspect: Aspect,
    /// Relative to the root, if it lies inside.
    #[serde(with = "raw_path")]
    pub(super) path: PathBuf,
    pub(super) reach: Reach,
    pub(super) state: State,
}

impl Fact {
    /// Whether it can be checked by itself, and is of the kind that differs between branches.
    pub(super) fn is_telling(&self) -> bool {
        self.reach == Reach::Inside && (self.aspect.is_read() || self.aspect == Aspect::Names)
    }
}

impl Footprint {
    fn facts(&self) -> impl Iterator<Item = &Fact> {
        self.phases.iter().flat_map(|phase| &phase.facts).map(|(fact, _)| fact)
    }

    /// The facts about these paths of the workspace that can be checked by themselves.
    pub fn witnesses(&self, paths: &[PathBuf]) -> impl Iterator<Item = &Fact> {
        paths.iter().filter_map(|path| self.facts().find(|it| it.is_telling() && it.path == *path))
    }

    /// The same for two builds that found the same. What they missed includes temporary names.
    pub fn identity(&self) -> blake3::Hash {
        let found = self.facts().filter(|it| it.state != State::Missing);
        hash_of(found.map(|it| postcard::to_stdvec(it).unwrap_or_default()))
    }
}
