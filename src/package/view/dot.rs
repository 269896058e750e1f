//! The graph in Graphviz's DOT language.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Display;
use std::path::{Path, PathBuf};

use crate::package::{Category, Graph, PackageId};

pub struct Dot {
    pub legend: bool,
    /// Draws a box around the packages of each folder.
    pub cluster: bool,
    /// Draws unselected packages too, in grey.
    pub include_skipped: bool,
}

/// The categories in which one package needs each other one.
type Edges = BTreeMap<PackageId, BTreeSet<Category>>;

struct Drawing<'a> {
    graph: &'a Graph,
    selected: &'a [PackageId],
    /// In build order.
    drawn: Vec<PackageId>,
    lines: Vec<String>,
}

impl Dot {
    pub fn draw(&self, graph: &Graph, selected: &[PackageId]) -> String {
        let drawn = if self.include_skipped { graph.ids().collect() } else { selected.to_vec() };
        let nodes: Vec<_> = drawn.iter().rev().copied().collect();
        let mut drawing =
            Drawing { graph, selected, drawn, lines: vec!["digraph graphname {".into()] };
        match self.cluster.then(|| clusters(graph, &nodes)).flatten() {
            Some(clusters) => drawing.clusters(&clusters),
            None => drawing.nodes(&nodes, "  "),
        }
        let edges: Vec<_> = nodes.iter().map(|&id| (id, drawing.edges_from(id))).collect();
        edges.iter().for_each(|(id, (direct, _))| drawing.edges(*id, direct, ""));
        edges
            .iter()
            .for_each(|(id, (_, indirect))| drawing.edges(*id, indirect, ", style=\"dashed\""));
        if self.legend {
            drawing.legend();
        }
        drawing.lines.join("\n") + "\n}\n"
    }
}

impl Drawing<'_> {
    fn is_selected(&self, id: PackageId) -> bool {
        self.selected.binary_search(&id).is_ok()
    }

    fn nodes(&mut self, ids: &[PackageId], indent: &str) {
        for &id in ids {
            let look =
                if self.is_selected(id) { "" } else { "[color = \"gray\" fontcolor = \"gray\"]" };
            self.lines.push(format!("{indent}{}{look};", quoted(&self.graph[id].name)));
        }
    }

    fn clusters(&mut self, clusters: &[(PathBuf, Vec<PackageId>)]) {
        for (number, (folder, ids)) in clusters.iter().enumerate() {
            if folder.as_os_str().is_empty() {
                self.nodes(ids, "  ");
            } else {
                self.lines.push(format!("  subgraph cluster_{number} {{"));
                self.lines.push(format!("    label = {};", quoted(folder.display())));
                self.nodes(ids, "    ");
                self.lines.push("  }".into());
            }
        }
    }

    /// The direct edges to drawn packages, and those that lead through one that is not drawn.
    fn edges_from(&self, id: PackageId) -> (Edges, Edges) {
        let is_drawn = |id: &PackageId| self.drawn.binary_search(id).is_ok();
        let mut all = Edges::new();
        for dependency in &self.graph[id].dependencies {
            if let Some(needed) = self.graph.find(dependency.name.as_str()) {
                all.entry(needed).or_default().extend(dependency.categories);
            }
        }
        let (direct, hidden): (Edges, Edges) = all.into_iter().partition(|(id, _)| is_drawn(id));
        let mut indirect = Edges::new();
        for (through, categories) in hidden {
            let reached = self.graph.closure(through).into_iter().filter(is_drawn);
            for needed in reached.filter(|id| !direct.contains_key(id)) {
                indirect.entry(needed).or_default().extend(&categories);
            }
        }
        (direct, indirect)
    }

    fn edges(&mut self, from: PackageId, edges: &Edges, style: &str) {
        for (&to, categories) in edges {
            let alpha = if self.is_selected(from) && self.is_selected(to) { "" } else { "77" };
            let colours: Vec<_> =
                categories.iter().map(|&it| format!("{}{alpha}", colour(it))).collect();
            let (from, to) = (quoted(&self.graph[from].name), quoted(&self.graph[to].name));
            self.lines.push(format!("  {from} -> {to} [color=\"{}\"{style}];", colours.join(":")));
        }
    }

    fn legend(&mut self) {
        let categories = Category::ALL.iter().map(ToString::to_string);
        let stops = ["first".into()].into_iter().chain(categories).chain(["last".into()]);
        let stops: Vec<_> = stops.map(|stop| format!("_legend_{stop}")).collect();
        let looks =
            Category::ALL.iter().map(|&it| format!("\"{it} dep.\", color=\"{}\"", colour(it)));
        let looks = looks.chain(["\"indirect dep.\", style=\"dashed\"".into()]);

        self.lines.push("  subgraph cluster_legend {".into());
        let settings =
            ["color=gray", "label=\"Legend\";", "margin=0;", "node [label=\"\", shape=none];"];
        self.lines.extend(settings.map(|setting| format!("    {setting}")));
        for (pair, look) in stops.windows(2).zip(looks) {
            self.lines.push(format!("    {} -> {} [label={look}];", pair[0], pair[1]));
        }
        self.lines.push("    {\n      rank=same;".into());
        self.lines.extend(stops.iter().map(|stop| format!("      {stop};")));
        self.lines.push("    }\n  }".into());
    }
}

/// The packages of each folder, which is named from the deepest one that holds them all.
/// `None` if there is no such folder to name them from.
fn clusters(graph: &Graph, ids: &[PackageId]) -> Option<Vec<(PathBuf, Vec<PackageId>)>> {
    let folder = |id: PackageId| graph[id].shown.parent().unwrap_or(Path::new(""));
    let holds_all = |top: &&Path| {
        ids.iter().all(|&id| folder(id).starts_with(top) && folder(id).has_root() == top.has_root())
    };
    let top = folder(*ids.first()?).ancestors().find(holds_all)?;
    let (mut clusters, mut places) = (Vec::<(PathBuf, Vec<_>)>::new(), BTreeMap::new());
    for &id in ids {
        let name = folder(id).strip_prefix(top).ok()?;
        let place = *places.entry(name).or_insert(clusters.len());
        clusters.extend((place == clusters.len()).then(|| (name.to_owned(), Vec::new())));
        clusters[place].1.push(id);
    }
    Some(clusters)
}

fn colour(category: Category) -> &'static str {
    match category {
        Category::Build => "#0000ff",
        Category::Run => "#ff0000",
        Category::Test => "#d2b48c",
    }
}

fn quoted(text: impl Display) -> String {
    format!("\"{}\"", text.to_string().replace('\\', "\\\\").replace('"', "\\\""))
}
