//! What a package's dependencies, at every depth, do to its environment.
//!
//! In a merged tree nearly all packages add the same few entries, such as `bin` to `PATH`. Those that
//! add nothing new are left out, or a long chain would take time by the square of its length.

use std::collections::{HashMap, HashSet};

use crate::env::Plan;
use crate::package::{Graph, PackageId};
use crate::prefix::{Layout, Prefix};
use crate::shell::Shell;

/// Reads each finished package's hooks once.
#[derive(Default)]
pub struct DependencyPlans {
    plans: HashMap<PackageId, Plan>,
    /// Of a package and all that it needs, those that add something new, in build order. `None` if
    /// one does more than add entries: after that, adding an entry again may matter.
    essential: HashMap<PackageId, Option<Vec<PackageId>>>,
}

impl DependencyPlans {
    /// Extends `plan` by the hooks of `packages` and of all that they need.
    pub fn add_to(
        &mut self,
        plan: &mut Plan,
        tree: &Prefix,
        graph: &Graph,
        packages: &[PackageId],
    ) {
        self.read(tree, graph, packages);
        let ids = self.essential_among(packages.iter().copied()).unwrap_or_else(|| {
            let mut all = [packages, &graph.below(packages)].concat();
            all.sort_unstable();
            all.dedup();
            all
        });
        for id in &ids {
            plan.extend(&self.plans[id]);
        }
    }

    fn read(&mut self, tree: &Prefix, graph: &Graph, packages: &[PackageId]) {
        let (mut pending, mut new) = (packages.to_vec(), Vec::new());
        while let Some(id) = pending.pop() {
            self.plans.entry(id).or_insert_with(|| {
                new.push(id);
                pending.extend(graph.dependencies(id));
                let name = &graph[id].name;
                let is_installed = tree.index_file(name).exists();
                if is_installed { Plan::of_package(tree, name, Shell::Sh) } else { Plan::default() }
            });
        }
        new.sort_unstable();
        for id in new {
            // In an isolated tree each package has entries of its own.
            let below = (tree.layout() == Layout::Merged)
                .then(|| self.essential_among(graph.dependencies(id)));
            let essential =
                below.flatten().and_then(|ids| self.without_repeats(ids.into_iter().chain([id])));
            self.essential.insert(id, essential);
        }
    }

    fn essential_among(&self, packages: impl Iterator<Item = PackageId>) -> Option<Vec<PackageId>> {
        let lists: Option<Vec<_>> = packages.map(|id| self.essential[&id].as_deref()).collect();
        let mut ids = lists?.concat();
        ids.sort_unstable();
        ids.dedup();
        Some(ids)
    }

    fn without_repeats(&self, ids: impl Iterator<Item = PackageId>) -> Option<Vec<PackageId>> {
        let (mut seen, mut kept) = (HashSet::new(), Vec::new());
        for id in ids {
            let before = seen.len();
            seen.extend(self.plans[&id].added_entries()?);
            if seen.len() > before {
                kept.push(id);
            }
        }
        Some(kept)
    }
}
