//! The named inputs of one package's build that are not files.

use std::collections::BTreeMap;
use std::fmt::Display;

use serde::{Deserialize, Serialize};

use super::{Part, Reason};
use crate::engine::{Roots, hash_of};
use crate::package::PackageName;

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Fingerprint(BTreeMap<(Part, String), String>);

impl Fingerprint {
    pub fn add(&mut self, part: Part, name: impl Display, value: impl Display) {
        self.0.insert((part, name.to_string()), value.to_string());
    }

    pub fn make_portable(&mut self, roots: &Roots) {
        let facts = self
            .0
            .iter_mut()
            .filter(|((part, _), value)| *part != Part::Location && value.contains('/'));
        facts.for_each(|(_, value)| *value = roots.text(&value));
    }

    pub(super) fn dependencies(&self) -> impl Iterator<Item = PackageName> {
        self.0.keys().filter(|(part, _)| *part == Part::Hooks).map(|(_, name)| name.as_str().into())
    }

    /// Splits off the facts that depend on other packages' builds.
    pub fn take_dependencies(&mut self) -> Self {
        Self(self.0.extract_if(.., |(part, _), _| *part == Part::Hooks).collect())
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

    fn portable_facts(&self) -> impl Iterator<Item = (&(Part, String), &String)> {
        self.0.iter().filter(|((part, _), _)| *part != Part::Location)
    }

    /// The facts that are the same wherever the workspace is, each with its value's digest.
    pub fn digests(&self) -> impl Iterator<Item = (Part, &str, blake3::Hash)> {
        self.portable_facts().map(|((part, name), value)| (*part, name.as_str(), hash_of([value])))
    }

    /// The same wherever the workspace is.
    pub(super) fn key(&self) -> blake3::Hash {
        hash_of(self.portable_facts().map(|((part, name), value)| {
            *hash_of([&[*part as u8], name.as_bytes(), value.as_bytes()]).as_bytes()
        }))
    }
}
