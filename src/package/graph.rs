//! The dependency graph of a workspace's packages, in colcon's build order.
//!
//! Only direct edges are stored. Closures are walked when asked for, and without recursion, since
//! in one long chain they would together be quadratic.

use std::collections::HashMap;
use std::ops::Index;

use petgraph::Direction::{self, Incoming, Outgoing};
use petgraph::graph::{DiGraph, NodeIndex};

use super::{Category, Package, PackageName};
use crate::report::{Error, Result};

/// A package's place in the build order, so sorting ids puts dependencies first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PackageId(NodeIndex);

impl PackageId {
    /// Below [`Graph::len`], for tables with a row per package.
    pub fn index(self) -> usize {
        self.0.index()
    }
}

#[derive(Debug)]
pub struct Graph {
    /// An edge leads from a package to one that it needs, in any category.
    graph: DiGraph<Package, ()>,
    ids: HashMap<PackageName, PackageId>,
    ignored: Vec<PackageName>,
}

impl Graph {
    /// Leaves out the packages for which `ignore` holds, and the edges through them.
    pub fn new(mut packages: Vec<Package>, ignore: impl Fn(&PackageName) -> bool) -> Result<Self> {
        let ignored = packages.extract_if(.., |it| ignore(&it.name)).map(|it| it.name).collect();
        packages.sort_by(|a, b| a.name.cmp(&b.name));
        refuse_duplicates(&packages)?;
        let rounds = rounds(&link(packages.iter())).map_err(|cycle| {
            cycle_error(&cycle.iter().map(|&i| &packages[i]).collect::<Vec<_>>())
        })?;
        let mut ranked: Vec<_> = rounds.into_iter().zip(packages).collect();
        ranked.sort_by_key(|(round, _)| *round);

        let edges = link(ranked.iter().map(|(_, package)| package));
        let mut packages = ranked.into_iter().map(|(_, package)| package);
        let graph = edges.filter_map(|_, ()| packages.next(), |_, ()| Some(()));
        let ids = graph.node_indices().map(|node| (graph[node].name.clone(), PackageId(node)));
        Ok(Self { ids: ids.collect(), graph, ignored })
    }

    pub fn len(&self) -> usize {
        self.graph.node_count()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Every package, in build order.
    pub fn ids(&self) -> impl DoubleEndedIterator<Item = PackageId> + use<> {
        self.graph.node_indices().map(PackageId)
    }

    pub fn find(&self, name: &str) -> Option<PackageId> {
        self.ids.get(name).copied()
    }

    /// Whether the sources have this package but it was left out.
    pub fn ignores(&self, name: &str) -> bool {
        self.ignored.iter().any(|ignored| ignored.as_str() == name)
    }

    /// The name of every package in the sources, ignored or not.
    pub(super) fn all_names(&self) -> impl Iterator<Item = &PackageName> {
        self.ids.keys().chain(&self.ignored)
    }

    /// The error for a name that [`Graph::find`] does not know.
    pub fn unknown(&self, name: &str) -> Error {
        if self.ignores(name) {
            return Error::new(format_args!("package {name:?} is ignored"))
                .help("take it out of --packages-ignore or the skip_packages setting");
        }
        PackageName::unknown(name, self.all_names())
    }

    /// The workspace's packages that `id` names itself, each once, in build order.
    pub fn dependencies(&self, id: PackageId) -> impl Iterator<Item = PackageId> {
        self.graph.neighbors_directed(id.0, Outgoing).map(PackageId)
    }

    /// The packages that name `id` themselves, each once, in build order.
    pub fn dependents(&self, id: PackageId) -> impl Iterator<Item = PackageId> {
        self.graph.neighbors_directed(id.0, Incoming).map(PackageId)
    }

    /// All that `id` needs, in every category and at every depth, in build order.
    pub fn closure(&self, id: PackageId) -> Vec<PackageId> {
        self.below(&[id])
    }

    /// All that any of `ids` needs, in build order.
    pub fn below(&self, ids: &[PackageId]) -> Vec<PackageId> {
        self.reach(ids, Outgoing, usize::MAX)
    }

    /// The same, with `ids` themselves.
    pub fn up_to(&self, ids: &[PackageId]) -> Vec<PackageId> {
        let mut all = [ids, &self.below(ids)].concat();
        all.sort_unstable();
        all.dedup();
        all
    }

    /// All that need any of `ids` through at most `depth` edges, in build order.
    pub fn above(&self, ids: &[PackageId], depth: usize) -> Vec<PackageId> {
        self.reach(ids, Incoming, depth)
    }

    fn reach(&self, from: &[PackageId], direction: Direction, depth: usize) -> Vec<PackageId> {
        let mut seen = vec![false; self.len()];
        let mut queue: Vec<_> = from.iter().map(|&id| (id, 0)).collect();
        let mut next = 0;
        while let Some(&(id, distance)) = queue.get(next).filter(|entry| entry.1 < depth) {
            next += 1;
            for node in self.graph.neighbors_directed(id.0, direction) {
                if !std::mem::replace(&mut seen[node.index()], true) {
                    queue.push((PackageId(node), distance + 1));
                }
            }
        }
        let mut reached: Vec<_> = queue[from.len()..].iter().map(|&(id, _)| id).collect();
        reached.sort_unstable();
        reached
    }
}

impl Index<PackageId> for Graph {
    type Output = Package;

    fn index(&self, id: PackageId) -> &Package {
        &self.graph[id.0]
    }
}

/// The edges among `packages`, with a node for each in the order given.
fn link<'a>(packages: impl Iterator<Item = &'a Package> + Clone) -> DiGraph<(), ()> {
    let mut graph = DiGraph::new();
    let nodes: HashMap<_, _> = packages.clone().map(|it| (&it.name, graph.add_node(()))).collect();
    let mut edges = Vec::new();
    for (from, package) in graph.node_indices().zip(packages) {
        let needed = package.dependencies.iter().filter_map(|it| nodes.get(&it.name));
        edges.extend(needed.map(|&to| (from, to)));
    }
    edges.sort_unstable();
    edges.dedup();
    // petgraph lists a node's neighbours newest first.
    graph.extend_with_edges(edges.iter().rev());
    graph
}

/// For each node, the round in which all that it needs is done; or else the nodes of a cycle.
fn rounds(graph: &DiGraph<(), ()>) -> Result<Vec<usize>, Vec<usize>> {
    let mut waiting: Vec<_> = graph.node_indices().map(|n| graph.neighbors(n).count()).collect();
    let mut ready: Vec<_> = graph.externals(Outgoing).collect();
    let mut rounds = vec![0; waiting.len()];
    while let Some(node) = ready.pop() {
        for dependent in graph.neighbors_directed(node, Incoming) {
            let index = dependent.index();
            rounds[index] = rounds[index].max(rounds[node.index()] + 1);
            waiting[index] -= 1;
            if waiting[index] == 0 {
                ready.push(dependent);
            }
        }
    }
    // Whatever still waits has a dependency that waits too, so following those closes a cycle.
    let stuck = |node: &NodeIndex| waiting[node.index()] > 0;
    let (mut trail, mut places) = (Vec::new(), HashMap::new());
    let mut next = graph.node_indices().find(stuck);
    while let Some(node) = next {
        if let Some(start) = places.insert(node, trail.len()) {
            return Err(trail.split_off(start));
        }
        trail.push(node.index());
        next = graph.neighbors(node).find(stuck);
    }
    Ok(rounds)
}

fn refuse_duplicates(sorted: &[Package]) -> Result<()> {
    let Some(twins) = sorted.chunk_by(|a, b| a.name == b.name).find(|same| same.len() > 1) else {
        return Ok(());
    };
    let message = format!("{} packages are named \"{}\"", twins.len(), twins[0].name);
    let places = twins.iter().map(|it| it.shown.join(it.manifest.file_name().unwrap_or_default()));
    Err(places
        .fold(Error::new(message), |error, place| error.note(place.display()))
        .help("rename one, or leave it out with a COLCON_IGNORE file in its folder"))
}

/// Each package of `cycle` needs the next, and the last needs the first.
fn cycle_error(cycle: &[&Package]) -> Error {
    const SHOWN: usize = 12;
    let first = &cycle[0].name;
    let mut names: Vec<_> = cycle.iter().map(|package| package.name.as_str()).collect();
    if names.len() > SHOWN {
        names.splice(SHOWN.., ["..."]);
    }
    let route = names.join(" -> ");
    let mut error =
        Error::new(format_args!("package \"{first}\" depends on itself: {route} -> {first}"));
    let mut help = "remove one of these, or move what both sides need into a new package".into();
    for (package, next) in cycle.iter().zip(cycle.iter().cycle().skip(1)).take(SHOWN) {
        let (name, next) = (&package.name, &next.name);
        let declared: Vec<_> = package.dependencies.iter().filter(|it| it.name == *next).collect();
        error = declared.iter().fold(error, |error, it| error.note(it.declaration()));
        if name == next {
            help = "remove that dependency".into();
        } else if declared.iter().all(|it| it.categories == [Category::Test]) {
            help = format!("{name} needs {next} only in its tests: move those to a third package");
        }
    }
    error.help(help)
}
