//! `--timings`: a page that shows when each package ran, and the chain that the build waited for.

use std::collections::{HashMap, HashSet};
use std::time::{Duration, Instant};

use quick_xml::escape::escape;

use crate::build::commands::Counts;
use crate::exec::Span;
use crate::package::{Graph, PackageId};
use crate::report::{count, seconds};

pub struct Timing {
    pub id: PackageId,
    pub reason: Option<String>,
    pub start: Instant,
    pub end: Instant,
    pub spans: Vec<Span>,
    pub commands: Counts,
}

/// The chain of dependencies whose times add up to the most: no budget makes the build shorter.
fn critical_path<'a>(graph: &Graph, timings: &'a [Timing]) -> Vec<&'a Timing> {
    let timed: HashMap<_, _> = timings.iter().map(|timing| (timing.id, timing)).collect();
    // For each package, the time of the longest chain that ends in it, and the link before it.
    let mut chains = Vec::<(Duration, Option<PackageId>)>::with_capacity(graph.len());
    for id in graph.ids() {
        let longest = graph.dependencies(id).map(|it| (chains[it.index()].0, it)).max();
        let own = timed.get(&id).map(|timing| timing.end - timing.start).unwrap_or_default();
        chains.push((
            own + longest.map(|(time, _)| time).unwrap_or_default(),
            longest.map(|(_, it)| it),
        ));
    }
    let last = graph.ids().max_by_key(|id| chains[id.index()].0);
    std::iter::successors(last, |id| chains[id.index()].1)
        .filter_map(|id| timed.get(&id).copied())
        .collect()
}

fn spared(Counts { ran, spared, .. }: Counts) -> Option<String> {
    (spared > 0).then(|| format!("{spared} of {} spared", count(ran + spared, "command")))
}

pub fn page(graph: &Graph, timings: &[Timing], jobs: usize) -> String {
    let mut rows: Vec<&Timing> = timings.iter().collect();
    rows.sort_by_key(|timing| timing.start);
    let start = rows.first().map_or_else(Instant::now, |first| first.start);
    let whole = rows.iter().map(|timing| timing.end - start).max().unwrap_or_default();
    let place = |from: Instant, to: Instant| {
        let percent = |duration: Duration| 100.0 * duration.div_duration_f64(whole);
        format!("left:{:.3}%;width:{:.3}%", percent(from - start), percent(to - from))
    };
    let critical = critical_path(graph, timings);
    let critical_time = seconds(critical.iter().map(|timing| timing.end - timing.start).sum());
    let critical: HashSet<_> = critical.iter().map(|timing| timing.id).collect();
    let row = |timing: &&Timing| {
        let bar = |&Span { stage, start, end }: &Span| {
            format!(
                "<i class=\"{stage}\" style=\"{}\" title=\"{stage}: {}\"></i>",
                place(start, end),
                seconds(end - start)
            )
        };
        format!(
            "<tr{}><th title=\"{}\">{}</th><td>{}</td><td>{}</td><td><div><i style=\"{}\"></i>{}</div></td></tr>\n",
            if critical.contains(&timing.id) { " class=\"critical\"" } else { "" },
            escape(timing.reason.as_deref().unwrap_or("first build")),
            escape(graph[timing.id].name.as_str()),
            seconds(timing.end - timing.start),
            spared(timing.commands).unwrap_or_default(),
            place(timing.start, timing.end),
            timing.spans.iter().map(bar).collect::<String>(),
        )
    };
    let mut commands = Counts::default();
    timings.iter().for_each(|timing| commands += timing.commands);
    let spared = spared(commands).map(|it| format!(" {it}.")).unwrap_or_default();
    let summary = format!(
        "{} in {} with {}. The critical path, marked ▸, takes {critical_time}.{spared}",
        count(rows.len(), "package"),
        seconds(whole),
        count(jobs, "job"),
    );
    let frame = include_str!("timings.html")
        .replace("<!-- summary -->", &summary)
        .replace("<!-- end -->", &seconds(whole));
    frame.replace("<!-- rows -->", &rows.iter().map(row).collect::<String>())
}
