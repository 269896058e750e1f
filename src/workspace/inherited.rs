//! The `[env]` that an overlay gets from an underlay which is a workspace's tree, or a bundle.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::env_rule::{EnvRule, VariableName};
use super::file::LIMIT;
use super::{Workspace, root, user_settings_file};
use crate::report::{Error, Result};
use crate::system::mark::is_same;
use crate::system::read;

/// In a bundle, its `[env]` with paths that start at the bundle's folder.
pub const BUNDLED_ENV_FILE: &str = "_env.toml";
const HEADER: &str = "# devros env 1: this bundle's [env], for a workspace that is built on it\n";

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Inherited {
    /// What `${root}` stands for.
    #[serde(skip)]
    pub root: PathBuf,
    pub env: BTreeMap<VariableName, EnvRule>,
}

impl Inherited {
    /// The folder with settings whose tree this may be.
    pub fn root_around(tree: &Path) -> Option<&Path> {
        /// As for `install_base = "out/arm/install"`.
        const DEEPEST: usize = 3;
        tree.ancestors().skip(1).take(DEEPEST).find(|folder| root::has_settings(folder))
    }

    /// `None` unless one of the workspace's profiles installs into `tree`. That one's `[env]` counts.
    pub fn of_workspace(mut workspace: Workspace, tree: &Path) -> Option<Self> {
        if !is_same(workspace.install_base(), tree) {
            let is_owner =
                |it: &&super::Profile| it.name == it.tree && is_same(&it.install_base, tree);
            let name = workspace.profiles().iter().find(is_owner)?.name.clone();
            workspace = workspace.with_profile(&name).ok()?;
        }
        // The overlay reads the user's file for itself.
        let (users, layers) = (user_settings_file(), &workspace.layers);
        workspace.settings.env.retain(|name, _| {
            let file = layers.source(&["env", name.as_str()]).and_then(|it| it.settings_file());
            file.is_none() || file != users.as_deref()
        });
        Some(Self { root: workspace.root, env: workspace.settings.env })
    }

    pub fn of_bundle(folder: &Path) -> Result<Option<Self>> {
        let file = folder.join(BUNDLED_ENV_FILE);
        let Some(text) = read::text(&file, LIMIT)? else { return Ok(None) };
        let parsed = text.strip_prefix(HEADER).and_then(|it| toml::from_str::<Self>(it).ok());
        let mut this = parsed.ok_or_else(|| {
            Error::in_file(&file, "damaged, or from a newer devros").help("make the bundle again")
        })?;
        for path in this.env.values_mut().flat_map(EnvRule::paths) {
            *path = folder.join(&*path).components().collect();
        }
        Ok(Some(Self { root: folder.into(), ..this }))
    }

    /// The text of a [`BUNDLED_ENV_FILE`].
    pub fn bundled(env: BTreeMap<VariableName, EnvRule>) -> Result<String> {
        let table = toml::to_string(&Self { root: PathBuf::new(), env }).map_err(Error::new)?;
        Ok(format!("{HEADER}{table}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bundles_env_of_version_1_opens() {
        let folder = tempfile::tempdir().unwrap();
        let sample = include_str!("../../tests/formats/env-1.toml");
        std::fs::write(folder.path().join(BUNDLED_ENV_FILE), sample).unwrap();
        let rules =
            Vec::from_iter(Inherited::of_bundle(folder.path()).unwrap().unwrap().env.into_values());
        let tools = EnvRule::Extend {
            prepend: vec![folder.path().join("workspace/tools")],
            append: Vec::new(),
        };
        assert_eq!(rules, [tools, EnvRule::Default("42".into())]);
    }
}
