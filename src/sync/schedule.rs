//! Working on several repositories at a time.

use std::collections::HashSet;
use std::sync::OnceLock;

use rayon::prelude::*;

use super::{Entry, Outcome, Request, Submodule};
use crate::report::{Error, Result};

/// The outcome of each of `entries`, which are sorted by path. `tell` hears of each as it comes.
pub fn run(
    request: &Request,
    entries: &[Entry],
    tell: impl Fn(&Entry, &Result<Outcome>, &[Submodule]) + Sync,
) -> Result<Vec<Result<Outcome>>> {
    let mut request = request.clone();
    let jobs = request.jobs.min(entries.len()).max(1);
    // Several questions for a password would share one terminal.
    if jobs > 1 {
        request.environment.set("GIT_TERMINAL_PROMPT", "0");
    }
    let around = |at: usize| {
        let folders = entries[at].path.ancestors().skip(1);
        folders
            .filter_map(|folder| entries.binary_search_by(|it| it.path.as_path().cmp(folder)).ok())
    };
    let outcomes = Vec::from_iter(entries.iter().map(|_| OnceLock::<Result<Outcome>>::new()));
    let work = |&at: &usize| {
        let entry = &entries[at];
        let inside =
            entries[at + 1..].iter().map_while(|it| it.path.strip_prefix(&entry.path).ok());
        let mut submodules = Vec::new();
        let outcome = if around(at).any(|outer| outcomes[outer].get().is_some_and(Result::is_err)) {
            Err(Error::new("the repository around it failed").help("mend that one first"))
        } else {
            request.sync(entry, &Vec::from_iter(inside), &mut submodules)
        };
        if !request.children.are_stopped() {
            tell(entry, outcomes[at].get_or_init(|| outcome), &submodules);
        }
    };

    let mut order = Vec::from_iter(0..entries.len());
    order.sort_by_cached_key(|&at| around(at).count());
    let pool = rayon::ThreadPoolBuilder::new().num_threads(jobs).build().map_err(Error::new)?;
    let mut hosts = HashSet::new();
    for level in order.chunk_by(|&a, &b| around(a).count() == around(b).count()) {
        // ssh may ask whether to trust a host, so the first to meet each goes alone.
        let is_first = |at: &usize| ssh_host(&entries[*at].url).is_some_and(|it| hosts.insert(it));
        let (alone, together): (Vec<_>, Vec<_>) = level.iter().copied().partition(is_first);
        alone.iter().for_each(work);
        pool.install(|| together.par_iter().with_max_len(1).for_each(work));
    }
    let outcomes = outcomes.into_iter().map(OnceLock::into_inner);
    outcomes.collect::<Option<_>>().ok_or_else(|| Error::new("interrupted"))
}

fn ssh_host(url: &str) -> Option<&str> {
    match url.split_once("://") {
        Some((scheme, rest)) => rest.split('/').next().filter(|_| scheme.contains("ssh")),
        None => url.split_once(':').map(|(host, _)| host).filter(|host| !host.contains('/')),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_url_for_ssh_has_a_host_to_trust() {
        let hosts = ["git@h:a/b", "ssh://git@h/a", "https://h/a", "../a:b"].map(ssh_host);
        assert_eq!(hosts, [Some("git@h"), Some("git@h"), None, None]);
    }
}
