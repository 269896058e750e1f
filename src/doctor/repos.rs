//! Repositories that the workspace lists and does not have, or has in another version.

use super::finding::{Severity, with_some};
use super::{Finding, Verdict};
use crate::report::Error;
use crate::sync::{Entry, Listing, drift};
use crate::system::Environment;
use crate::workspace::Workspace;

/// `None` without a `.repos` file. Unless `may_be_needed`, a build can do without the `absent` ones.
pub fn check(
    workspace: &Workspace,
    shell: &Environment,
    absent: &Listing,
    may_be_needed: bool,
) -> Option<Verdict> {
    let finding = if may_be_needed { Finding::error } else { Finding::warning };
    let listing = match Listing::of(workspace) {
        Ok(listing) if listing.files.is_empty() => return None,
        Ok(listing) => listing,
        Err(error) => return Some(finding(error).into()),
    };
    let not_cloned = (!absent.entries.is_empty()).then(|| {
        let place = |entry: &Entry| entry.error(entry.folder().display());
        let problem = Error::new(format_args!("src/ lacks {}", absent.summary()));
        let places = Vec::from_iter(absent.entries.iter().map(place));
        finding(with_some(problem, &places).help("run `devros sync`"))
    });
    let warnings = listing.warnings.iter().cloned().map(Finding::warning);
    Some(Verdict::of(
        not_cloned.into_iter().chain(drifted(workspace, shell)).chain(warnings),
        listing.summary(),
    ))
}

fn drifted(workspace: &Workspace, shell: &Environment) -> Vec<Finding> {
    let listing = Listing::usable(workspace);
    let found = drift::find(&workspace.root, &listing, shell);
    let (own, others): (Vec<_>, Vec<_>) = found.iter().partition(|(_, it)| it.is_own_branch);
    let mut findings = Vec::new();
    for (clones, severity, message) in [
        (others, Severity::Warning, "not every clone is at its listed version"),
        (own, Severity::Note, "you have switched some clones to other branches"),
    ] {
        let places = Vec::from_iter(clones.iter().map(|(entry, drift)| drift.described(entry)));
        if !places.is_empty() {
            let problem = with_some(Error::new(message), &places);
            findings
                .push(Finding { severity, problem: problem.help(drift::advice(&workspace.root)) });
        }
    }
    findings
}
