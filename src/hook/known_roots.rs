//! The workspaces that the user's records and settings name.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::user_state::UserState;
use crate::system::read::{self, Limit};
use crate::system::{Environment, guard, paths};
use crate::workspace::{self, root};

/// Canonical, and allowed or not. Under a prefix that is allowed, only the first level is searched.
pub fn all(environment: &Environment, user_state: &UserState) -> BTreeSet<PathBuf> {
    let mut roots = Vec::new();
    for folder in user_state.trust() {
        roots.extend(guard::entries(&folder).filter_map(|record| root_of(&record)));
    }
    roots.extend(workspace::fallback(environment).ok().flatten());
    for prefix in workspace::user_hook_settings().unwrap_or_default().allow_prefixes {
        let prefix = paths::expand_home(&prefix, Some(environment.home()));
        let candidates = guard::entries(&prefix).chain([prefix.clone()]);
        roots.extend(candidates.filter(|it| root::marked(it, environment) == Some(it)));
    }
    roots.iter().filter_map(|root| root.canonicalize().ok()).collect()
}

fn root_of(record: &Path) -> Option<PathBuf> {
    let record: toml::Table = read::text(record, Limit(4)).ok()??.parse().ok()?;
    record.get("root")?.as_str().map(PathBuf::from)
}
