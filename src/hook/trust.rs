//! Which workspaces the hook may activate, and with which settings.

use std::path::PathBuf;

use serde::Serialize;

use super::decision::{self, Decision};
use super::identity::Identity;
use super::user_state::UserState;
use crate::report::Result;
use crate::system::Environment;
use crate::workspace::{EnvSettings, Workspace};

/// How far the hook trusts a workspace as it is now.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(into = "&str")]
pub enum Trust {
    Allowed,
    /// Allowed, with these settings and not those that it has now.
    Changed(EnvSettings),
    Denied,
    Unknown,
}

impl Trust {
    pub fn of(workspace: &Workspace, user_state: &UserState) -> Result<Self> {
        let is_under = |prefix: &PathBuf| {
            prefix.canonicalize().is_ok_and(|prefix| workspace.root.starts_with(prefix))
        };
        Ok(match Decision::read(&workspace.root, user_state)? {
            Some(Decision::Deny) => Self::Denied,
            _ if workspace.settings.hook.allow_prefixes.iter().any(is_under) => Self::Allowed,
            Some(Decision::Allow(approved)) if approved == workspace.env_settings() => {
                Self::Allowed
            }
            Some(Decision::Allow(approved)) => Self::Changed(approved),
            None => Self::Unknown,
        })
    }

    pub fn activates(&self) -> bool {
        matches!(self, Self::Allowed | Self::Changed(_))
    }
}

impl From<Trust> for &str {
    fn from(trust: Trust) -> Self {
        match trust {
            Trust::Allowed => "allowed",
            Trust::Changed(_) => "changed",
            Trust::Denied => "denied",
            Trust::Unknown => "unknown",
        }
    }
}

/// Allows a workspace on which the user has yet to decide, and says whether it did.
///
/// For commands that run the workspace's code anyway. It never approves a later change.
pub fn give_first_trust(workspace: &Workspace, environment: &Environment) -> Result<bool> {
    let (root, user_state) = (&workspace.root, UserState::open(environment)?);
    let is_first = Trust::of(workspace, &user_state)? == Trust::Unknown;
    if is_first {
        Decision::Allow(workspace.env_settings()).write(root, &user_state)?;
    } else {
        decision::name_folder(root, &user_state, || Identity::establish(root).ok());
    }
    Ok(is_first)
}

/// The settings that differ, in the manner of a diff.
pub fn changes(approved: &EnvSettings, now: &EnvSettings) -> Vec<String> {
    let (approved, now) = (approved.by_key(), now.by_key());
    let keys: std::collections::BTreeSet<_> = approved.keys().chain(now.keys()).collect();
    let changed = keys.into_iter().filter(|&key| approved.get(key) != now.get(key));
    let lines = changed.flat_map(|key| {
        let line =
            move |(sign, value): (char, Option<_>)| Some(format!("{sign} {key} = {}", value?));
        [('-', approved.get(key)), ('+', now.get(key))].into_iter().filter_map(line)
    });
    lines.collect()
}
