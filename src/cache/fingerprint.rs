//! The named inputs of one package's build that are not files.

use std::collections::BTreeMap;
use std::fmt::Display;

use serde::{Deserialize, Serialize};

use super::{Digest, Reach, Reason};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Part {
    /// The source, build and install folders, which tools write into their outputs.
    Location,
    BuildType,
    InstallMode,
    Arguments,
    Toolchain,
    /// A variable that changes what a tool makes, in ways that the build system cannot see.
    Variable,
    /// A variable that changes what the configure step finds.
    SearchVariable,
    Underlays,
    /// What a dependency publishes for the configure step.
    Interface,
    /// A dependency's headers, libraries and programs.
    Code,
    /// What only the build tool, the hooks or the index entry are given.
    Options,
}

impl Part {
    pub(super) fn reach(self) -> Reach {
        match self {
            Self::Location | Self::BuildType | Self::Toolchain | Self::Variable => Reach::Scratch,
            Self::Code | Self::Options => Reach::Compile,
            _ => Reach::Configure,
        }
    }
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Fingerprint(BTreeMap<(Part, String), String>);

impl Fingerprint {
    pub fn add(&mut self, part: Part, name: impl Display, value: impl Display) {
        self.0.insert((part, name.to_string()), value.to_string());
    }

    /// Splits off the facts that depend on other packages' builds.
    pub fn take_dependencies(&mut self) -> Self {
        Self(
            self.0
                .extract_if(.., |(part, _), _| matches!(part, Part::Interface | Part::Code))
                .collect(),
        )
    }

    /// One reason for each fact that differs in `newer`.
    pub(super) fn differences<'a>(&'a self, newer: &'a Self) -> impl Iterator<Item = Reason> + 'a {
        let added = newer.0.keys().filter(|key| !self.0.contains_key(key));
        self.0.keys().chain(added).filter_map(|key| {
            let (before, now) = (self.0.get(key), newer.0.get(key));
            (before != now).then(|| Reason::Fact {
                part: key.0,
                name: key.1.clone(),
                before: before.cloned(),
                now: now.cloned(),
            })
        })
    }

    pub(super) fn digest(&self) -> Digest {
        Digest::of(self.0.iter().map(|(key, value)| format!("{key:?}={value}")))
    }
}
