//! Building on what the user has changed: fetched sources, and files that a rule installed once.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::build::keep::Inventory;
use crate::engine::{History, Scope, TaskGraph};
use crate::trace::{Aspect, Input};

/// Keeps the edits that `inventory` has found, and the `changed` files of the install tree, from
/// making dirty the tasks that made those files.
pub fn leave(
    graph: &mut TaskGraph,
    scope: &Scope,
    inventory: &Inventory,
    changed: &BTreeSet<PathBuf>,
) {
    if changed.is_empty() && inventory.downloads().next().is_none() {
        return;
    }
    let (build, base) = (&scope.places.build, &scope.places.install_base);
    let is_left = |path: &Path| {
        path.strip_prefix(build).is_ok_and(|it| inventory.is_left_to_the_user(it))
            || path.strip_prefix(base).is_ok_and(|it| changed.contains(it))
    };
    let is_edited = |path: &Path| path.strip_prefix(build).is_ok_and(|it| inventory.is_edited(it));
    graph.leave_edits(scope, is_left, is_edited);
}

/// The fetched files that the build has read. They are sources, so a change to one is a reason to
/// build, unlike a change to anything else in the build folder.
pub fn read_by(history: &History, build: &Path, inventory: &Inventory) -> Vec<PathBuf> {
    if inventory.downloads().next().is_none() {
        return Vec::new();
    }
    let counts = |Input { aspect, path }: &&Input| {
        *aspect == Aspect::Contents
            && path.strip_prefix(build).is_ok_and(|it| inventory.may_be_edited(it))
    };
    history.inputs().filter(counts).map(|it| it.path.clone()).collect()
}
