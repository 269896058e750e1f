//! Giving up the user's overrides, as `devros reload` does.

use std::collections::BTreeSet;
use std::ffi::OsStr;

use super::target::Target;
use super::undo::{Edits, Undo};
use crate::env::{Plan, looks_like_list};
use crate::system::Environment;

/// Gives each overridden variable its value from before entering. Left as it is, it would pass for
/// the caller's own, to which a `default` gives way.
///
/// The user's value stays where the workspace has none to put in its place, as for one that is
/// `required`, and in a list that the workspace only adds to.
pub fn give_up(undo: &Undo, target: &mut Target, environment: &mut Environment) {
    let plan = Plan::of_settings(&target.workspace, &target.supplements);
    let replacing = plan.steps().filter(|step| step.replaces_value());
    let replaced = BTreeSet::from_iter(replacing.filter_map(|step| step.variable()));
    let named = BTreeSet::from_iter(target.workspace.all_variables().map(OsStr::new));
    let current = environment.clone();
    for name in undo.overridden(&current, Edits::Typed) {
        let is_list = looks_like_list(name, current.get(name).unwrap_or_default());
        if replaced.contains(name) || !(named.contains(name) || is_list) {
            let before = undo.before(name);
            environment.assign(name, before);
            if let Some(used) = name.to_str().and_then(|name| target.used.get_mut(name)) {
                *used = before.map(OsStr::to_owned);
            }
        }
    }
}
