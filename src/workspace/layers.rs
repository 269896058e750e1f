//! Settings come in layers, weakest first. Tables merge; arrays and values replace.

use std::fmt::{self, Display};
use std::path::{Path, PathBuf};

use toml::{Table, Value};

use super::file::{File, LIMIT};
use super::host_files::HostFiles;
use super::includes::{self, Includes};
use super::profile_name::ProfileName;
use super::settings::Settings;
use super::{LOCAL_SETTINGS_FILE, SETTINGS_FILE, env_hints};
use crate::report::{Error, Result};
use crate::system::{Environment, paths, read};

/// In one file.
const MOST_PROFILES: usize = 100;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Source {
    /// A defaults file or mixin of colcon.
    Colcon {
        file: PathBuf,
        line: usize,
    },
    User(PathBuf),
    Workspace(PathBuf),
    /// A `[profile.NAME]` in effect. One that is built in has no file.
    Profile {
        name: ProfileName,
        file: Option<PathBuf>,
    },
    Flags,
}

impl Source {
    /// The file, if it is one of devros's own.
    pub fn settings_file(&self) -> Option<&Path> {
        match self {
            Self::User(file) | Self::Workspace(file) => Some(file),
            Self::Profile { file, .. } => file.as_deref(),
            Self::Colcon { .. } | Self::Flags => None,
        }
    }
}

impl Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Colcon { file, line } => write!(f, "{}:{line}", file.display()),
            Self::User(file) | Self::Workspace(file) => file.display().fmt(f),
            Self::Profile { name, file: Some(file) } => {
                write!(f, "the profile {name} in {}", file.display())
            }
            Self::Profile { name, file: None } => write!(f, "the profile {name}"),
            Self::Flags => f.write_str("the command line"),
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Layer {
    pub source: Source,
    pub table: Table,
}

impl Layer {
    pub fn new(source: Source) -> Self {
        Self { source, table: Table::new() }
    }

    /// Sets the value of a dotted key, such as `build.jobs`.
    pub fn set(&mut self, key: &str, value: impl Into<Value>) {
        let wrap = |inner, name: &str| Value::Table(Table::from_iter([(name.to_owned(), inner)]));
        if let Value::Table(table) = key.rsplit('.').fold(value.into(), wrap) {
            merge(&mut self.table, table);
        }
    }

    pub fn get(&self, key: &str) -> Option<&Value> {
        self.at(key.split('.'))
    }

    fn at<'a>(&self, mut names: impl Iterator<Item = &'a str>) -> Option<&Value> {
        let top = self.table.get(names.next()?)?;
        names.try_fold(top, |value, name| value.get(name))
    }
}

#[derive(Debug, Clone, Default)]
pub struct Layers {
    layers: Vec<Layer>,
    warnings: Vec<Error>,
    pub(super) host: HostFiles,
}

impl Layers {
    pub fn warnings(&self) -> &[Error] {
        &self.warnings
    }

    /// Whether a flag decides the dotted key.
    pub fn is_typed(&self, key: &str) -> bool {
        self.layers.iter().any(|layer| layer.source == Source::Flags && layer.get(key).is_some())
    }

    /// How strong the layer is that decides a dotted key: 0 if none does.
    pub fn strength(&self, key: &str) -> usize {
        self.layers.iter().rposition(|layer| layer.get(key).is_some()).map_or(0, |at| at + 1)
    }

    /// The file and line that decide a dotted key. Reads that file again.
    pub fn locate(&self, key: &str) -> Option<(&Path, usize)> {
        let layer = self.layers.iter().rfind(|layer| layer.get(key).is_some())?;
        let path = layer.source.settings_file()?;
        let text = read::text(path, LIMIT).ok()??;
        let mut names = match &layer.source {
            Source::Profile { name, .. } => vec!["profile", name.as_str()],
            _ => Vec::new(),
        };
        names.extend(key.split('.'));
        Some((path, File::new(path, &text).line_of(&names)))
    }

    /// The profile that decides a dotted key, if one does.
    pub fn profile_of(&self, key: &str) -> Option<&ProfileName> {
        match self.source(&Vec::from_iter(key.split('.')))? {
            Source::Profile { name, .. } => Some(name),
            _ => None,
        }
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &Layer> {
        self.layers.iter()
    }

    pub(super) fn without_flags(&self) -> Self {
        let layers = self.layers.iter().filter(|layer| layer.source != Source::Flags);
        Self { layers: layers.cloned().collect(), warnings: Vec::new(), host: self.host.clone() }
    }

    /// Puts a profile's layers under the flags, in place of those of any other.
    pub(super) fn set_profile(&mut self, profile: &[Layer]) {
        self.layers.retain(|layer| !matches!(layer.source, Source::Profile { .. }));
        let flags = self.layers.iter().position(|layer| layer.source == Source::Flags);
        let at = flags.unwrap_or(self.layers.len());
        self.layers.splice(at..at, profile.iter().cloned());
    }

    pub(super) fn iter_mut(&mut self) -> impl Iterator<Item = &mut Layer> {
        self.layers.iter_mut()
    }

    /// The layer that decides the key with these names.
    pub(super) fn source(&self, names: &[&str]) -> Option<&Source> {
        let has_key = |layer: &&Layer| layer.at(names.iter().copied()).is_some();
        self.layers.iter().rfind(has_key).map(|layer| &layer.source)
    }

    pub(super) fn warn(&mut self, warning: Error) {
        self.warnings.push(warning);
    }

    pub(super) fn push(&mut self, layer: Layer) {
        self.layers.push(layer);
    }

    /// Adds the user's own `file`, and in the container of the workspace at `root` that of the host.
    pub(super) fn read_user(
        &mut self,
        file: Option<PathBuf>,
        root: &Path,
        environment: &Environment,
    ) -> Result<()> {
        self.host = HostFiles::of(root, environment);
        if let Some(file) = file {
            self.read(Source::User(file))?;
        }
        match self.host.user.take() {
            Some((file, text)) => self.add(Source::User(file), &text),
            None => Ok(()),
        }
    }

    /// Adds the files of the workspace at `root`, after those that they include.
    pub(super) fn read_workspace(&mut self, root: &Path, environment: &Environment) -> Result<()> {
        let home = environment.non_empty("HOME").map(Path::new);
        let Includes { files, error, .. } = Includes::among(&self.host, root, home);
        error.map_or(Ok(()), Err)?;
        for file in files {
            let folder = paths::shown(file.parent().unwrap_or(root), root).to_owned();
            let first = self.layers.len();
            self.read(Source::Workspace(file.clone()))?;
            if file.parent() != Some(root) {
                self.layers[first..]
                    .iter_mut()
                    .for_each(|it| includes::rebase(&mut it.table, &folder));
            }
        }
        let own = [SETTINGS_FILE, LOCAL_SETTINGS_FILE];
        own.iter().try_for_each(|name| self.read(Source::Workspace(root.join(name))))
    }

    /// Adds the settings file that `source` names, if it exists.
    pub(super) fn read(&mut self, source: Source) -> Result<()> {
        let Some(path) = source.settings_file() else { return Ok(()) };
        let Some(text) = self.host.text(path, LIMIT)? else { return Ok(()) };
        self.add(source, &text)
    }

    fn add(&mut self, source: Source, text: &str) -> Result<()> {
        let Some(path) = source.settings_file() else { return Ok(()) };
        let file = File::new(path, text);
        let mut table = file.parse(&mut self.warnings)?;
        self.warnings.extend(env_hints::check(&file, &mut table));
        let has_includes = table.remove("include").is_some();
        if let (Source::User(_), Some(folder)) = (&source, path.parent()) {
            includes::place_here(&mut table, folder);
            if has_includes {
                let problem = file.at_key(
                    &["include"],
                    "your own file cannot include another, so this is ignored",
                );
                self.warnings.push(problem.help("move it to a workspace's devros.local.toml"));
            }
        }
        for key in ["allow_prefixes", "fallback"] {
            if let (Source::Workspace(_), Some(Value::Table(hook))) =
                (&source, table.get_mut("hook"))
                && hook.remove(key).is_some()
            {
                let message = format!("a workspace cannot set hook.{key}, so it is ignored");
                let problem = file.at_key(&["hook", key], message);
                self.warnings
                    .push(problem.help("move it to your own ~/.config/devros/config.toml"));
            }
        }
        if let Some(Value::Table(profiles)) = table.get("profile") {
            if profiles.contains_key("default") {
                return Err(file
                    .at_key(&["profile", "default"], "the default profile has no table of its own")
                    .help("put its settings into [workspace], [env] and [build]"));
            }
            if profiles.len() > MOST_PROFILES {
                let message = format!("more than the limit of {MOST_PROFILES} profiles");
                return Err(file.at_key(&["profile"], message).help("remove some"));
            }
        }
        // A key that was warned about must have no effect.
        let profiles = table.get_mut("profile").and_then(Value::as_table_mut);
        for (_, profile) in profiles.into_iter().flatten() {
            if let Value::Table(profile) = profile {
                profile.retain(|key, _| !["hook", "include", "profile"].contains(&key));
            }
        }
        self.push(Layer { source, table });
        Ok(())
    }

    pub(super) fn settings(&self) -> Result<Settings> {
        let mut merged = Table::new();
        for layer in &self.layers {
            drop_replaced_rules(&mut merged, &layer.table);
            merge(&mut merged, layer.table.clone());
        }
        merged.remove("profile");
        merged.try_into().map_err(|error: toml::de::Error| {
            let conflict =
                Error::new(format_args!("the settings conflict: {}", error.to_string().trim()));
            let named = self.layers.iter().map(|layer| format!("read from {}", layer.source));
            named.fold(conflict, Error::note).help("give that key one form in all of them")
        })
    }
}

/// A stronger layer may give a variable a rule of another form. Only two that extend a list merge.
pub(super) fn drop_replaced_rules(merged: &mut Table, stronger: &Table) {
    let (Some(Value::Table(rules)), Some(new)) = (merged.get_mut("env"), stronger.get("env"))
    else {
        return;
    };
    let extends = |rule: &Value| rule.get("prepend").or(rule.get("append")).is_some();
    rules.retain(|name, rule| new.get(name).is_none_or(|new| extends(rule) && extends(new)));
}

pub(super) fn merge(weaker: &mut Table, stronger: Table) {
    for (key, value) in stronger {
        match (weaker.get_mut(&key), value) {
            (Some(Value::Table(weaker)), Value::Table(stronger)) => merge(weaker, stronger),
            (_, value) => drop(weaker.insert(key, value)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::settings::EnvRule;
    use super::*;

    fn layers(texts: &[&str]) -> Result<Layers> {
        let folder = tempfile::tempdir().unwrap();
        let mut layers = Layers::default();
        for text in texts {
            let file = folder.path().join("devros.toml");
            std::fs::write(&file, text).unwrap();
            layers.read(Source::Workspace(file))?;
        }
        Ok(layers)
    }

    #[test]
    fn tables_merge_and_arrays_replace() {
        let weaker = "[build]\njobs = 3\nskip_packages = ['a', 'b']";
        let layers = layers(&[weaker, "build.skip_packages = ['c']"]).unwrap();
        let build = layers.settings().unwrap().build;
        assert_eq!((build.jobs.unwrap().get(), build.skip_packages), (3, vec!["c".to_owned()]));
    }

    #[test]
    fn an_unknown_key_is_named_with_its_line_and_the_nearest_valid_key() {
        let layers = layers(&["\n[build.packages.nav]\n\ncmake_arg = []"]).unwrap();
        let warning = layers.warnings()[0].to_string();
        assert!(warning.contains(":4: unknown key \"build.packages.nav.cmake_arg\""), "{warning}");
        assert!(warning.ends_with("the nearest valid key is \"cmake_args\""), "{warning}");
    }

    #[test]
    fn a_key_that_is_one_table_too_high_is_shown_its_table() {
        for (text, table) in [
            ("[build]\ncmake_args = []", "[build.cmake]"),
            ("[profile.sim]\njobs = 2", "[profile.sim.build]"),
            ("underlays = []", "[workspace]"),
        ] {
            let warning = layers(&[text]).unwrap().warnings()[0].to_string();
            assert!(warning.ends_with(&format!("it belongs under {table}")), "{warning}");
        }
    }

    #[test]
    fn a_wrong_value_is_an_error_with_its_line() {
        for text in ["[build]\njobs = 0", "[env]\nA = { prepend = 1 }", "[env]\n'A B' = 1"] {
            let error = layers(&[text]).unwrap_err().to_string();
            assert!(error.contains("devros.toml:2: "), "{error}");
        }
    }

    #[test]
    fn a_wrong_value_is_explained_in_the_words_of_the_file() {
        for (text, message, help) in [
            (
                "[build]\njobs = \"2\"",
                "build.jobs takes a whole number above 0, not \"2\"",
                "jobs = 2",
            ),
            ("build.jobs = -1", "build.jobs takes a whole number above 0, not -1", "jobs = 4"),
            ("hook.script_timeout = 1.5", "takes a whole number above 0", "script_timeout = 4"),
            ("hook.quiet = 'no'", "hook.quiet takes true or false, not 'no'", "quiet = false"),
            ("build.cmake.cmake_args = '-DA -DB'", "takes a list", "[\"-DA\", \"-DB\"]"),
            ("workspace.underlays = '/a b'", "takes a list", "underlays = [\"/a b\"]"),
            ("workspace.underlays = [\n1]", "takes a list of texts", "[\"first\", "),
            ("workspace.venv = true", "workspace.venv takes one text in quotes", "venv = \""),
            ("build = 1", "build is a table of settings", "write [build] on"),
            ("[[build]]\njobs = 1", "build is a table of settings", "write [build] on"),
            ("env = 1", "env is a table of settings", "write [env] on"),
            ("build.packages.a = 'Debug'", "is a table of settings", "[build.packages.a]"),
            ("build.types.a.build = '\"'", "build.types.a.build: a quote", "correct"),
            ("build.jobs = 18446744073709551615", "build.jobs ", ""),
            ("env.A = 99999999999999999999", "env.A ", ""),
            ("build.jobs = many", "invalid TOML", "quotes around text"),
        ] {
            let error = layers(&[text]).unwrap_err().to_string();
            let (said, advised) = error.split_once("help: ").unwrap();
            assert!(said.contains(message) && advised.contains(help), "{text}\n{error}");
            let jargon = ["usize", "u64", "i64", "i128", "struct", "sequence", "invalid type"];
            assert!(!jargon.iter().any(|word| error.contains(word)), "{error}");
        }
    }

    #[test]
    fn a_workspace_cannot_allow_prefixes() {
        let layers = layers(&["[hook]\nallow_prefixes = ['/']"]).unwrap();
        assert!(layers.settings().unwrap().hook.allow_prefixes.is_empty());
        assert_eq!(layers.warnings().len(), 1);
    }

    #[test]
    fn a_file_from_windows_reads_like_a_clean_one() {
        let layers = layers(&["\u{feff}[env]  \r\n\r\nROS_DOMAIN_ID = 42"]).unwrap();
        let rules: Vec<_> = layers.settings().unwrap().env.into_values().collect();
        assert_eq!(rules, [EnvRule::Set("42".into())]);
    }

    #[test]
    fn a_file_past_the_limit_is_refused_by_name() {
        let error = layers(&[&"#".repeat((1 << 20) + 1)]).unwrap_err().to_string();
        assert!(error.contains("devros.toml: larger than the limit of 1 MiB"), "{error}");
    }
}
