//! Finding the root, its settings and its folders.

mod approval;
mod bounds;
pub mod colcon;
mod effective;
mod env_rule;
mod file;
mod layers;
pub mod root;
mod save;
pub mod settings;
pub mod state_folder;
mod wrong_value;

use std::path::{Path, PathBuf};

pub use approval::EnvSettings;
pub use bounds::{LAYOUT_FILE, is_at_home, is_workspace, real};
pub use layers::{Layer, Layers, Source};
pub use settings::Settings;

use crate::report::{Error, Result};
use crate::system::{Environment, paths};

/// The settings that a team shares.
pub const SETTINGS_FILE: &str = "devros.toml";
/// The settings of one checkout.
pub const LOCAL_SETTINGS_FILE: &str = "devros.local.toml";

/// A root folder with its settings resolved. Every path in it is absolute.
#[derive(Debug, Clone)]
pub struct Workspace {
    pub root: PathBuf,
    pub settings: Settings,
    /// Where the settings came from.
    pub layers: Layers,
}

impl Workspace {
    /// Reads the settings of the workspace at `root`. Runs nothing and prints nothing.
    pub fn open(root: &Path, environment: &Environment) -> Result<Self> {
        let (colcon, warning) =
            colcon::Defaults::read(root, environment)?.layers(root, environment)?;
        let mut workspace = Self::open_over(colcon, root, environment)?;
        warning.into_iter().for_each(|warning| workspace.layers.warn(warning));
        Ok(workspace)
    }

    /// The same, over the layers that colcon's files give to one run of one verb.
    pub fn open_over(colcon: Vec<Layer>, root: &Path, environment: &Environment) -> Result<Self> {
        let mut layers = Layers::default();
        colcon.into_iter().for_each(|layer| layers.push(layer));
        if let Some(file) = user_settings_file() {
            layers.read(Source::User(file))?;
        }
        for name in [SETTINGS_FILE, LOCAL_SETTINGS_FILE] {
            layers.read(Source::Workspace(root.join(name)))?;
        }
        Self::resolve(root, layers, environment)
    }

    /// The same workspace with a stronger layer of settings on top.
    pub fn with(mut self, layer: Layer, environment: &Environment) -> Result<Self> {
        self.layers.push(layer);
        Self::resolve(&self.root, self.layers, environment)
    }

    fn resolve(root: &Path, layers: Layers, environment: &Environment) -> Result<Self> {
        let mut settings = layers.settings()?;
        let home = environment.non_empty("HOME").map(Path::new);
        // Resolved against the root, a relative prefix would let any workspace allow itself.
        (settings.hook.allow_prefixes)
            .retain(|prefix| prefix.is_absolute() || (home.is_some() && prefix.starts_with("~")));
        settings.for_each_path(|path| {
            *path = paths::normalize(&root.join(paths::expand_home(path, home)));
        });
        Ok(Self { root: root.to_owned(), settings, layers })
    }

    /// What is odd in the settings but does not stop devros.
    pub fn warnings(&self) -> &[Error] {
        self.layers.warnings()
    }

    pub fn build_base(&self) -> &Path {
        &self.settings.workspace.build_base
    }

    pub fn install_base(&self) -> &Path {
        &self.settings.workspace.install_base
    }

    pub fn log_base(&self) -> &Path {
        &self.settings.workspace.log_base
    }

    pub fn state_dir(&self) -> &Path {
        &self.settings.workspace.state_dir
    }

    /// The folders that builds write, which are never sources.
    pub fn output_folders(&self) -> [&Path; 4] {
        [self.build_base(), self.install_base(), self.log_base(), self.state_dir()]
    }

    /// The folders to search for packages.
    pub fn base_paths(&self) -> Vec<PathBuf> {
        let settings = &self.settings.workspace;
        if settings.base_paths.is_empty() && settings.paths.is_empty() {
            vec![root::source_folder(&self.root)]
        } else {
            settings.base_paths.clone()
        }
    }

    /// `path` as messages show it.
    pub fn shown<'a>(&self, path: &'a Path) -> std::path::Display<'a> {
        paths::shown(path, &self.root).display()
    }
}

/// Every file that may hold settings of the workspace at `root`, for the hook to watch.
pub fn settings_files(
    root: &Path,
    environment: &Environment,
) -> impl Iterator<Item = PathBuf> + use<> {
    let own = [SETTINGS_FILE, LOCAL_SETTINGS_FILE].map(|name| root.join(name));
    colcon::defaults_files(root, environment).into_iter().chain(user_settings_file()).chain(own)
}

/// The user's own `config.toml`, whether or not it exists.
pub fn user_settings_file() -> Option<PathBuf> {
    let folders = directories::ProjectDirs::from("", "", "devros")?;
    Some(folders.config_dir().join("config.toml"))
}
