//! All that the user has approved of a workspace. What was approved once stays so, and going back
//! to a branch asks nothing.

use std::collections::BTreeSet;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::env::Supplements;
use crate::report::printable;
use crate::system::read::{self, Limit};
use crate::workspace::{EnvFile, EnvSettings, Workspace};

/// Of the earlier settings, and of the scripts.
const MOST_KEPT: usize = 128;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Approvals {
    /// The digests of the settings before the latest, the newest first.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    earlier: Vec<String>,
    /// Those that env files may set. Their values are secrets, and need no approval.
    #[serde(skip_serializing_if = "BTreeSet::is_empty")]
    names: BTreeSet<String>,
    /// The digests of each script's path and text, the newest first.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    scripts: Vec<String>,
    /// The latest settings, which the hook keeps to while the files have others.
    pub approved: EnvSettings,
}

impl Approvals {
    /// The first, of all that the workspace has now.
    pub fn first(workspace: &Workspace) -> (Self, Vec<String>) {
        let mut this = Self::default();
        let changes = this.add(workspace);
        // To have no settings has not been approved: a program would then miss its domain.
        this.earlier.clear();
        (this, changes)
    }

    pub fn cover(&self, settings: &EnvSettings) -> bool {
        *settings == self.approved || self.earlier.contains(&settings.digest())
    }

    /// Returns how they differ from the latest.
    pub fn add_settings(&mut self, settings: EnvSettings) -> Vec<String> {
        let changes = changes(&self.approved, &settings);
        if settings != self.approved {
            put_first(&mut self.earlier, self.approved.digest());
            self.approved = settings;
        }
        changes
    }

    /// Adds all that the workspace has now, in every profile. Returns what is new, as a diff does.
    pub fn add(&mut self, workspace: &Workspace) -> Vec<String> {
        let mut changes = self.add_settings(workspace.env_settings());
        for EnvFile { path, values, .. } in workspace.all_env_files() {
            for (name, _) in values {
                if self.names.insert(name.as_str().into()) {
                    changes.push(format!("+ {}", name_in(workspace, name.as_str(), &path)));
                }
            }
        }
        for path in workspace.all_files_of("scripts") {
            if digest(&path).is_some_and(|digest| put_first(&mut self.scripts, digest)) {
                changes.push(format!("+ {}", script_at(workspace, &path)));
            }
        }
        changes
    }

    /// Takes out the names and scripts that are not approved, and returns a few words on each.
    pub fn withhold(&self, workspace: &Workspace, supplements: &mut Supplements) -> Vec<String> {
        let mut withheld = Vec::new();
        for EnvFile { path, values, .. } in &mut supplements.env_files {
            let is_own = workspace.is_users_own("env_files", path);
            let new =
                values.extract_if(.., |(name, _)| !is_own && !self.names.contains(name.as_str()));
            withheld.extend(new.map(|(name, _)| name_in(workspace, name.as_str(), path)));
        }
        // A missing one stays, for the plan to tell of.
        let is_new = |path: &Path| {
            path.is_file()
                && !workspace.is_users_own("scripts", path)
                && !digest(path).is_some_and(|digest| self.scripts.contains(&digest))
        };
        let new = supplements.scripts.extract_if(.., |path| is_new(path));
        withheld.extend(new.map(|path| script_at(workspace, &path)));
        withheld
    }
}

fn name_in(workspace: &Workspace, name: &str, file: &Path) -> String {
    format!("{name} in {}", printable(workspace.shown(file).to_string()))
}

fn script_at(workspace: &Workspace, file: &Path) -> String {
    format!("the script {}", printable(workspace.shown(file).to_string()))
}

fn digest(script: &Path) -> Option<String> {
    let text = read::bytes(script, Limit(4)).ok()??;
    let digest = blake3::hash(&[script.as_os_str().as_bytes(), b"\0", &text].concat());
    Some(format!("{:.32}", digest.to_hex()))
}

/// Returns whether it is new.
fn put_first(list: &mut Vec<String>, item: String) -> bool {
    let is_new = list.extract_if(.., |it| *it == item).count() == 0;
    list.insert(0, item);
    list.truncate(MOST_KEPT);
    is_new
}

fn changes(approved: &EnvSettings, now: &EnvSettings) -> Vec<String> {
    let (approved, now) = (approved.by_key(), now.by_key());
    let mut lines = Vec::new();
    for key in BTreeSet::from_iter(approved.keys().chain(now.keys())) {
        let (old, new) = (approved.get(key), now.get(key));
        if old != new {
            lines.extend(old.map(|value| format!("- {key} = {value}")));
            lines.extend(new.map(|value| format!("+ {key} = {value}")));
        }
    }
    lines
}
