//! Knowing what the underlays' script hooks set without running them each time.
//!
//! Fingerprints and manifests' conditions must be the same in a bare shell as in one that has
//! sourced the underlays. `.dsv` lines are simply applied. What script hooks set is found out once
//! and kept until one of them changes.

use std::collections::BTreeMap;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::engine::Digest;
use crate::env::{self, Plan, ScriptRunner};
use crate::system::Environment;
use crate::system::read::{self, Limit};
use crate::system::write::{self, Mode};
use crate::workspace::Workspace;

const VERSION: u32 = 1;

/// The plain values that the underlays' script hooks set.
#[derive(Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct ScriptValues {
    version: u32,
    /// The digest of the scripts' paths and contents.
    pub scripts: String,
    values: BTreeMap<String, String>,
}

impl ScriptValues {
    pub fn of(
        underlays: &Plan,
        workspace: &Workspace,
        caller: &Environment,
        runner: &mut ScriptRunner,
    ) -> Self {
        let described = underlays.scripts().flat_map(|script| {
            [script.path.as_os_str().as_bytes().to_vec(), read::or_empty(&script.path, Limit(16))]
        });
        let described: Vec<_> = described.collect();
        if described.is_empty() {
            return Self::default();
        }
        let scripts = Digest::of(described).to_string();
        let kept = Self::parse(&read::or_empty(&file(workspace), Limit(4)));
        kept.filter(|kept| kept.scripts == scripts).unwrap_or_else(|| {
            let bare: Environment =
                caller.iter().filter(|(name, _)| *name == "HOME" || *name == "PATH").collect();
            let (before, after) = (
                underlays.apply_without_scripts(bare.clone()),
                underlays.apply(bare, runner).environment,
            );
            let text = |change: env::Change| {
                Some((change.name.to_str()?.to_owned(), change.after?.to_str()?.to_owned()))
            };
            let values = env::diff(&before, &after).into_iter().filter_map(text);
            Self {
                version: VERSION,
                scripts,
                values: values.filter(|(name, _)| !name.ends_with("PATH")).collect(),
            }
        })
    }

    fn parse(bytes: &[u8]) -> Option<Self> {
        serde_json::from_slice(bytes).ok().filter(|kept: &Self| kept.version == VERSION)
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.values.keys().map(String::as_str)
    }

    /// A value that is there already may be one that the script would have respected.
    pub fn fill_in(&self, environment: &mut Environment) {
        for (name, value) in &self.values {
            if environment.get(name).is_none() {
                environment.set(name, value);
            }
        }
    }

    pub fn keep(&self, workspace: &Workspace) -> io::Result<()> {
        if self.scripts.is_empty() {
            return Ok(());
        }
        write::update(&file(workspace), serde_json::to_vec(self)?, Mode::Private)
    }
}

fn file(workspace: &Workspace) -> PathBuf {
    workspace.state_of(workspace.tree(), "underlay-scripts.json")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_stored_sample_opens() {
        let kept =
            ScriptValues::parse(include_bytes!("../../../tests/formats/underlay-scripts-1.json"))
                .unwrap();
        assert_eq!(kept.values["ROS_VERSION"], "2");
    }
}
