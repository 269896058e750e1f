//! Whether a footprint holds in a checkout.

use std::path::{Path, PathBuf};

use super::path_kind::PathKind;
use super::{Checkout, Fact, Footprint};
use crate::cache::graph::Entry;
use crate::cache::state::State;
use crate::cache::{History, Reason, TaskGraph};
use crate::observe::{Input, Sought};

/// A fact that does not hold.
#[derive(Debug, Clone)]
pub struct Difference {
    /// As the fact has it.
    pub path: PathBuf,
    pub reason: Reason,
}

impl Checkout<'_> {
    /// The facts as a history, by which a restored package is known to be fresh. Fails with at most
    /// `most` of those that do not hold.
    pub fn check(&self, footprint: &Footprint, most: usize) -> Result<History, Vec<Difference>> {
        let (mut entries, mut differences) = (<[Vec<Entry>; 3]>::default(), Vec::new());
        // What differs is nearly always in the workspace.
        for is_first_pass in [true, false] {
            for (phase, entries) in footprint.phases.iter().zip(&mut entries) {
                let facts = phase.facts.iter().filter(|it| it.0.can_be_witness() == is_first_pass);
                for (fact, program) in facts {
                    for path in self.paths_for(fact, footprint) {
                        let (entry, now) = self.look(fact, path, *program, &phase.sought);
                        if now != fact.state {
                            let program = phase.programs.get(*program).cloned().unwrap_or_default();
                            differences.extend(difference(fact, &now, &entry.input, program));
                        }
                        entries.push(entry);
                    }
                    if differences.len() >= most {
                        return Err(differences);
                    }
                }
            }
        }
        if !differences.is_empty() {
            return Err(differences);
        }
        let mut history = History::default();
        let graphs = history.graphs_mut().iter_mut().zip(&footprint.phases).zip(entries);
        for ((graph, phase), entries) in graphs {
            *graph = TaskGraph::of_inputs(entries, phase.programs.clone(), phase.sought.clone());
        }
        Ok(history)
    }

    /// The path of the first of [`Footprint::witnesses`] that does not hold.
    pub fn refutes<'f>(&self, witnesses: &'f [Fact]) -> Option<&'f Path> {
        let fails = |fact: &&Fact| {
            let path = self.in_workspace(&fact.path);
            self.look(fact, path, 0, &Sought::default()).1 != fact.state
        };
        witnesses.iter().filter(|it| it.can_be_witness()).find(fails).map(|it| &*it.path)
    }

    fn look(&self, fact: &Fact, path: PathBuf, program: usize, sought: &Sought) -> (Entry, State) {
        let mut entry = Entry::new(Input::new(fact.aspect, path), program);
        entry.update(self.scope, sought);
        let now = self.neutral(&entry.input, &entry.state);
        (entry, now)
    }

    fn in_workspace(&self, inside: &Path) -> PathBuf {
        if inside == "" { self.root.path().to_owned() } else { self.root.path().join(inside) }
    }

    /// Every path that a build here might use for the fact's.
    fn paths_for(&self, fact: &Fact, Footprint { root, home, .. }: &Footprint) -> Vec<PathBuf> {
        if fact.path_kind == PathKind::Inside {
            return vec![self.in_workspace(&fact.path)];
        }
        let mut paths = fact.path_kind.others(&fact.path, root, self.root.path());
        let has_other_home = home != self.home && home.parent().is_some();
        if has_other_home && let Ok(inside) = fact.path.strip_prefix(home) {
            paths.push(PathBuf::from_iter(self.home.components().chain(inside.components())));
        }
        paths.push(fact.path.clone());
        paths
    }
}

fn difference(fact: &Fact, now: &State, input: &Input, program: String) -> Option<Difference> {
    let (path, change) = fact.state.changes(now, &input.path).into_iter().next()?;
    let reason = Reason::Input { aspect: input.aspect, path, change, program };
    Some(Difference { path: fact.path.clone(), reason })
}
