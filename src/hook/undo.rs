//! Undo as plain data: what an activation changed, and how to take that back entry by entry, so
//! that what the user did meanwhile survives.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;

use serde::{Deserialize, Serialize};
use similar::{Algorithm, DiffTag};

use super::list::{Entries, entries, join};
use super::veil;
use crate::env::{self, Secrets};
use crate::system::Environment;

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Undo {
    changes: BTreeMap<OsString, Change>,
    /// The variables that activation gave a secret. An [`super::activation::Activation`] stores them.
    #[serde(skip)]
    pub secrets: BTreeSet<OsString>,
    /// The unchanged variables that are stored as they are, because a reload may need their values.
    #[serde(skip)]
    pub defaults: BTreeSet<OsString>,
}

/// Stands for the value that activation gave a variable which it left to the user. No value equals it.
const HELD: &str = "\0held";

/// One variable on either side of an activation. `None` is unset.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
struct Change {
    before: Option<OsString>,
    after: Option<OsString>,
}

/// Whose edits an inherited environment holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Edits {
    /// Only what the user typed.
    Typed,
    /// Also those of a start-up file, which sets again what it set in the first shell.
    TypedOrStartup,
}

impl Undo {
    pub fn between(before: &Environment, after: &Environment) -> Self {
        let own = |value: Option<&OsStr>| value.map(OsStr::to_owned);
        let changes = env::diff(before, after).into_iter().map(|change| {
            (
                change.name.to_owned(),
                Change { before: own(change.before), after: own(change.after) },
            )
        });
        Self { changes: changes.collect(), ..Self::default() }
    }

    /// Of an activation that has left these variables to the user, and changed nothing.
    pub fn holding<'a>(names: impl Iterator<Item = &'a OsStr>) -> Self {
        let held =
            |name: &OsStr| (name.to_owned(), Change { before: None, after: Some(HELD.into()) });
        Self { changes: names.map(held).collect(), ..Self::default() }
    }

    /// Notes these variables though they are unchanged, so that the user's edits of them can be told.
    pub fn include<'a>(
        &mut self,
        names: impl Iterator<Item = &'a OsStr>,
        environment: &Environment,
    ) {
        for name in names {
            let value = environment.get(name).map(OsStr::to_owned);
            self.changes
                .entry(name.to_owned())
                .or_insert(Change { before: value.clone(), after: value });
        }
    }

    pub fn keep_secret(&mut self, secrets: &Secrets) {
        self.secrets = secrets.names().map(OsStr::to_owned).collect();
    }

    pub fn is_secret(&self, name: &OsStr) -> bool {
        self.secrets.contains(name)
    }

    /// As it may be stored. An unchanged value is veiled too, as it may be a secret of the user's.
    #[must_use]
    pub fn veiled(&self) -> Self {
        let mut undo = self.clone();
        for (name, Change { before, after }) in &mut undo.changes {
            let is_unchanged = before == after && !self.defaults.contains(name);
            if is_unchanged || self.secrets.contains(name) {
                *after = after.as_deref().map(|value| veil::veiled(name, value));
            }
            if is_unchanged {
                before.clone_from(after);
            }
        }
        undo
    }

    /// Fills in the veiled values that `environment` has.
    pub fn unveil(&mut self, environment: &Environment) {
        for (name, Change { before, after }) in &mut self.changes {
            if let Some(after) = after {
                if before.as_ref() == Some(after) && !veil::is_veiled(after.as_bytes()) {
                    self.defaults.insert(name.clone());
                }
                *after = veil::unveiled(after, before.as_deref());
            }
            for value in [before, after].into_iter().flatten() {
                *value = veil::unveiled(value, environment.get(name));
            }
        }
    }

    /// The variables that the user has replaced or unset in `current`, and not only edited as lists.
    pub fn overridden<'a>(
        &'a self,
        current: &'a Environment,
        edits: Edits,
    ) -> impl Iterator<Item = &'a OsStr> {
        let is_overridden = move |(name, was): &(&OsString, &Change)| {
            was.is_edited(current.get(name), edits)
                && was.as_lists(name, current.get(name)).is_none()
        };
        self.changes.iter().filter(is_overridden).map(|(name, _)| &**name)
    }

    /// Whether the user had overridden it already when this activation was made.
    pub fn holds(&self, name: &OsStr) -> bool {
        self.changes.get(name).is_some_and(|change| change.after.as_deref() == Some(HELD.as_ref()))
    }

    /// Where `renewed` has the same entries as a list that the user has edited, gives it their order.
    pub fn keep_order(&self, renewed: &mut Environment, current: &Environment) {
        for (name, was) in &self.changes {
            let [now, new] =
                [current, renewed].map(|it| HashSet::<_>::from_iter(entries(it.get(name))));
            if was.is_edited(current.get(name), Edits::Typed) && now == new {
                renewed.assign(name, current.get(name));
            }
        }
    }

    /// Gives each list that `environment` lacks the value that activation gave it.
    pub fn set_missing_lists(&self, environment: &mut Environment) {
        for (name, entries) in self.paths() {
            if environment.get(name).is_none() {
                environment.set(name, join(&entries));
            }
        }
    }

    pub fn take_back(&self, environment: &mut Environment) {
        for (name, change) in &self.changes {
            let value = change.taken_back(name, environment.get(name));
            environment.assign(name, value.as_deref());
            // conda's packages keep a copy, which `conda deactivate` would put back later.
            let copy = OsString::from_iter([OsStr::new("CONDA_BACKUP_"), name]);
            if let Some(kept) = environment.get(&copy).filter(|_| !self.changes.contains_key(&copy))
            {
                let value = change.taken_back(name, Some(kept));
                environment.assign(&copy, value.as_deref());
            }
        }
    }

    pub fn names(&self) -> impl Iterator<Item = &OsStr> {
        self.changes.keys().map(OsString::as_os_str)
    }

    /// Makes it undo for this variable what `other` does, which may be nothing.
    pub fn adopt(&mut self, name: &OsStr, other: Option<&Self>) {
        match other.and_then(|other| other.changes.get(name)) {
            Some(change) => self.changes.insert(name.to_owned(), change.clone()),
            None => self.changes.remove(name),
        };
        if other.is_some_and(|other| other.is_secret(name)) {
            self.secrets.insert(name.to_owned());
        }
    }

    /// What the variable was before the activation, unless that is veiled.
    pub fn before(&self, name: &OsStr) -> Option<&OsStr> {
        let before = self.changes.get(name)?.before.as_deref();
        before.filter(|&it| !entries(Some(it)).into_iter().any(veil::is_veiled))
    }

    /// What the activation changed the variable to.
    pub fn value(&self, name: &OsStr) -> Option<&OsStr> {
        self.changes.get(name).filter(|it| it.before != it.after)?.after.as_deref()
    }

    /// The entries that the activation added to a list.
    pub fn added(&self, name: &OsStr) -> Entries<'_> {
        self.changes.get(name).map(Change::added).unwrap_or_default()
    }

    /// Each variable whose name ends in `PATH`, with its entries after the activation.
    pub fn paths(&self) -> impl Iterator<Item = (&OsStr, Entries<'_>)> {
        let paths = self.changes.iter().filter(|(name, change)| {
            name.as_bytes().ends_with(b"PATH") && change.before != change.after && !self.holds(name)
        });
        paths.map(|(name, change)| (&**name, entries(change.after.as_deref())))
    }

    /// Renews an activation without overruling the user. `self` is the undo of the new activation
    /// and `renewed` its result; `current` is the shell as the user has it under the `old` one.
    ///
    /// The plan has left alone the variables that are `held`. A list that they replaced stays, unless
    /// the workspace now sets another. Entries that they put first stay first, and those that they
    /// removed one by one stay out.
    pub fn keep_edits(
        &mut self,
        renewed: &mut Environment,
        old: &Self,
        current: &Environment,
        edits: Edits,
        held: &BTreeSet<OsString>,
    ) {
        for (name, was) in &old.changes {
            let now = current.get(name);
            if !was.is_edited(now, edits) {
                continue;
            }
            if held.contains(name) {
                self.changes.insert(
                    name.clone(),
                    Change { before: was.before.clone(), after: Some(HELD.into()) },
                );
            } else if let Some((after, now)) = was.as_lists(name, now) {
                let known: HashSet<_> = after.into_iter().collect();
                let (added, present) = (was.added(), HashSet::<_>::from_iter(now.clone()));
                let mut removed: Entries = added.clone();
                removed.retain(|entry| !present.contains(entry));
                // Several entries that all went at once were not removed one by one.
                let is_wholesale = added.len() > 1 && removed.len() == added.len();
                if edits != Edits::Typed || is_wholesale {
                    removed.clear();
                }
                let mut first: Entries =
                    now.into_iter().take_while(|entry| !known.contains(entry)).collect();
                let Some(change) = self.changes.get_mut(name) else { continue };
                let mut list = entries(change.after.as_deref());
                first.retain(|entry| remove_first(&mut list, entry));
                if !first.is_empty() {
                    // They are left out of the record, so that they are still known as edits.
                    let mut before = entries(change.before.as_deref());
                    first.iter().for_each(|entry| _ = remove_first(&mut before, entry));
                    change.before = (!before.is_empty()).then(|| join(&before));
                }
                let planned = join(&list);
                list.retain(|entry| !removed.contains(entry));
                renewed.set(name, join(&[first, list].concat()));
                change.after = Some(planned);
            } else if renewed.get(name) == was.after.as_deref() {
                renewed.assign(name, now);
                self.changes.insert(name.clone(), was.clone());
            }
        }
    }
}

impl Change {
    fn is_edited(&self, now: Option<&OsStr>, edits: Edits) -> bool {
        let is_startup = edits == Edits::TypedOrStartup && now == self.before.as_deref();
        now != self.after.as_deref() && !is_startup
    }

    fn added(&self) -> Entries<'_> {
        let before: HashSet<_> = entries(self.before.as_deref()).into_iter().collect();
        entries(self.after.as_deref()).into_iter().filter(|it| !before.contains(it)).collect()
    }

    fn taken_back(&self, name: &OsStr, now: Option<&OsStr>) -> Option<OsString> {
        if now == self.after.as_deref() {
            return self.before.clone();
        } else if self.before == self.after {
            return now.map(OsStr::to_owned);
        }
        match self.as_lists(name, now) {
            Some((after, now)) => {
                let merged = replay_edits(entries(self.before.as_deref()), &after, &now);
                (!merged.is_empty() || self.before.is_some()).then(|| join(&merged))
            }
            None => now.map(OsStr::to_owned),
        }
    }

    /// The entries of `after` and `now`, if this is a list that the user has only edited.
    ///
    /// A script does not say which variables are lists, and `http://host:11311` is not one.
    fn as_lists<'a>(
        &'a self,
        name: &OsStr,
        now: Option<&'a OsStr>,
    ) -> Option<(Entries<'a>, Entries<'a>)> {
        let (before, after) = (entries(self.before.as_deref()), entries(self.after.as_deref()));
        let now = entries(now);
        let ours: HashSet<_> = after.iter().filter(|entry| !entry.is_empty()).collect();
        let is_list = name.as_bytes().ends_with(b"PATH")
            || ours.iter().all(|entry| entry.starts_with(b"/") || veil::is_veiled(entry))
            || (!before.is_empty() && before.iter().all(|entry| ours.contains(entry)));
        (is_list && now.iter().any(|entry| ours.contains(entry))).then_some((after, now))
    }
}

/// Makes to `before` the edits that lead from `after` to `now`.
fn replay_edits<'a>(before: Entries<'a>, after: &[&'a [u8]], now: &[&'a [u8]]) -> Entries<'a> {
    let mut edits = similar::capture_diff_slices(Algorithm::Myers, after, now);
    edits.retain(|edit| edit.tag() != DiffTag::Equal);

    let mut result = before;
    let mut only_moved = Vec::new();
    for &entry in edits.iter().flat_map(|edit| &after[edit.old_range()]) {
        if !remove_first(&mut result, entry) {
            only_moved.push(entry);
        }
    }
    for edit in &edits {
        let mut inserted = now[edit.new_range()].to_vec();
        // An entry of the workspace's does not become the user's by being moved.
        inserted.retain(|entry| !remove_first(&mut only_moved, entry));
        let following = now[edit.new_range().end..].iter();
        let at = if edit.new_range().start == 0 {
            0
        } else {
            let mut places = following.filter_map(|next| result.iter().position(|e| e == next));
            places.next().unwrap_or(result.len())
        };
        result.splice(at..at, inserted);
    }
    result
}

fn remove_first(list: &mut Entries<'_>, entry: &[u8]) -> bool {
    list.iter().position(|&other| other == entry).map(|at| list.remove(at)).is_some()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    /// An environment of one variable, which `-` leaves unset.
    fn holding(name: &str, value: &str) -> Environment {
        (value != "-").then_some((name, value)).into_iter().collect()
    }

    #[track_caller]
    fn assert_leaves(name: &str, [before, after, now, left]: [&str; 4]) {
        let mut environment = holding(name, now);
        Undo::between(&holding(name, before), &holding(name, after)).take_back(&mut environment);
        assert_eq!(environment, holding(name, left));
    }

    #[test]
    fn leaving_keeps_the_users_entries_where_they_put_them() {
        assert_leaves("PATH", ["/a:/b", "/ws:/a:/b", "/x:/ws:/a:/y:/b:/z", "/x:/a:/y:/b:/z"]);
        assert_leaves("PATH", ["/a:/b", "/ws:/a:/b", "/b:/ws:/a:/b", "/b:/a:/b"]);
        assert_leaves("PLUGINS", ["-", "/ws", "/x:/ws", "/x"]);
        assert_leaves("MANPATH", ["/a:", "/ws:/a:", "/x:/ws:/a:", "/x:/a:"]);
    }

    #[test]
    fn leaving_keeps_the_users_removals_and_order() {
        assert_leaves("PATH", ["/a:/b", "/ws:/a:/b", "/ws:/b", "/b"]);
        assert_leaves("PATH", ["/a:/b:/c", "/ws:/a:/b:/c", "/c:/ws:/a:/b", "/c:/a:/b"]);
        assert_leaves("PATH", ["/a:/b", "/ws:/a:/b", "/a:/b:/ws", "/a:/b"]);
    }

    #[test]
    fn leaving_puts_back_entries_that_the_activation_moved_or_dropped() {
        assert_leaves("PATH", ["/a:/ws:/old", "/ws:/a", "/x:/ws:/a", "/x:/a:/ws:/old"]);
    }

    #[test]
    fn a_value_is_restored_only_if_it_is_still_the_one_that_was_set() {
        assert_leaves("ID", ["1", "42", "42", "1"]);
        assert_leaves("ID", ["1", "42", "7", "7"]);
        assert_leaves("ID", ["1", "42", "-", "-"]);
        assert_leaves("ID", ["", "-", "-", ""]);
        assert_leaves("MODEL_PATH", ["/old", "/ws", "/mine", "/mine"]);
        assert_leaves("URI", ["-", "http://a:11311", "http://b:11311", "http://b:11311"]);
    }

    /// From `[before, after, now, afresh]`, the value after renewing, and then after leaving.
    fn renew(name: &str, values: [&str; 4], edits: Edits) -> [Environment; 2] {
        let [before, after, now, mut renewed] = values.map(|value| holding(name, value));
        let old = Undo::between(&before, &after);
        let mut base = now.clone();
        old.take_back(&mut base);
        let held = BTreeSet::from_iter(old.overridden(&now, edits).map(OsStr::to_owned));
        held.iter().for_each(|name| renewed.assign(name, now.get(name)));
        let mut undo = Undo::between(&base, &renewed);
        undo.keep_edits(&mut renewed, &old, &now, edits, &held);
        let mut left = renewed.clone();
        undo.take_back(&mut left);
        [renewed, left]
    }

    #[test]
    fn renewing_keeps_an_override_whatever_the_workspace_sets() {
        let id = |value| holding("ID", value);
        assert_eq!(renew("ID", ["1", "42", "7", "42"], Edits::Typed), [id("7"), id("7")]);
        assert_eq!(renew("ID", ["1", "42", "7", "43"], Edits::Typed), [id("7"), id("7")]);
    }

    #[test]
    fn a_startup_file_that_runs_again_is_no_override() {
        let renewed = renew("ID", ["1", "42", "1", "42"], Edits::TypedOrStartup);
        assert_eq!(renewed, [holding("ID", "42"), holding("ID", "1")]);
    }

    #[test]
    fn renewing_keeps_the_users_first_entries_first() {
        let values = ["/a", "/ws:/a", "/x:/ws:/a", "/new:/ws:/x:/a"];
        let expected = [holding("PATH", "/x:/new:/ws:/a"), holding("PATH", "/x:/a")];
        assert_eq!(renew("PATH", values, Edits::Typed), expected);
    }

    #[test]
    fn renewing_leaves_out_an_entry_that_the_user_removed() {
        let values = ["/a", "/w1:/w2:/a", "/w2:/a", "/new:/w1:/w2:/a"];
        let expected = [holding("PATH", "/new:/w2:/a"), holding("PATH", "/a")];
        assert_eq!(renew("PATH", values, Edits::Typed), expected);
    }

    proptest! {
        #![proptest_config(crate::system::seeded(256))]

        #[test]
        fn an_untouched_activation_is_taken_back_exactly(
            before in prop::collection::btree_map("[A-C]|PATH", "[/ab:]{0,8}", 0..4),
            after in prop::collection::btree_map("[A-C]|PATH", "[/ab:]{0,8}", 0..4),
        ) {
            let (before, mut after): (Environment, Environment) =
                (before.into_iter().collect(), after.into_iter().collect());
            Undo::between(&before, &after).take_back(&mut after);
            prop_assert_eq!(after, before);
        }

        #[test]
        fn a_veiled_record_has_no_secret_and_takes_back_the_same(
            name in "KEY|PATH",
            before in "(/a|/b|/a:/b|-)",
            after in "/sesame(:/a)?(:/b)?",
            now in "(/x:)?(/sesame|/y)(:/a)?(:/b)?",
        ) {
            let mut undo = Undo::between(&holding(&name, &before), &holding(&name, &after));
            undo.secrets.insert(name.clone().into());
            let mut stored = undo.veiled();
            let shown = format!("{stored:?}");
            prop_assert!(!shown.contains("sesame"));
            let (mut plain, mut veiled) = (holding(&name, &now), holding(&name, &now));
            stored.unveil(&veiled);
            undo.take_back(&mut plain);
            stored.take_back(&mut veiled);
            prop_assert_eq!(veiled, plain);
        }

        #[test]
        fn leaving_removes_exactly_the_workspaces_entries(
            (own, first, last) in (0..5usize, 1..5usize, 0..3usize),
            edits in prop::collection::vec((any::<bool>(), any::<prop::sample::Index>()), 0..6),
        ) {
            let named = |kind, count| (0..count).map(move |n| format!("/{kind}/{n}"));
            let before: Vec<_> = named("own", own).collect();
            let after = named("ws", first).chain(before.clone()).chain(named("ws/last", last));
            let after: Vec<_> = after.collect();
            let mut now = after.clone();
            for (n, (removes, place)) in edits.into_iter().enumerate() {
                if removes && now.len() > 1 {
                    now.remove(place.index(now.len()));
                } else {
                    now.insert(place.index(now.len() + 1), format!("/user/{n}"));
                }
            }
            let path = |entries: &[String]| {
                let mut environment = Environment::default();
                environment.set_entries("PATH", entries);
                environment
            };
            let mut left = path(&now);
            Undo::between(&path(&before), &path(&after)).take_back(&mut left);
            now.retain(|entry| !entry.starts_with("/ws/"));
            prop_assert!(left.entries("PATH").eq(now.iter().map(std::path::Path::new)), "{left:?}");
        }
    }
}
