//! Finding the root, its settings and its folders.

mod approval;
mod asked;
mod bounds;
mod choice;
mod chosen;
pub mod colcon;
mod container;
mod effective;
mod env_file;
mod env_hints;
mod env_lines;
mod env_rule;
mod fallback;
mod file;
mod host_files;
mod includes;
mod inherited;
mod instrument;
mod last_flags;
mod layers;
mod pasted;
mod profile;
mod profile_name;
pub mod root;
mod save;
pub mod settings;
mod shell_choices;
pub mod state_folder;
pub mod store_settings;
pub mod template;
mod trees;
mod variables;
mod wrong_value;

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

pub use approval::EnvSettings;
use asked::Asked;
pub use bounds::{is_at_home, is_workspace, real};
pub use choice::Choice;
pub use container::CONTAINER_VARIABLE;
pub use env_file::{EnvFile, Secret};
pub use fallback::{fallback, user_hook_settings};
pub use file::{LOCAL_SETTINGS_FILE, SETTINGS_FILE};
pub use host_files::Parcel;
pub use includes::Includes;
pub use inherited::{BUNDLED_ENV_FILE, Inherited};
pub use instrument::{Instrument, Instruments};
pub use layers::{Layer, Layers, Source};
use profile::Definitions;
pub use profile::Profile;
pub use profile_name::Profiles;
pub use root::LAYOUT_FILE;
pub use settings::Settings;
pub use shell_choices::{CHOICES_VARIABLE, PROFILE_VARIABLE, ShellChoices};

use crate::report::{Error, Result};
use crate::system::{Environment, paths};

/// A root folder with its settings resolved. Every path in it is absolute.
#[derive(Debug, Clone)]
pub struct Workspace {
    pub root: PathBuf,
    pub settings: Settings,
    /// Where the settings came from.
    pub layers: Layers,
    profile: Profiles,
    /// The profiles whose folders this one uses.
    tree: Profiles,
    asked: Asked,
    home: Option<PathBuf>,
    /// Worked out when first asked for, which the hook never does.
    profiles: OnceLock<Vec<Profile>>,
}

impl Workspace {
    /// Reads the settings of the workspace at `root`, in the profile that `environment` or they
    /// name. Runs nothing and prints nothing.
    pub fn open(root: &Path, environment: &Environment) -> Result<Self> {
        let workspace = Self::open_or_default(root, environment)?;
        workspace.missing_profile().cloned().map_or(Ok(workspace), Err)
    }

    /// The same, but in `default` if that profile is not to be had. [`Self::missing_profile`]
    /// then says why.
    pub fn open_or_default(root: &Path, environment: &Environment) -> Result<Self> {
        let defaults = colcon::Defaults::read(root, environment)?;
        let (colcon, warning) = defaults.layers(root, environment)?;
        let mut workspace = Self::open_over(colcon, root, environment)?;
        for warning in defaults.warnings.into_iter().chain(warning) {
            workspace.layers.warn(warning);
        }
        Ok(workspace)
    }

    /// As [`Self::open_or_default`], over the layers that colcon's files give to one run of a verb.
    pub fn open_over(colcon: Vec<Layer>, root: &Path, environment: &Environment) -> Result<Self> {
        let mut layers = Layers::default();
        colcon.into_iter().for_each(|layer| layers.push(layer));
        layers.read_user(user_settings_file(), root, environment)?;
        layers.read_workspace(root, environment)?;
        Definitions(&layers).check()?;
        Self::of_layers(root, layers, environment)
    }

    /// The same workspace with a stronger layer of settings on top.
    pub fn with(mut self, layer: Layer) -> Result<Self> {
        self.layers.push(layer);
        Ok(Self {
            asked: self.asked,
            ..Self::resolve(&self.root, self.layers, self.profile, self.home)?
        })
    }

    /// The same workspace in another profile.
    pub fn with_profile(&self, name: &Profiles) -> Result<Self> {
        let other = Self::resolve(&self.root, self.layers.clone(), name.clone(), self.home.clone());
        Ok(Self { asked: self.asked.clone(), ..other? })
    }

    /// In the profile that `environment` or the layers name, or else in `default`.
    fn of_layers(root: &Path, layers: Layers, environment: &Environment) -> Result<Self> {
        let home = environment.non_empty("HOME").map(PathBuf::from);
        let asked = Asked::of(root, &layers, environment);
        let workspace = Self::resolve(root, layers, asked.usable(), home)?;
        Ok(Self { asked, ..workspace })
    }

    fn resolve(
        root: &Path,
        mut layers: Layers,
        profile: Profiles,
        home: Option<PathBuf>,
    ) -> Result<Self> {
        let lineage = Definitions(&layers).lineage(&profile)?;
        layers.set_profile(&lineage.layers);
        let mut settings = layers.settings()?;
        // Resolved against the root, a relative prefix would let any workspace allow itself.
        (settings.hook.allow_prefixes)
            .retain(|prefix| prefix.is_absolute() || (home.is_some() && prefix.starts_with("~")));
        if settings.workspace.requirements.is_some() {
            settings.workspace.venv.get_or_insert_with(|| ".venv".into());
        }
        settings.for_each_path(|path| *path = paths::resolve(path, root, home.as_deref()));
        lineage.place_tree(&mut settings.workspace, &layers);
        settings.build.instrument.add_rules(&mut settings.env, &settings.workspace.install_base);
        let (root, tree) = (root.to_owned(), lineage.tree);
        Ok(Self {
            root,
            settings,
            layers,
            profile,
            tree,
            asked: Asked::default(),
            home,
            profiles: OnceLock::new(),
        })
    }

    pub fn profile(&self) -> &Profiles {
        &self.profile
    }

    /// The profiles that own the build and install folders, which others may share.
    pub fn tree(&self) -> &Profiles {
        &self.tree
    }

    /// What is odd in the settings but does not stop devros.
    pub fn warnings(&self) -> &[Error] {
        self.layers.warnings()
    }

    pub fn home(&self) -> Option<&Path> {
        self.home.as_deref()
    }

    pub fn includes(&self) -> Includes {
        Includes::among(&self.layers.host, &self.root, self.home())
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

    pub fn sanitizer_folder(&self) -> PathBuf {
        self.install_base().join(instrument::SANITIZER_FOLDER)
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
    let general = colcon::defaults_files(root, environment).into_iter().chain(user_settings_file());
    general.chain(Includes::of(root, environment).files).chain(own)
}

/// The user's own `config.toml`, whether or not it exists.
pub fn user_settings_file() -> Option<PathBuf> {
    let folders = directories::ProjectDirs::from("", "", "devros")?;
    Some(folders.config_dir().join("config.toml"))
}
