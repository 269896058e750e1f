//! `[env]` across all files and profiles, and by who wrote it: the team, or one person.

use std::collections::BTreeSet;
use std::path::PathBuf;

use super::env_rule::{EnvRule, VariableName};
use super::file::LIMIT;
use super::{EnvFile, Includes, Layer, SETTINGS_FILE, Workspace, user_settings_file};
use crate::report::{Error, Result, did_you_mean};
use crate::system::paths::resolve;

impl Workspace {
    /// Those of the profile in effect, weakest first.
    pub fn env_files(&self) -> Vec<EnvFile> {
        self.settings.workspace.env_files.iter().map(|path| self.env_file(path)).collect()
    }

    /// Those of every profile.
    pub fn all_env_files(&self) -> Vec<EnvFile> {
        self.all_files_of("env_files").iter().map(|path| self.env_file(path)).collect()
    }

    fn env_file(&self, path: &std::path::Path) -> EnvFile {
        EnvFile::of(path, self.layers.host.bytes(path, LIMIT))
    }

    /// The value of a dotted key in every file and every profile, in effect or not.
    fn everywhere(&self, key: &str) -> impl Iterator<Item = &toml::Value> {
        self.layers.iter().flat_map(move |layer| {
            let profiles = layer.get("profile").and_then(toml::Value::as_table);
            let within = |profile| key.split('.').try_fold(profile, toml::Value::get);
            profiles
                .into_iter()
                .flat_map(|all| all.values())
                .filter_map(within)
                .chain(layer.get(key))
        })
    }

    /// The files that a list of `[workspace]` names in any profile.
    pub fn all_files_of(&self, list: &str) -> BTreeSet<PathBuf> {
        let key = format!("workspace.{list}");
        let paths = self.everywhere(&key).filter_map(toml::Value::as_array).flatten();
        let paths = paths.filter_map(toml::Value::as_str);
        paths.map(|path| resolve(path.as_ref(), &self.root, self.home.as_deref())).collect()
    }

    /// Whether it is the user's own file that names this one, which no workspace could have brought.
    pub fn is_users_own(&self, list: &str, file: &std::path::Path) -> bool {
        let named_in = self.layers.source(&["workspace", list]).and_then(|it| it.settings_file());
        !file.starts_with(&self.root)
            && named_in.is_some()
            && named_in == user_settings_file().as_deref()
    }

    /// The variables that have a rule in any profile.
    pub fn all_variables(&self) -> impl Iterator<Item = &str> {
        self.everywhere("env")
            .filter_map(toml::Value::as_table)
            .flat_map(|it| it.keys().map(String::as_str))
    }

    /// Every plain value that any settings file or env file gives the variable, in any profile.
    pub fn all_values_of(&self, variable: &str) -> Vec<String> {
        let mut values = Vec::new();
        for rule in self.everywhere(&format!("env.{variable}")) {
            if let Ok(EnvRule::Set(value) | EnvRule::Default(value)) = rule.clone().try_into() {
                values.push(value);
            }
        }
        for file in self.all_env_files() {
            for (_, secret) in file.values.iter().filter(|it| it.0.as_str() == variable) {
                values.extend(secret.pieces().map(|it| it.display().to_string()));
            }
        }
        values
    }

    /// The same workspace with the team's `[env]` and scripts, and the variables in which that differs
    /// from the user's. Those that are `kept` stay as the user has them.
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
        let Includes { mut files, shared, .. } = self.includes();
        files.truncate(shared);
        files.push(self.root.join(SETTINGS_FILE));
        let is_personal = |it: &Layer| {
            it.source.settings_file().is_some_and(|it| !files.iter().any(|team| team == it))
        };
        let mut layers = self.layers.clone();
        for layer in layers.iter_mut().filter(|it| is_personal(it)) {
            if let Some(toml::Value::Table(rules)) = layer.table.get_mut("env") {
                rules.retain(|name, _| kept.iter().any(|it| it == name));
            }
            if let Some(toml::Value::Table(workspace)) = layer.table.get_mut("workspace") {
                workspace.remove("scripts");
            }
        }
        let settings = layers.settings()?;
        let (mut env, mut scripts) = (settings.env, settings.workspace.scripts);
        for path in env.values_mut().flat_map(EnvRule::paths).chain(&mut scripts) {
            *path = resolve(path, &self.root, self.home.as_deref());
        }
        self.settings.build.instrument.add_rules(&mut env, self.install_base());

        let differing =
            self.settings.env.iter().filter(|&(name, rule)| env.get(name) != Some(rule));
        let left_out = differing.map(|(name, _)| name.clone()).collect();
        let mut team = self.clone();
        (team.settings.env, team.settings.workspace.scripts) = (env, scripts);
        Ok((team, left_out))
    }
}
