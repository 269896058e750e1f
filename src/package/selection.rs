//! Choosing packages. Each filter can only deselect, so several of them intersect.

use std::path::PathBuf;
use std::str::FromStr;

use regex_lite::Regex;

use super::{Graph, PackageId, PackageName};
use crate::report::{self, Error, Result};
use crate::system::read::{self, Limit};

/// A regular expression that must match at the start of a name, as in colcon.
#[derive(Debug, Clone)]
pub struct Pattern(Regex);

impl FromStr for Pattern {
    type Err = regex_lite::Error;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Regex::new(text).map(Self)
    }
}

impl Pattern {
    fn matches(&self, name: &PackageName) -> bool {
        self.0.find(name.as_str()).is_some_and(|found| found.start() == 0)
    }
}

/// Packages given by name or by pattern.
#[derive(Debug, Clone, Default)]
pub struct Names {
    pub exact: Vec<String>,
    pub patterns: Vec<Pattern>,
}

impl Names {
    pub fn exactly(names: &[String]) -> Self {
        Self { exact: names.to_vec(), patterns: Vec::new() }
    }

    pub fn is_empty(&self) -> bool {
        self.exact.is_empty() && self.patterns.is_empty()
    }

    pub fn contains(&self, name: &PackageName) -> bool {
        self.exact.iter().any(|exact| exact == name.as_str())
            || self.patterns.iter().any(|pattern| pattern.matches(name))
    }

    /// A complaint about each name and pattern that fits no package in the sources.
    pub fn misses(&self, graph: &Graph) -> Vec<Error> {
        let idle =
            self.patterns.iter().filter(|it| !graph.all_names().any(|name| it.matches(name)));
        let idle = idle.map(|Pattern(pattern)| {
            Error::new(format_args!("no package matches \"{pattern}\""))
                .help("a pattern is a regular expression that matches from the start of a name")
        });
        self.mistyped(graph).map(|name| graph.unknown(name)).chain(idle).collect()
    }

    /// The exact names that no package in the sources has.
    fn mistyped(&self, graph: &Graph) -> impl Iterator<Item = &String> {
        self.exact.iter().filter(|it| graph.find(it).is_none() && !graph.ignores(it))
    }

    /// Packages that the user asks for: a mistake would otherwise pass for success.
    fn wanted(&self, graph: &Graph) -> Result<Vec<PackageId>> {
        let mut misses = self.misses(graph).into_iter();
        let found = self.ids(graph);
        if (self.mistyped(graph).next().is_some() || found.is_empty())
            && let Some(miss) = misses.next()
        {
            return Err(miss);
        }
        let ignored = self.exact.iter().filter(|name| graph.ignores(name));
        misses.chain(ignored.map(|name| graph.unknown(name))).for_each(report::warning);
        Ok(found)
    }

    /// Packages that the user does not want. Scripts name some that only some checkouts have.
    fn unwanted(&self, graph: &Graph) -> Vec<PackageId> {
        self.misses(graph).into_iter().for_each(report::warning);
        self.ids(graph)
    }

    fn ids(&self, graph: &Graph) -> Vec<PackageId> {
        let matching = |&id: &PackageId| self.patterns.iter().any(|it| it.matches(&graph[id].name));
        let named = self.exact.iter().filter_map(|name| graph.find(name));
        named.chain(graph.ids().filter(matching)).collect()
    }
}

/// A choice by how the last build or test of each package ended.
#[derive(Debug, Clone, Copy)]
pub enum Previous {
    BuildFailed,
    BuildUnfinished,
    TestsFailed,
    TestsNotPassed,
}

#[derive(Debug, Clone)]
pub enum Filter {
    Select(Names),
    Skip(Names),
    Among(Vec<PackageId>),
    /// These and all that they need.
    UpTo(Names),
    SkipUpTo(Names),
    /// These and what needs them through at most so many edges.
    Above(Names, usize),
    AboveAndDependencies(Names),
    /// What needs these, without themselves.
    SelectByDependency(Names),
    SkipByDependency(Names),
    /// An inclusive slice of the build order.
    Between {
        start: Option<String>,
        end: Option<String>,
    },
    Previous {
        outcome: Previous,
        build_base: PathBuf,
    },
}

enum Effect {
    Keep(Vec<PackageId>),
    Drop(Vec<PackageId>),
}

/// The packages that pass every filter, in build order.
pub fn select(graph: &Graph, filters: &[Filter]) -> Result<Vec<PackageId>> {
    let mut selected: Vec<_> = graph.ids().collect();
    for filter in filters {
        let (mut listed, keep) = match filter.effect(graph)? {
            Effect::Keep(ids) => (ids, true),
            Effect::Drop(ids) => (ids, false),
        };
        listed.sort_unstable();
        selected.retain(|id| listed.binary_search(id).is_ok() == keep);
    }
    Ok(selected)
}

impl Filter {
    /// The names that are written out in it.
    pub fn names_mut(&mut self) -> Vec<&mut String> {
        match self {
            Self::Select(names)
            | Self::Skip(names)
            | Self::UpTo(names)
            | Self::SkipUpTo(names)
            | Self::Above(names, _)
            | Self::AboveAndDependencies(names)
            | Self::SelectByDependency(names)
            | Self::SkipByDependency(names) => names.exact.iter_mut().collect(),
            Self::Between { start, end } => start.iter_mut().chain(end).collect(),
            Self::Among(_) | Self::Previous { .. } => Vec::new(),
        }
    }

    fn effect(&self, graph: &Graph) -> Result<Effect> {
        use Effect::{Drop, Keep};
        let up_to = |ids: Vec<_>| graph.up_to(&ids);
        let above = |ids: Vec<_>, depth| [graph.above(&ids, depth), ids].concat();
        Ok(match self {
            Self::Select(names) => Keep(names.wanted(graph)?),
            Self::Skip(names) => Drop(names.unwanted(graph)),
            Self::Among(ids) => Keep(ids.clone()),
            Self::UpTo(names) => Keep(up_to(names.wanted(graph)?)),
            Self::SkipUpTo(names) => Drop(up_to(names.unwanted(graph))),
            Self::Above(names, depth) => Keep(above(names.wanted(graph)?, *depth)),
            Self::AboveAndDependencies(names) => {
                Keep(up_to(above(names.wanted(graph)?, usize::MAX)))
            }
            Self::SelectByDependency(names) => Keep(graph.above(&names.wanted(graph)?, usize::MAX)),
            Self::SkipByDependency(names) => Drop(graph.above(&names.unwanted(graph), usize::MAX)),
            Self::Between { start, end } => Keep(between(graph, start.as_deref(), end.as_deref())?),
            Self::Previous { outcome, build_base } => {
                let passes = |&id: &PackageId| outcome.holds(build_base.join(&graph[id].name));
                Keep(graph.ids().filter(passes).collect())
            }
        })
    }
}

fn between(graph: &Graph, start: Option<&str>, end: Option<&str>) -> Result<Vec<PackageId>> {
    let find = |name| graph.find(name).ok_or_else(|| graph.unknown(name));
    let (start, end) = (start.map(find).transpose()?, end.map(find).transpose()?);
    if let Some((start, end)) = start.zip(end).filter(|(start, end)| end < start) {
        let (start, end) = (&graph[start].name, &graph[end].name);
        return Err(Error::new(format_args!(
            "the end \"{end}\" comes before the start \"{start}\""
        ))
        .help("`devros list -t` shows the build order"));
    }
    let inside =
        |id: &_| start.is_none_or(|start| start <= *id) && end.is_none_or(|end| *id <= end);
    Ok(graph.ids().filter(inside).collect())
}

impl Previous {
    pub fn holds(self, build_folder: PathBuf) -> bool {
        let file = match self {
            Self::BuildFailed | Self::BuildUnfinished => "colcon_build.rc",
            Self::TestsFailed | Self::TestsNotPassed => "colcon_test.rc",
        };
        // A result that cannot be read is as good as none.
        let result = read::text(&build_folder.join(file), Limit(1)).ok().flatten();
        let result = result.as_deref().map(str::trim);
        match self {
            Self::BuildFailed | Self::TestsFailed => !matches!(result, None | Some("0" | "SIGINT")),
            Self::BuildUnfinished | Self::TestsNotPassed => result != Some("0"),
        }
    }
}
