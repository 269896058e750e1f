//! `[env]` by who wrote it: the team in `devros.toml`, or one person in any other file.

use super::env_rule::{EnvRule, VariableName};
use super::{Layer, SETTINGS_FILE, Workspace, resolve_path};
use crate::report::{Error, Result, did_you_mean};

impl Workspace {
    /// Every plain value that any file gives the variable, in any profile, in effect or not.
    pub fn all_values_of(&self, variable: &str) -> Vec<String> {
        let tables = self.layers.iter().flat_map(|layer| {
            let profiles = layer.get("profile").and_then(toml::Value::as_table);
            let of_profiles = profiles.into_iter().flat_map(|all| all.values());
            of_profiles.filter_map(|it| it.get("env")).chain(layer.get("env"))
        });
        let rules = tables.filter_map(|env| EnvRule::try_from(env.get(variable)?.clone()).ok());
        rules
            .filter_map(|it| if let EnvRule::Set(value) = it { Some(value) } else { None })
            .collect()
    }

    /// The same workspace with the team's `[env]`, and the variables in which that differs from the
    /// user's. Those that are `kept` stay as the user has them.
    pub fn with_team_env(&self, kept: &[String]) -> Result<(Self, Vec<VariableName>)> {
        let known = || self.settings.env.keys().map(VariableName::as_str);
        if let Some(name) = kept.iter().find(|name| known().all(|it| it != *name)) {
            let (name, _) = name.split_once('=').unwrap_or((name, ""));
            let help = did_you_mean(name, known().filter(|it| *it != name));
            return Err(Error::new(format_args!("--env takes a name that [env] has: \"{name}\""))
                .help(
                    help.unwrap_or("set it in devros.local.toml, and give the name alone".into()),
                ));
        }
        let team_file = self.root.join(SETTINGS_FILE);
        let is_personal = |it: &Layer| it.source.settings_file().is_some_and(|it| it != team_file);
        let mut layers = self.layers.clone();
        for layer in layers.iter_mut().filter(|it| is_personal(it)) {
            if let Some(toml::Value::Table(rules)) = layer.table.get_mut("env") {
                rules.retain(|name, _| kept.iter().any(|it| it == name));
            }
        }
        let mut env = layers.settings()?.env;
        for path in env.values_mut().flat_map(EnvRule::paths) {
            *path = resolve_path(path, &self.root, self.home.as_deref());
        }
        self.settings.build.instrument.add_rules(&mut env, self.install_base());

        let differing =
            self.settings.env.iter().filter(|&(name, rule)| env.get(name) != Some(rule));
        let left_out = differing.map(|(name, _)| name.clone()).collect();
        let mut team = self.clone();
        team.settings.env = env;
        Ok((team, left_out))
    }
}
