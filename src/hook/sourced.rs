//! Which trees the user has sourced, as against those that only the hook has activated. A build takes
//! the first kind for its underlays.

use std::path::PathBuf;

use super::activation::{Activation, without_activation};
use super::pointer::SOURCED;
use crate::env;
use crate::prefix::{self, Layout, Prefix};
use crate::shell::Statements;
use crate::system::Environment;
use crate::workspace::Workspace;

/// The trees that `shell` offers as underlays of `workspace`, deepest first.
pub fn sourced_trees(workspace: &Workspace, shell: &Environment) -> Vec<PathBuf> {
    let own = workspace.install_base();
    let mut trees = prefix::underlays_in(shell, own);
    let Ok(Some(active)) = Activation::of(shell) else { return trees };
    // These are its own underlays, which thus outlast `rm -r install`.
    if active.root() == workspace.root && workspace.is_in_shells_profile() {
        return trees;
    }
    let mut by_hand = prefix::underlays_in(&without_activation(shell), own);
    by_hand.extend(shell.entries(SOURCED).map(PathBuf::from));
    // A distribution's `setup.sh` leaves no trace in a shell that has it already. So a first build
    // takes it as sourced: otherwise there would be no way to source it beside a fallback.
    let takes_distribution = by_hand.is_empty() && is_new(workspace);
    let is_distribution = |root: &PathBuf| {
        Prefix::open(root).ok().flatten().is_some_and(|tree| tree.layout() == Layout::Ament)
    };
    trees.retain(|root| by_hand.contains(root) || (takes_distribution && is_distribution(root)));
    trees
}

fn is_new(workspace: &Workspace) -> bool {
    matches!(Prefix::open(workspace.install_base()), Ok(None))
        && env::underlays(workspace).is_ok_and(|chain| chain.is_empty())
}

/// For a setup script that activates `roots`. Sourcing a tree that the hook has activated changes no
/// list, so a variable says that it was done.
pub fn note_sourced(roots: &[PathBuf], shell: &Environment, out: &mut Statements) {
    if !matches!(Activation::of(shell), Ok(Some(_))) {
        return;
    }
    let [all, unhooked] =
        [shell, &without_activation(shell)].map(|it| prefix::underlays_in(it, "".as_ref()));
    let mut noted = Vec::from_iter(shell.entries(SOURCED).map(PathBuf::from));
    let known = noted.len();
    for root in roots {
        if all.contains(root) && !unhooked.contains(root) && !noted.contains(root) {
            noted.push(root.clone());
        }
    }
    if noted.len() > known {
        let mut list = Environment::default();
        list.set_entries(SOURCED, &noted);
        out.assign(SOURCED, list.get(SOURCED));
    }
}
