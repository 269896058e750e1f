//! The part of a footprint that may be shown to anyone, and the secret that only its inputs give.
//!
//! A build's secrets come from the files and variables that it reads, and may turn up anywhere: a
//! token in a URL becomes a path that git looks for, and a password a word of a generated script.
//! So an *outline* names only files that were there and variables that were set, and has only the
//! digest of each one's digest. Whoever has the same inputs can find the digests themselves, and
//! those make the secret by which the store encrypts all the rest.

use std::path::{Path, PathBuf};

use foldhash::HashMap;
use serde::{Deserialize, Serialize};

use super::check::{Difference, Entries};
use super::path_kind::PathKind;
use super::{Checkout, Fact, Footprint};
use crate::engine::state::State;
use crate::engine::{History, hash_of};
use crate::trace::{Aspect, Sought};

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Outline(Footprint);

/// A fact of an outline that can be checked by itself.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Witness(Fact);

/// An outline that holds in a checkout.
pub struct Confirmed {
    /// With the digests themselves.
    footprint: Footprint,
    entries: Entries,
}

impl Fact {
    fn is_outlined(&self) -> bool {
        match (self.aspect, &self.state) {
            (Aspect::Contents | Aspect::Interface | Aspect::Variable, State::Digest(_)) => true,
            (Aspect::Names, State::Names(..)) => self.path_kind == PathKind::Inside,
            _ => false,
        }
    }
}

/// A state as an outline shows it.
fn veiled(state: &State) -> State {
    match state {
        State::Digest(digest) => State::Digest(hash_of([b"outline", &digest.as_bytes()[..]])),
        _ => state.clone(),
    }
}

impl Footprint {
    fn secret(&self) -> blake3::Hash {
        hash_of(self.facts().filter_map(|fact| match &fact.state {
            State::Digest(digest) => Some(digest.as_bytes()),
            _ => None,
        }))
    }

    /// Moves the outlined facts out of this footprint. Returns them with their secret.
    pub fn take_outline(&mut self) -> (Outline, blake3::Hash) {
        let (root, home) = (self.root.clone(), self.home.clone());
        let mut outline = Self { root, home, ..Self::default() };
        for (shown, phase) in outline.phases.iter_mut().zip(&mut self.phases) {
            shown.programs.clone_from(&phase.programs);
            shown.facts = phase.facts.extract_if(.., |(fact, _)| fact.is_outlined()).collect();
        }
        let secret = outline.secret();
        for fact in outline.facts_mut() {
            fact.state = veiled(&fact.state);
        }
        (Outline(outline), secret)
    }
}

impl Outline {
    /// The facts about these paths of the workspace that can be checked by themselves.
    pub fn witnesses(&self, paths: &[PathBuf]) -> impl Iterator<Item = Witness> {
        let about = |path| self.0.facts().find(move |it| it.can_be_witness() && &it.path == path);
        paths.iter().filter_map(about).cloned().map(Witness)
    }
}

impl Confirmed {
    /// The same as [`Footprint::take_outline`] gave.
    pub fn secret(&self) -> blake3::Hash {
        self.footprint.secret()
    }
}

impl Checkout<'_> {
    /// The path of the first witness that does not hold.
    pub fn refutes<'w>(&self, witnesses: &'w [Witness]) -> Option<&'w Path> {
        let fails = |fact: &&Fact| {
            let path = self.in_workspace(&fact.path);
            veiled(&self.look(fact, path, 0, &Sought::default()).1) != fact.state
        };
        let mut facts = witnesses.iter().map(|Witness(fact)| fact).filter(|it| it.can_be_witness());
        facts.find(fails).map(|fact| &*fact.path)
    }

    /// Fails with at most `most` of the facts that do not hold.
    pub fn confirm(&self, outline: Outline, most: usize) -> Result<Confirmed, Vec<Difference>> {
        let (Outline(mut footprint), mut unveiled) = (outline, HashMap::default());
        let entries = self.examine(&footprint, most, |fact, now| {
            if let (State::Digest(shown), State::Digest(digest)) = (&fact.state, now) {
                unveiled.insert(*shown, *digest);
            }
            veiled(now) == fact.state
        })?;
        for fact in footprint.facts_mut() {
            if let State::Digest(digest) = &mut fact.state {
                *digest = unveiled.get(digest).copied().unwrap_or(*digest);
            }
        }
        Ok(Confirmed { footprint, entries })
    }

    /// Like [`Self::check`] for the `rest` of a footprint, which it makes whole again.
    pub fn check_rest(
        &self,
        confirmed: Confirmed,
        rest: &mut Footprint,
        most: usize,
    ) -> Result<History, Vec<Difference>> {
        let mut entries = self.examine(rest, most, |fact, now| *now == fact.state)?;
        for (all, outlined) in entries.iter_mut().zip(confirmed.entries) {
            all.extend(outlined);
        }
        for (phase, outlined) in rest.phases.iter_mut().zip(confirmed.footprint.phases) {
            phase.facts.extend(outlined.facts);
        }
        Ok(rest.history_of(entries))
    }
}
