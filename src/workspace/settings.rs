//! Every setting, as a type. `specs/settings.md` says what each means.

use std::collections::BTreeMap;
use std::num::{NonZeroU64, NonZeroUsize};
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

pub use super::env_rule::{EnvRule, VariableName};
use super::instrument::Instruments;
use super::profile_name::{ProfileName, Profiles};
use super::store_settings::StoreSettings;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Settings {
    /// Only while a file is checked. The included files are layers of their own.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    include: Vec<PathBuf>,
    pub workspace: WorkspaceSettings,
    pub hook: HookSettings,
    pub env: BTreeMap<VariableName, EnvRule>,
    pub build: BuildSettings,
    pub test: TestSettings,
    pub store: StoreSettings,
    /// Only while a file is checked. The profile in effect is merged into the other tables.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    profile: BTreeMap<ProfileName, ProfileSettings>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
struct ProfileSettings {
    inherits: Option<ProfileName>,
    /// `None` leaves it to whether the profile changes the build.
    own_tree: Option<bool>,
    workspace: WorkspaceSettings,
    env: BTreeMap<VariableName, EnvRule>,
    build: BuildSettings,
    test: TestSettings,
}

impl Settings {
    pub(super) fn for_each_path(&mut self, visit: impl FnMut(&mut PathBuf)) {
        let workspace = &mut self.workspace;
        let outputs = [
            &mut workspace.build_base,
            &mut workspace.install_base,
            &mut workspace.log_base,
            &mut workspace.state_dir,
        ];
        (outputs.into_iter())
            .chain(workspace.underlays.iter_mut().flatten())
            .chain(workspace.repos.iter_mut().flatten())
            .chain(&mut workspace.conda)
            .chain(&mut workspace.venv)
            .chain(workspace.requirements.iter_mut().flatten())
            .chain(&mut workspace.env_files)
            .chain(&mut workspace.scripts)
            .chain(&mut workspace.base_paths)
            .chain(&mut workspace.paths)
            .chain(&mut self.hook.allow_prefixes)
            .chain(&mut self.store.path)
            .chain(self.env.values_mut().flat_map(EnvRule::paths))
            .for_each(visit);
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct WorkspaceSettings {
    /// Deepest first. `None` leaves it to the chain that the install tree records.
    pub underlays: Option<Vec<PathBuf>>,
    pub conda: Option<PathBuf>,
    pub venv: Option<PathBuf>,
    /// pip's requirements files. If it is set at all, `sync` makes the venv and keeps it in step.
    pub requirements: Option<Vec<PathBuf>>,
    pub env_files: Vec<PathBuf>,
    pub scripts: Vec<PathBuf>,
    /// The command through which the verbs that need ROS run. Empty if there is none.
    pub container: Vec<String>,
    pub short_paths: bool,
    pub base_paths: Vec<PathBuf>,
    pub paths: Vec<PathBuf>,
    /// The `.repos` files, of which a later one overrides. `None` takes those beside the settings.
    pub repos: Option<Vec<PathBuf>>,
    /// Whether `sync` clones the submodules of the listed repositories.
    pub submodules: bool,
    /// The dependencies that rosdep is not asked about.
    pub skip_keys: Vec<String>,
    pub build_base: PathBuf,
    pub install_base: PathBuf,
    pub log_base: PathBuf,
    pub state_dir: PathBuf,
    /// Those in effect where neither a flag nor the shell names any.
    pub profile: Profiles,
}

impl Default for WorkspaceSettings {
    fn default() -> Self {
        Self {
            underlays: None,
            conda: None,
            venv: None,
            requirements: None,
            env_files: Vec::new(),
            scripts: Vec::new(),
            container: Vec::new(),
            short_paths: false,
            base_paths: Vec::new(),
            paths: Vec::new(),
            repos: None,
            submodules: true,
            skip_keys: Vec::new(),
            build_base: "build".into(),
            install_base: "install".into(),
            log_base: "log".into(),
            state_dir: ".devros".into(),
            profile: Profiles::default(),
        }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct HookSettings {
    pub quiet: bool,
    /// Only ever from the user's own settings.
    pub allow_prefixes: Vec<PathBuf>,
    /// The same. It is as written, and [`super::fallback`] resolves it.
    pub fallback: Option<PathBuf>,
    /// Seconds.
    pub script_timeout: NonZeroU64,
}

impl Default for HookSettings {
    fn default() -> Self {
        const TEN: NonZeroU64 = NonZeroU64::new(10).unwrap();
        Self { quiet: false, allow_prefixes: Vec::new(), fallback: None, script_timeout: TEN }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct BuildSettings {
    pub jobs: Option<NonZeroUsize>,
    pub parallel_workers: Option<NonZeroUsize>,
    pub continue_on_error: bool,
    pub skip_packages: Vec<String>,
    pub symlink_install: bool,
    /// `None` keeps the layout of an existing tree.
    pub merge_install: Option<bool>,
    pub launcher: Option<String>,
    pub make_flags: Vec<String>,
    pub cargo_args: Vec<String>,
    pub cmake_speedups: bool,
    pub instrument: Instruments,
    /// For every package that CMake builds.
    pub cmake: CmakeSettings,
    pub ament_cmake: CmakeSettings,
    pub catkin: CmakeSettings,
    pub packages: BTreeMap<String, PackageSettings>,
    pub types: BTreeMap<String, CustomType>,
}

impl Default for BuildSettings {
    fn default() -> Self {
        Self {
            jobs: None,
            parallel_workers: None,
            continue_on_error: false,
            skip_packages: Vec::new(),
            symlink_install: false,
            merge_install: None,
            launcher: None,
            make_flags: Vec::new(),
            cargo_args: Vec::new(),
            cmake_speedups: true,
            instrument: Instruments::default(),
            cmake: CmakeSettings::default(),
            ament_cmake: CmakeSettings::default(),
            catkin: CmakeSettings::default(),
            packages: BTreeMap::new(),
            types: BTreeMap::new(),
        }
    }
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct CmakeSettings {
    pub build_type: Option<String>,
    pub cmake_args: Vec<String>,
    pub export_compile_commands: Option<bool>,
}

/// Overrides for one package.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct PackageSettings {
    pub build_type: Option<String>,
    pub cmake_args: Vec<String>,
    pub export_compile_commands: Option<bool>,
    pub make_flags: Vec<String>,
    pub cargo_args: Vec<String>,
    pub symlink_install: Option<bool>,
    /// For a package that depends on what cannot be watched, such as the clock or the network.
    pub always: bool,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct TestSettings {
    pub changed: bool,
    /// Whether tests are kept off the network that the shell and `[env]` lead to.
    pub isolate: bool,
    /// Packages whose tests depend on what cannot be watched, such as the clock or a robot.
    pub always: Vec<String>,
}

impl Default for TestSettings {
    fn default() -> Self {
        Self { changed: false, isolate: true, always: Vec::new() }
    }
}

/// A build type that the settings define.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct CustomType {
    pub build: Option<CommandLine>,
    pub install: Option<CommandLine>,
    pub test: Option<CommandLine>,
}

/// A program and its arguments: an array, or one string that is split as a shell would split it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "toml::Value")]
pub struct CommandLine(pub Vec<String>);

impl TryFrom<toml::Value> for CommandLine {
    type Error = String;

    fn try_from(value: toml::Value) -> Result<Self, String> {
        let words: Vec<String> = match value {
            toml::Value::String(line) => {
                shell_words::split(&line).map_err(|_| "a quote in the command is never closed")?
            }
            other => other
                .try_into()
                .map_err(|_| "write the command in quotes, or as a list of its words")?,
        };
        if words.is_empty() { Err("the command is empty".into()) } else { Ok(Self(words)) }
    }
}

/// The keys that the table at `path` accepts, for suggesting one.
pub(super) fn keys_of(path: &[&str]) -> Vec<String> {
    let table = sample_at(path);
    table.as_object().into_iter().flatten().map(|(key, _)| key.clone()).collect()
}

pub(super) fn is_list(path: &[&str]) -> bool {
    sample_at(path).is_array()
}

/// A value of the shape that `path` has. JSON, because it keeps the keys whose value is `None`.
fn sample_at(path: &[&str]) -> serde_json::Value {
    let mut sample = Settings::default();
    sample.workspace.underlays = Some(Vec::new());
    sample.workspace.repos = Some(Vec::new());
    sample.build.packages.insert("*".into(), PackageSettings::default());
    sample.build.types.insert("*".into(), CustomType::default());
    sample.store.packages.insert("*".into(), Default::default());
    let (workspace, build) = (sample.workspace.clone(), sample.build.clone());
    let profile = ProfileSettings { workspace, build, ..ProfileSettings::default() };
    let mut sample = serde_json::to_value(sample).unwrap_or_default();
    sample["include"] = serde_json::json!([]);
    sample["profile"] = serde_json::json!({ "*": profile });
    let found = path.iter().try_fold(&sample, |table, key| table.get(key).or(table.get("*")));
    found.cloned().unwrap_or_default()
}
