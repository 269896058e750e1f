//! Whether a footprint holds in a checkout.

use std::path::{Path, PathBuf};

use super::path_kind::PathKind;
use super::{Checkout, Fact, Footprint};
use crate::engine::graph::Entry;
use crate::engine::state::State;
use crate::engine::{History, InputChange, TaskGraph};
use crate::trace::{Input, Sought};

/// A fact that does not hold.
#[derive(Debug, Clone)]
pub struct Difference {
    /// As the fact has it.
    pub path: PathBuf,
    pub change: InputChange,
}

/// The inputs of each phase, as they are here.
pub(super) type Entries = [Vec<Entry>; 3];

impl Footprint {
    pub(super) fn history_of(&self, entries: Entries) -> History {
        let mut history = History::default();
        let graphs = history.graphs_mut().iter_mut().zip(&self.phases).zip(entries);
        for ((graph, phase), entries) in graphs {
            *graph = TaskGraph::of_inputs(entries, phase.programs.clone(), phase.sought.clone());
        }
        history
    }
}

impl Checkout<'_> {
    /// The facts as a history, by which a restored package is known to be fresh. Fails with at most
    /// `most` of those that do not hold.
    pub fn check(&self, footprint: &Footprint, most: usize) -> Result<History, Vec<Difference>> {
        let entries = self.examine(footprint, most, |fact, now| *now == fact.state)?;
        Ok(footprint.history_of(entries))
    }

    /// Asks of each fact whether it `holds` for the state that its input has here.
    pub(super) fn examine(
        &self,
        footprint: &Footprint,
        most: usize,
        mut holds: impl FnMut(&Fact, &State) -> bool,
    ) -> Result<Entries, Vec<Difference>> {
        let (mut entries, mut differences) = (Entries::default(), Vec::new());
        // What differs is nearly always in the workspace.
        for is_first_pass in [true, false] {
            for (phase, entries) in footprint.phases.iter().zip(&mut entries) {
                let facts = phase.facts.iter().filter(|it| it.0.can_be_witness() == is_first_pass);
                for (fact, program) in facts {
                    for path in self.paths_for(fact, footprint) {
                        let (entry, now) = self.look(fact, path, *program, &phase.sought);
                        if !holds(fact, &now) {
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
        if differences.is_empty() { Ok(entries) } else { Err(differences) }
    }

    pub(super) fn look(
        &self,
        fact: &Fact,
        path: PathBuf,
        program: usize,
        sought: &Sought,
    ) -> (Entry, State) {
        let mut entry = Entry::new(Input::new(fact.aspect, path), program);
        entry.update(self.scope, sought);
        let now = self.neutral(&entry.input, &entry.state);
        (entry, now)
    }

    pub(super) fn in_workspace(&self, inside: &Path) -> PathBuf {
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
    let change = InputChange { aspect: input.aspect, path, change, program };
    Some(Difference { path: fact.path.clone(), change })
}
