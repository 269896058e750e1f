//! Repositories that the workspace lists and does not have.

use super::finding::with_some;
use super::{Finding, Verdict};
use crate::report::Error;
use crate::sync::{Entry, Listing};
use crate::workspace::Workspace;

/// `None` without a `.repos` file. Unless `may_be_needed`, a build can do without the `absent` ones.
pub fn check(workspace: &Workspace, absent: &Listing, may_be_needed: bool) -> Option<Verdict> {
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
    Some(Verdict::of(not_cloned.into_iter().chain(warnings), listing.summary()))
}
