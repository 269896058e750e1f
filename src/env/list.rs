//! A `:`-separated list while a plan edits it. No edit walks the whole list.

use std::collections::{BTreeMap, HashMap};
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::rc::Rc;

/// What an edit did to a list, least first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Effect {
    Kept,
    Added,
    Moved,
}

/// An entry's rank is its place in the list. Ranks may be negative and have gaps, so that adding or
/// moving one entry renumbers no other. A root is one installed tree, numbered from the deepest.
#[derive(Default)]
pub(super) struct List {
    /// The entries by rank. The user's own empty and repeated entries stay as they are.
    entries: BTreeMap<i64, Rc<[u8]>>,
    slots: HashMap<Rc<[u8]>, Slot>,
    /// The first rank that a prepend of the plan has asked for.
    front_of_plan: Option<i64>,
    /// The same, counting only the roots before the present one.
    front_of_underlays: Option<i64>,
    /// Whether an edit has happened since [`Self::take_text`].
    edited: bool,
}

struct Slot {
    /// Of the entry's first occurrence.
    rank: i64,
    repeated: bool,
    claim: Claim,
}

/// What the plan has asked of an entry.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Claim {
    None,
    /// With the number of the root that asked.
    Front(usize),
    Back,
}

impl List {
    /// Reads `text`, keeping what `self` knows of the plan's entries. `root` is the present one.
    pub fn reread(&mut self, text: &OsStr, root: usize) {
        let old = std::mem::take(self);
        let entries = text.as_bytes().split(|&byte| byte == b':').filter(|_| !text.is_empty());
        for (rank, entry) in (0..).zip(entries) {
            let claim = old.slots.get(entry).map_or(Claim::None, |slot| slot.claim);
            if let Claim::Front(claimant) = claim {
                self.front_of_plan.get_or_insert(rank);
                if claimant < root {
                    self.front_of_underlays.get_or_insert(rank);
                }
            }
            let entry = Rc::<[u8]>::from(entry);
            self.entries.insert(rank, Rc::clone(&entry));
            let fresh = Slot { rank, repeated: false, claim };
            self.slots.entry(entry).and_modify(|slot| slot.repeated = true).or_insert(fresh);
        }
    }

    /// The list as text, if an edit has changed it since the last call.
    pub fn take_text(&mut self) -> Option<OsString> {
        std::mem::take(&mut self.edited).then(|| {
            let entries: Vec<&[u8]> = self.entries.values().map(Rc::as_ref).collect();
            OsString::from_vec(entries.join(&b':'))
        })
    }

    pub fn begin_overlay(&mut self) {
        self.front_of_underlays = self.front_of_plan;
    }

    /// An entry that is there keeps its place, unless it is buried: behind an underlay's entry.
    pub fn prepend(&mut self, entry: &[u8], root: usize) -> Effect {
        let is_buried = |rank| self.front_of_underlays.is_some_and(|front| front < rank);
        match self.slots.get_mut(entry) {
            Some(slot) if slot.claim != Claim::None => Effect::Kept,
            Some(slot) if !is_buried(slot.rank) => {
                slot.claim = Claim::Front(root);
                self.front_of_plan = Some(self.front_of_plan.unwrap_or(i64::MAX).min(slot.rank));
                Effect::Kept
            }
            _ => self.raise(entry, root),
        }
    }

    /// To the front, wherever it was.
    pub fn raise(&mut self, entry: &[u8], root: usize) -> Effect {
        let rank = self.entries.first_key_value().map_or(0, |(first, _)| first - 1);
        let old = self.slots.remove(entry);
        match &old {
            Some(slot) if slot.repeated => self.entries.retain(|_, other| **other != *entry),
            Some(slot) => drop(self.entries.remove(&slot.rank)),
            None => {}
        }
        self.insert(entry, rank, Claim::Front(root));
        self.front_of_plan = Some(rank);
        if old.is_some() { Effect::Moved } else { Effect::Added }
    }

    pub fn append(&mut self, entry: &[u8]) -> Effect {
        if let Some(slot) = self.slots.get_mut(entry) {
            if slot.claim == Claim::None {
                slot.claim = Claim::Back;
            }
            return Effect::Kept;
        }
        let rank = self.entries.last_key_value().map_or(0, |(last, _)| last + 1);
        self.insert(entry, rank, Claim::Back);
        Effect::Added
    }

    fn insert(&mut self, entry: &[u8], rank: i64, claim: Claim) {
        let entry = Rc::<[u8]>::from(entry);
        self.entries.insert(rank, Rc::clone(&entry));
        self.slots.insert(entry, Slot { rank, repeated: false, claim });
        self.edited = true;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `start` after a plan whose roots prepend these entries.
    fn activated(start: &str, roots: &[&[&str]]) -> String {
        let mut list = List::default();
        list.reread(start.as_ref(), 0);
        for (root, entries) in roots.iter().enumerate() {
            list.begin_overlay();
            for entry in *entries {
                list.prepend(entry.as_bytes(), root);
            }
        }
        list.take_text().map_or(start.into(), |text| text.into_string().unwrap())
    }

    #[test]
    fn a_sourced_underlay_stays_behind_what_the_user_put_before_it() {
        assert_eq!(activated("me:ros::usr", &[&["ros"], &["a", "b"]]), "b:a:me:ros::usr");
    }

    #[test]
    fn an_overlay_that_was_sourced_before_its_underlay_moves_in_front() {
        assert_eq!(activated("ros:b:a:usr:a", &[&["ros"], &["a", "b"]]), "b:a:ros:usr");
        assert_eq!(activated("b:a:usr", &[&["ros"], &["a", "b"]]), "b:a:ros:usr");
    }

    #[test]
    fn activating_again_changes_nothing() {
        assert_eq!(activated("me:b:a:ros", &[&["ros"], &["a", "ros", "b"]]), "me:b:a:ros");
    }
}
