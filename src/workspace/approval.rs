//! The settings with which a workspace's own files change the environment, as a value that the
//! user can approve.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};
use toml::{Table, Value};

use super::layers::{drop_replaced_rules, merge};
use super::profile::{changes_build, is_built_in};
use super::{Layer, Layers, SETTINGS_FILE, Source, Workspace, user_settings_file};
use crate::report::Result;
use crate::system::Environment;

/// The keys of `[workspace]` that decide what is activated or installed. Every key of `[env]` does.
const WORKSPACE_KEYS: &[&str] = &[
    "conda",
    "container",
    "env_files",
    "install_base",
    "profile",
    "requirements",
    "scripts",
    "short_paths",
    "underlays",
    "venv",
];
/// The same, of `[build]`.
const BUILD_KEYS: [&str; 1] = ["instrument"];

/// Values as the files spell them. The user's own settings need no approval and are not here.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct EnvSettings(Table);

impl EnvSettings {
    pub fn digest(&self) -> String {
        let lines = self.by_key().into_iter().map(|(key, value)| format!("{key} = {value}\n"));
        format!("{:.32}", blake3::hash(String::from_iter(lines).as_bytes()).to_hex())
    }

    /// Each value under its dotted key.
    pub fn by_key(&self) -> BTreeMap<String, &Value> {
        let mut keyed = BTreeMap::new();
        let mut pending = Vec::from_iter(self.0.iter().map(|(key, it)| (vec![&**key], it)));
        while let Some((names, value)) = pending.pop() {
            let is_rule = matches!(names[..], ["env", _] | ["profile", _, "env", _]);
            match value.as_table().filter(|table| !is_rule && !table.is_empty()) {
                Some(table) => pending
                    .extend(table.iter().map(|(key, it)| ([&names[..], &[key]].concat(), it))),
                None => drop(keyed.insert(names.join("."), value)),
            }
        }
        keyed
    }
}

impl Workspace {
    /// The workspace at `root` as if it had no settings of its own.
    pub fn with_user_settings_only(root: &Path, environment: &Environment) -> Result<Self> {
        let mut layers = Layers::default();
        layers.read_user(user_settings_file(), root, environment)?;
        Self::of_layers(root, layers, environment)
    }

    /// Those of all profiles, so that switching needs no new approval.
    pub fn env_settings(&self) -> EnvSettings {
        take_env_settings(&mut self.layers.clone())
    }

    /// The same workspace, with `approved` in place of what its files now say. Its profile is the
    /// one that `environment` names, or `default` if that one is not among the approved.
    pub fn with_env_settings(
        mut self,
        approved: EnvSettings,
        environment: &Environment,
    ) -> Result<Self> {
        take_env_settings(&mut self.layers);
        let source = Source::Workspace(self.root.join(SETTINGS_FILE));
        self.layers.push(Layer { source, table: approved.0 });
        Self::of_layers(&self.root, self.layers, environment)
    }
}

/// Removes them from the layers, and returns them merged.
fn take_env_settings(layers: &mut Layers) -> EnvSettings {
    let mut taken = Layer::new(Source::Flags);
    // A workspace's defaults can choose among the user's mixins, so all of colcon's files count.
    let is_own = |source: &Source| matches!(source, Source::Workspace(_) | Source::Colcon { .. });
    for layer in layers.iter_mut().filter(|layer| is_own(&layer.source)) {
        let top = take_from(&mut layer.table);
        drop_replaced_rules(&mut taken.table, &top);
        merge(&mut taken.table, top);
        let Some(Value::Table(profiles)) = layer.table.remove("profile") else { continue };
        for (name, profile) in profiles {
            let Value::Table(mut profile) = profile else { continue };
            // The rest of its build settings can change freely, once it has a tree for them.
            let has_tree = changes_build(&profile) && !is_built_in(&name);
            let mut kept = take_from(&mut profile);
            let key = format!("profile.{name}");
            if has_tree && taken.get(&format!("{key}.own_tree")).is_none() {
                kept.insert("own_tree".into(), true.into());
            }
            kept.extend(["inherits", "own_tree"].iter().filter_map(|&it| profile.remove_entry(it)));
            let earlier = taken.table.get_mut("profile").and_then(|all| all.get_mut(&name));
            if let Some(Value::Table(earlier)) = earlier {
                drop_replaced_rules(earlier, &kept);
            }
            if !kept.is_empty() || !is_built_in(&name) {
                taken.set(&key, kept);
            }
        }
    }
    EnvSettings(taken.table)
}

/// From the top of a file, or from one profile.
fn take_from(settings: &mut Table) -> Table {
    let mut taken = Layer::new(Source::Flags);
    if let Some(Value::Table(env)) = settings.remove("env") {
        env.into_iter().for_each(|(name, rule)| taken.set(&format!("env.{name}"), rule));
    }
    for (name, keys) in [("workspace", WORKSPACE_KEYS), ("build", &BUILD_KEYS)] {
        let Some(Value::Table(table)) = settings.get_mut(name) else { continue };
        for (key, value) in keys.iter().filter_map(|&key| table.remove_entry(key)) {
            taken.set(&format!("{name}.{key}"), value);
        }
    }
    taken.table
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::sample::{select, subsequence};

    use super::*;
    use crate::system::seeded;
    use crate::workspace::{LOCAL_SETTINGS_FILE, PROFILE_VARIABLE};

    const NAMES: [&str; 4] = ["a", "b", "debug", "asan"];

    /// One line for each of some keys of some profiles.
    fn file() -> impl Strategy<Value = String> {
        let choices: [&[&str]; 6] = [
            &["inherits = 'a'", "inherits = 'asan'", "inherits = 'default'"],
            &["own_tree = true", "own_tree = false"],
            &["env.V = 1", "env.V.path = 'p'", "env.V.unset = true", "env.V.append = 'x'"],
            &["build.jobs = 1", "build.launcher = 'l'", "build.instrument = 'thread'"],
            &["workspace.install_base = 'out'", "workspace.build_base = 'obj'"],
            &["env.CC = 'gcc'"],
        ];
        let line = |name, lines: &[&'static str]| {
            select(lines.to_vec()).prop_map(move |line| format!("profile.{name}.{line}\n"))
        };
        let all = NAMES.iter().flat_map(|name| choices.map(|lines| line(name, lines)));
        Vec::from_iter(all).prop_flat_map(|all| subsequence(all, 0..9)).prop_map(|it| it.concat())
    }

    fn open(root: &Path, texts: &[String; 2]) -> Result<Workspace> {
        let mut layers = Layers::default();
        for (name, text) in [SETTINGS_FILE, LOCAL_SETTINGS_FILE].iter().zip(texts) {
            std::fs::write(root.join(name), text)?;
            layers.read(Source::Workspace(root.join(name)))?;
        }
        Workspace::of_layers(root, layers, &Environment::default())
    }

    proptest! {
        #![proptest_config(seeded(300))]

        #[test]
        fn what_was_approved_decides_each_profile_whatever_the_files_say_later(
            then in [file(), file()],
            later in [file(), file()],
        ) {
            let root = tempfile::tempdir().unwrap();
            let (then, later) = (open(root.path(), &then)?, open(root.path(), &later)?);
            for name in NAMES {
                let shell = [(PROFILE_VARIABLE, name)].into_iter().collect();
                let kept = later.clone().with_env_settings(then.env_settings(), &shell)?;
                let original = then.with_profile(&name.parse().unwrap()).unwrap_or(then.clone());
                prop_assert_eq!(kept.profile(), original.profile());
                prop_assert_eq!(kept.install_base(), original.install_base());
                prop_assert_eq!(kept.settings.env, original.settings.env);
            }
        }
    }
}
