//! Which workspaces the hook may activate, and with which settings.

use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::user_state::UserState;
use crate::report::{Error, Result};
use crate::system::Environment;
use crate::system::read::{self, Limit};
use crate::system::write::{self, Mode};
use crate::workspace::{EnvSettings, Workspace};

const VERSION: u32 = 1;

/// What the user last decided about one workspace.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(tag = "decision", content = "approved", rename_all = "lowercase")]
pub enum Decision {
    Allow(EnvSettings),
    Deny,
}

#[derive(Serialize, Deserialize)]
struct TrustFile {
    version: u32,
    /// For a person who reads the file. Its name is what ties it to the workspace.
    root: String,
    #[serde(flatten)]
    decision: Decision,
}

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

impl Decision {
    pub fn read(root: &Path, user_state: &UserState) -> Result<Option<Self>> {
        for file in files(root, user_state) {
            if let Some(text) = read::text(&file, Limit(4))? {
                return Self::parse(&text).map(Some).map_err(|cause| {
                    Error::in_file(&file, format_args!("cannot read this trust record: {cause}"))
                        .help("run `devros allow` or `devros deny` to write it again")
                });
            }
        }
        Ok(None)
    }

    fn parse(text: &str) -> Result<Self, String> {
        let record: TrustFile = toml::from_str(text).map_err(|error| error.message().to_owned())?;
        match record.version {
            VERSION => Ok(record.decision),
            newer => Err(format!("its version {newer} is from a newer devros")),
        }
    }

    pub fn write(self, root: &Path, user_state: &UserState) -> Result<()> {
        let record =
            TrustFile { version: VERSION, root: root.display().to_string(), decision: self };
        let text = toml::to_string(&record).map_err(Error::new)?;
        files(root, user_state)
            .take(1)
            .try_for_each(|file| write::update(&file, &text, Mode::Private))?;
        Ok(())
    }
}

/// Where the decision on the canonical `root` is or would be.
pub fn files(root: &Path, user_state: &UserState) -> impl Iterator<Item = PathBuf> {
    let name = format!("{:.32}.toml", blake3::hash(root.as_os_str().as_bytes()).to_hex());
    user_state.trust().map(move |folder| folder.join(&name))
}

/// Allows a workspace on which the user has yet to decide, and says whether it did.
///
/// For commands that run the workspace's code anyway. It never approves a later change.
pub fn give_first_trust(workspace: &Workspace, environment: &Environment) -> Result<bool> {
    let user_state = UserState::open(environment)?;
    let is_first = Trust::of(workspace, &user_state)? == Trust::Unknown;
    if is_first {
        Decision::Allow(workspace.env_settings()).write(&workspace.root, &user_state)?;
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_record_of_version_1_opens() {
        let record = Decision::parse(include_str!("../../tests/formats/trust-1.toml"));
        let Ok(Decision::Allow(approved)) = record else { panic!("{record:?}") };
        let expected = ["+ env.ROS_DOMAIN_ID = 42", "+ workspace.underlays = [\"/opt/ros/jazzy\"]"];
        assert_eq!(changes(&EnvSettings::default(), &approved), expected);
    }
}
