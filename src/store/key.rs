//! What is known of a build before it runs.

use std::collections::{BTreeMap, BTreeSet};
use std::env::consts::{ARCH, OS};

use serde::{Deserialize, Serialize};

use crate::cache::{Fingerprint, Part, hash_of};
use crate::package::PackageName;

/// Raise it when the same inputs come to give other files, or more comes to count as an input.
const BUILD_LOGIC: &str = "1";

const TESTS: &str = "its tests";

/// Its facts have names, to explain a miss. Their values may be secrets, so they are digests.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Key {
    pub(super) package: PackageName,
    facts: BTreeMap<String, blake3::Hash>,
}

impl Key {
    pub fn new(package: &PackageName, fingerprint: &Fingerprint) -> Self {
        let named = fingerprint.digests().map(|(part, name, digest)| match part {
            // In a merged tree its hooks' digest varies with what else is there. The footprint has
            // the variables that count.
            Part::Hooks => (format!("the dependency {name}"), hash_of([name])),
            _ => (name.to_owned(), digest),
        });
        Self { package: package.clone(), facts: named.collect() }
            .with("the version of devros", [env!("CARGO_PKG_VERSION"), BUILD_LOGIC])
            .with("the platform", [ARCH, OS])
    }

    /// For the results of the package's tests, which are an entry of their own.
    pub fn of_tests(package: &PackageName) -> Self {
        Self::new(package, &Fingerprint::default()).with(TESTS, [""])
    }

    pub(super) fn is_of_tests(&self) -> bool {
        self.facts.contains_key(TESTS)
    }

    #[must_use]
    pub fn with(mut self, name: &str, value: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Self {
        self.facts.insert(name.to_owned(), hash_of(value));
        self
    }

    /// 64 hex digits.
    pub(super) fn digest(&self) -> String {
        let facts = self.facts.iter().flat_map(|(name, value)| [name.as_bytes(), value.as_bytes()]);
        hash_of([self.package.as_str().as_bytes()].into_iter().chain(facts)).to_string()
    }

    /// The names of the facts that differ.
    pub fn differences(&self, other: &Self) -> Vec<String> {
        let names = BTreeSet::from_iter(self.facts.keys().chain(other.facts.keys()));
        names
            .into_iter()
            .filter(|it| self.facts.get(*it) != other.facts.get(*it))
            .cloned()
            .collect()
    }
}
