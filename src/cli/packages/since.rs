//! `--since`, and saying what it has found.

use std::collections::BTreeMap;

use crate::cli::Caller;
use crate::package::{Graph, PackageId};
use crate::report::{self, Result, count, listed, printable};
use crate::since::{self, Cause, Changes, Revision};
use crate::system::paths;
use crate::workspace::Workspace;

/// The packages that differ from the first of `revisions`, and all above them.
pub fn select(
    revisions: &[Revision],
    caller: &Caller,
    workspace: &Workspace,
    graph: &Graph,
    counts_tests: bool,
) -> Result<Vec<PackageId>> {
    let changes = Changes::since(revisions, workspace, graph, &caller.environment)?;
    changes.warnings.iter().for_each(report::warning);
    let reached = since::reached(&changes, workspace, graph, &caller.environment, counts_tests);
    let changed = Vec::from_iter(reached.iter().map(|(id, _)| *id));
    let mut above = graph.above(&changed, usize::MAX);
    above.retain(|id| !changed.contains(id));

    let facts = match (count(changed.len(), "package"), above.len()) {
        _ if changed.is_empty() => "no package changed, so none is selected".into(),
        (packages, 0) => format!("{packages} changed"),
        (packages, more) => format!("{packages} changed, with {more} more above"),
    };
    report::status("Since", format_args!("{}: {facts}", revisions[0]));
    let mut by_cause = BTreeMap::<_, Vec<_>>::new();
    for (id, cause) in reached {
        by_cause.entry(cause).or_default().push(&graph[id].name);
    }
    let shown = |file| printable(paths::shown(file, &workspace.root));
    for (cause, names) in &by_cause {
        let why = match cause {
            Cause::Sources => "own files".into(),
            Cause::Reads(file) => format!("uses {}", shown(file)),
            Cause::Lost(name) => format!("needs {}, which is gone", printable(name)),
            Cause::Setting(file) => format!("{} is a setting", shown(file)),
            Cause::Untraceable(file) => format!("{} may have taken a dependency away", shown(file)),
            Cause::Unknown(file) => format!("may use {}; no build or test has shown", shown(file)),
        };
        report::detail(format_args!("{} ({why})", listed(names)));
    }
    Ok([changed, above].concat())
}
