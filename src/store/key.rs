//! What is known of a build before it runs.

use std::collections::{BTreeMap, BTreeSet};
use std::env::consts::{ARCH, OS};

use serde::{Deserialize, Serialize};

use crate::cache::{Fingerprint, Part};
use crate::engine::{BUILD_LOGIC, hash_of};
use crate::package::PackageName;

const TESTS: &str = "its tests";
const COMMAND: &str = "its command";

/// Its facts have names, to explain a miss. An entry shows only its [`Label`].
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
            .with("the version of devros", [BUILD_LOGIC])
            .with("the platform", [ARCH, OS])
    }

    /// For the results of the package's tests, which are an entry of their own.
    pub fn of_tests(package: &PackageName) -> Self {
        Self::new(package, &Fingerprint::default()).with(TESTS, [""])
    }

    /// For the command with these `words`, of the package's build.
    pub fn of_command(package: &PackageName, words: impl IntoIterator<Item = Vec<u8>>) -> Self {
        Self::new(package, &Fingerprint::default()).with(COMMAND, words)
    }

    #[must_use]
    pub fn with(mut self, name: &str, value: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Self {
        self.facts.insert(name.to_owned(), hash_of(value));
        self
    }

    /// The secret of an entry whose outline has the secret `inputs`.
    pub(super) fn secret(&self, inputs: blake3::Hash) -> blake3::Hash {
        hash_of(self.facts.values().chain([&inputs]).map(blake3::Hash::as_bytes))
    }

    pub(super) fn label(&self) -> Label {
        let fact = |(name, value): (&String, &blake3::Hash)| {
            (name_in_label(name), hash_of([b"label", &value.as_bytes()[..]]))
        };
        Label { package: self.package.clone(), facts: self.facts.iter().map(fact).collect() }
    }

    /// The names of the facts that differ from an entry's, as far as this key has them.
    pub(super) fn differences_from(&self, other: &Label) -> Vec<String> {
        let own = self.label();
        let differs = |name: &&String| {
            let name = name_in_label(name);
            own.facts.get(&name) != other.facts.get(&name)
        };
        let mut names = Vec::from_iter(self.facts.keys().filter(differs).cloned());
        if other.facts.keys().any(|name| !own.facts.contains_key(name)) {
            names.push("an argument or dependency that this build lacks".into());
        }
        names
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

/// A key with digests for its facts' names, and with values from which its secret cannot be found.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Label {
    pub package: PackageName,
    facts: BTreeMap<[u8; 16], blake3::Hash>,
}

impl Label {
    /// 64 hex digits.
    pub fn digest(&self) -> String {
        let facts = self.facts.iter().flat_map(|(name, value)| [&name[..], value.as_bytes()]);
        hash_of([self.package.as_str().as_bytes()].into_iter().chain(facts)).to_string()
    }

    pub fn is_of_a_command(&self) -> bool {
        self.facts.contains_key(&name_in_label(COMMAND))
    }

    /// The one under which a remote lists the packs of this package's commands.
    pub(super) fn of_packs(mut self) -> Self {
        self.facts.insert(name_in_label("its packs"), hash_of([""]));
        self
    }

    pub fn is_of_tests(&self) -> bool {
        self.facts.contains_key(&name_in_label(TESTS))
    }
}

fn name_in_label(name: &str) -> [u8; 16] {
    hash_of([name]).as_bytes().first_chunk().copied().unwrap_or_default()
}
