//! `[workspace] short_paths`: one folder of links, a view, in place of an isolated tree's many
//! entries on the two lists that every start of a node searches.

mod choice;
mod origin;
mod view;

use std::collections::BTreeSet;
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use choice::{Choice, Searcher};

use super::user_state::UserState;
use crate::env::{self, Plan, Step};
use crate::prefix::{Layout, Prefix};
use crate::report::{Error, Result};
use crate::system::Environment;
use crate::workspace::Workspace;

const LISTS: [(&str, Searcher); 2] =
    [("LD_LIBRARY_PATH", Searcher::Loader), ("PYTHONPATH", Searcher::Python)];

/// A stretch of a list, and what has taken its place.
pub struct Shortening {
    pub variable: &'static str,
    pub long: OsString,
    pub short: OsString,
}

impl Shortening {
    /// Does nothing if other entries have come between those of the stretch.
    pub fn apply(&self, environment: &mut Environment) {
        let Some(list) = environment.get(self.variable) else { return };
        let [mut list, long] = [list, &self.long].map(|it| Vec::from_iter(env::entries(it)));
        if let Some(at) = list.windows(long.len()).position(|stretch| stretch == long) {
            list.splice(at..at + long.len(), [&*self.short]);
            environment.set(self.variable, list.join(OsStr::new(":")));
        }
    }
}

/// Shortens the lists in `environment`, which is what `plan` made, if the settings ask for it.
/// After an error they are still right.
pub fn shorten(
    workspace: &Workspace,
    plan: &Plan,
    environment: &mut Environment,
) -> Result<Vec<Shortening>> {
    let trees = trees(workspace, plan);
    let (mut shortenings, mut shortened) = (Vec::new(), environment.clone());
    for (variable, searcher) in LISTS.into_iter().filter(|_| !trees.is_empty()) {
        let list = environment.get(variable).unwrap_or_default();
        let entries: Vec<&Path> = env::entries(list).map(Path::new).collect();
        let candidates = candidates(plan, &trees, variable);
        let Some(choice) = Choice::of(&entries, &candidates, searcher) else { continue };
        // Shells share a view only if it leaves out the same entries for each.
        let linked = BTreeSet::from_iter(choice.linked.iter().copied());
        let left_out = candidates.difference(&linked).chain(&choice.staying).copied();
        let whose = [Path::new(variable)].into_iter().chain(trees.iter().map(PathBuf::as_path));
        let identity = join(whose.chain(left_out));
        let views = UserState::open(environment)?.views();
        let view = view::publish(&views, &identity, &workspace.root, &choice).map_err(|error| {
            Error::new(format_args!("cannot make a short {variable}: {error}"))
                .note("the long lists work as well, only slower")
                .help("set XDG_STATE_HOME to a folder of your own, with no `:` in its path")
        })?;
        let short = join([view.as_path()].into_iter().chain(choice.staying));
        let others = |entries: &[&'_ Path]| {
            Vec::from_iter(entries.iter().filter(|it| **it != view).map(|it| it.to_path_buf()))
        };
        let (before, after) = (&entries[..choice.stretch.start], &entries[choice.stretch.end..]);
        let all = [others(before), vec![short.clone().into()], others(after)].concat();
        shortened.set_entries(variable, &all);
        let long = join(entries[choice.stretch].iter().copied());
        shortenings.push(Shortening { variable, long, short });
    }
    *environment = shortened;
    Ok(shortenings)
}

/// Those of the variable's `entries` that a view stands for.
pub fn linked_entries<'a>(
    workspace: &Workspace,
    plan: &Plan,
    variable: &OsStr,
    entries: &[&'a Path],
) -> Vec<&'a Path> {
    let list = LISTS.into_iter().find(|(name, _)| *name == variable);
    let choice = list.and_then(|(name, searcher)| {
        Choice::of(entries, &candidates(plan, &trees(workspace, plan), name), searcher)
    });
    choice.map(|choice| choice.linked).unwrap_or_default()
}

/// Puts back what each view stands for, so that a plan or a build can tell what is on the lists.
pub fn lengthen(environment: &mut Environment) -> Vec<Shortening> {
    let mut undone = Vec::new();
    for (variable, _) in LISTS {
        let Some(list) = environment.get(variable) else { continue };
        let long = |entry: &OsStr| {
            let Some(long) = view::entries(entry.as_ref()) else { return entry.into() };
            undone.push(Shortening { variable, long: long.clone(), short: entry.into() });
            long
        };
        let list = Vec::from_iter(env::entries(list).map(long)).join(OsStr::new(":"));
        environment.set(variable, list);
    }
    undone
}

/// The trees whose entries may be linked. A merged tree has only one entry on each list, and may
/// change without a build.
fn trees(workspace: &Workspace, plan: &Plan) -> Vec<PathBuf> {
    let is_isolated = |root: &&PathBuf| {
        Prefix::open(root).ok().flatten().is_some_and(|tree| tree.layout() == Layout::Isolated)
    };
    let roots = plan.roots().iter().filter(|_| workspace.settings.workspace.short_paths);
    roots.filter(is_isolated).cloned().collect()
}

/// The entries in `trees` that their `.dsv` files put on the list.
fn candidates<'a>(plan: &'a Plan, trees: &[PathBuf], variable: &str) -> BTreeSet<&'a Path> {
    let added = plan.steps().filter_map(Step::added_entry);
    let entries = added.filter(|(name, _)| *name == variable).map(|(_, entry)| Path::new(entry));
    entries.filter(|entry| trees.iter().any(|tree| entry.starts_with(tree))).collect()
}

fn join<'a>(entries: impl Iterator<Item = &'a Path>) -> OsString {
    let entries: Vec<_> = entries.map(|entry| entry.as_os_str().as_bytes()).collect();
    super::list::join(&entries)
}
