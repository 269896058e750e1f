//! Which workspaces the hook may activate, and with which settings.

use std::path::PathBuf;

use serde::Serialize;

use super::approvals::Approvals;
use super::decision::{self, Decision};
use super::identity::Identity;
use super::user_state::UserState;
use crate::report::Result;
use crate::system::Environment;
use crate::workspace::Workspace;

/// How far the hook trusts a workspace as it is now.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(into = "&str")]
pub enum Trust {
    Allowed,
    /// Allowed, but with settings, names or scripts that are not approved.
    Changed,
    Denied,
    Unknown,
}

impl Trust {
    /// Also returns what is approved, unless everything is or nothing is.
    pub fn of(workspace: &Workspace, user_state: &UserState) -> Result<(Self, Option<Approvals>)> {
        let is_under = |prefix: &PathBuf| {
            prefix.canonicalize().is_ok_and(|prefix| workspace.root.starts_with(prefix))
        };
        Ok(match Decision::read(&workspace.root, user_state)? {
            Some(Decision::Deny) => (Self::Denied, None),
            _ if workspace.settings.hook.allow_prefixes.iter().any(is_under) => {
                (Self::Allowed, None)
            }
            Some(Decision::Allow(it)) if it.cover(&workspace.env_settings()) => {
                (Self::Allowed, Some(it))
            }
            Some(Decision::Allow(it)) => (Self::Changed, Some(it)),
            None => (Self::Unknown, None),
        })
    }

    pub fn activates(&self) -> bool {
        matches!(self, Self::Allowed | Self::Changed)
    }
}

impl From<Trust> for &str {
    fn from(trust: Trust) -> Self {
        match trust {
            Trust::Allowed => "allowed",
            Trust::Changed => "changed",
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
    let is_first = Trust::of(workspace, &user_state)?.0 == Trust::Unknown;
    if is_first {
        Decision::Allow(Approvals::first(workspace).0).write(root, &user_state)?;
    } else {
        decision::name_folder(root, &user_state, || Identity::establish(root).ok());
    }
    Ok(is_first)
}
