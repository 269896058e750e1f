//! Packages of the workspace that stand in for ones which other underlay packages were built on.

use std::collections::{BTreeSet, HashMap};

use super::stack::Stack;
use super::{Finding, Verdict};
use crate::package::{Graph, PackageName};
use crate::report::{Error, count, listed};

pub fn check(stack: &Stack, graph: &Graph) -> Verdict {
    let sources = graph.ids().map(|id| &graph[id].name);
    let own: BTreeSet<_> = sources.chain(stack.own.packages.keys()).collect();
    // Of two underlays with one package, the later is the one in use.
    let in_use: HashMap<_, _> = (stack.underlays.iter())
        .flat_map(|tree| tree.packages.iter().map(move |(name, needs)| (name, (tree, needs))))
        .collect();
    let mut dependents: HashMap<_, Vec<_>> = HashMap::new();
    for (&name, (_, needs)) in in_use.iter().filter(|(name, _)| !own.contains(*name)) {
        needs.iter().for_each(|need| dependents.entry(need).or_default().push(name));
    }
    let overridden: Vec<_> = own.iter().filter_map(|&it| Some((it, in_use.get(it)?.0))).collect();
    let findings =
        overridden.iter().filter_map(|&(name, tree)| {
            let affected = above(name, &dependents);
            let root = tree.prefix.root().display();
            (!affected.is_empty()).then(|| {
                let problem = Error::new(format_args!(
                    "package \"{name}\" overrides the one in {root}"
                ))
                .note(format_args!("underlay packages built on that one: {}", listed(&affected)))
                .note("they will load yours, and may crash if its ABI or its messages differ")
                .help("keep the two compatible, or build those packages in this workspace too");
                Finding::warning(problem)
            })
        });
    let summary = match overridden.len() {
        0 => "none".into(),
        number => format!("{}, on which no underlay package depends", count(number, "package")),
    };
    Verdict::of(findings, summary)
}

/// All that need `name`, the nearest first.
fn above<'a>(
    name: &'a PackageName,
    dependents: &HashMap<&'a PackageName, Vec<&'a PackageName>>,
) -> Vec<&'a PackageName> {
    let (mut all, mut seen, mut level) = (Vec::new(), BTreeSet::from([name]), vec![name]);
    while !level.is_empty() {
        let next = level.iter().filter_map(|it| dependents.get(it)).flatten().copied();
        level = next.filter(|it| seen.insert(it)).collect();
        level.sort_unstable();
        all.extend(&level);
    }
    all
}
