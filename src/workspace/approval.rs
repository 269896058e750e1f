//! The settings with which a workspace's own files change the environment, as a value that the
//! user can approve.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};
use toml::{Table, Value};

use super::{Layer, Layers, SETTINGS_FILE, Source, Workspace, user_settings_file};
use crate::report::Result;
use crate::system::Environment;

/// The keys of `[workspace]` that decide what is activated. Every key of `[env]` does.
const WORKSPACE_KEYS: [&str; 3] = ["underlays", "venv", "install_base"];

/// Values as the files spell them. The user's own settings need no approval and are not here.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct EnvSettings(Table);

impl EnvSettings {
    /// Each value under its dotted key.
    pub fn by_key(&self) -> BTreeMap<String, &Value> {
        let tables = self.0.iter().filter_map(|(name, table)| Some((name, table.as_table()?)));
        let keyed = tables.flat_map(|(name, table)| {
            table.iter().map(move |(key, value)| (format!("{name}.{key}"), value))
        });
        keyed.collect()
    }
}

impl Workspace {
    /// The workspace at `root` as if it had no settings of its own.
    pub fn with_user_settings_only(root: &Path, environment: &Environment) -> Result<Self> {
        let mut layers = Layers::default();
        if let Some(file) = user_settings_file() {
            layers.read(Source::User(file))?;
        }
        Self::resolve(root, layers, environment)
    }

    pub fn env_settings(&self) -> EnvSettings {
        take_env_settings(&mut self.layers.clone())
    }

    /// The same workspace, with `approved` in place of what its files now say.
    pub fn with_env_settings(
        mut self,
        approved: EnvSettings,
        environment: &Environment,
    ) -> Result<Self> {
        take_env_settings(&mut self.layers);
        let source = Source::Workspace(self.root.join(SETTINGS_FILE));
        self.with(Layer { source, table: approved.0 }, environment)
    }
}

fn take_env_settings(layers: &mut Layers) -> EnvSettings {
    let mut taken = Layer::new(Source::Flags);
    // A workspace's defaults can choose among the user's mixins, so all of colcon's files count.
    let is_own = |source: &Source| matches!(source, Source::Workspace(_) | Source::Colcon { .. });
    for layer in layers.iter_mut().filter(|layer| is_own(&layer.source)) {
        if let Some(Value::Table(env)) = layer.table.remove("env") {
            env.into_iter().for_each(|(name, rule)| taken.set(&format!("env.{name}"), rule));
        }
        let Some(Value::Table(workspace)) = layer.table.get_mut("workspace") else { continue };
        for (key, value) in WORKSPACE_KEYS.iter().filter_map(|&key| workspace.remove_entry(key)) {
            taken.set(&format!("workspace.{key}"), value);
        }
    }
    EnvSettings(taken.table)
}
