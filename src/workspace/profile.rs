//! Profiles: named layers of settings, which lie above the files and below the flags.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use toml::{Table, Value};

use super::instrument::Instruments;
use super::layers::{Layer, Layers, Source};
use super::profile_name::{ProfileName, Profiles};
use super::settings::WorkspaceSettings;
use crate::report::{Error, Result, did_you_mean};
use crate::system::mark::is_same;
use crate::system::{Environment, guard};

static BUILT_IN: LazyLock<Table> =
    LazyLock::new(|| include_str!("profiles.toml").parse().unwrap_or_default());

/// The most profiles in one line of inheritance.
const DEEPEST: usize = 16;
/// Of the names of one tree together, which leaves room in a file's name for what comes before.
const LONGEST_SUFFIX: usize = 200;

/// The keys that leave the results of a build as they are.
const NEUTRAL: [(&str, &[&str]); 2] = [
    (
        "workspace",
        &[
            "env_files",
            "log_base",
            "profile",
            "repos",
            "scripts",
            "short_paths",
            "skip_keys",
            "submodules",
        ],
    ),
    ("build", &["jobs", "parallel_workers", "continue_on_error"]),
];

/// The variables that are there to change a build.
const OF_BUILDS: [&str; 9] = [
    "CC",
    "CFLAGS",
    "CMAKE_BUILD_TYPE",
    "CMAKE_GENERATOR",
    "CMAKE_TOOLCHAIN_FILE",
    "CPPFLAGS",
    "CXX",
    "CXXFLAGS",
    "LDFLAGS",
];

/// A profile that a workspace has, or a combination of them, and where it builds.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Profile {
    pub name: Profiles,
    /// The profiles that own its folders.
    pub tree: Profiles,
    pub build_base: PathBuf,
    pub install_base: PathBuf,
    pub log_base: PathBuf,
}

impl Profile {
    pub fn is_active_in(&self, environment: &Environment) -> bool {
        environment.entries("COLCON_PREFIX_PATH").any(|root| is_same(root, &self.install_base))
    }

    pub fn folders(&self) -> [&Path; 3] {
        [&self.build_base, &self.install_base, &self.log_base]
    }
}

pub fn built_in_names() -> impl Iterator<Item = ProfileName> {
    BUILT_IN.keys().filter_map(|name| name.parse().ok())
}

pub fn is_built_in(name: &str) -> bool {
    name == ProfileName::default().as_str() || BUILT_IN.contains_key(name)
}

/// Whether one `[profile.NAME]` table asks for another build than the one that it inherits.
pub fn changes_build(profile: &Table) -> bool {
    let keys = |name| profile.get(name).and_then(Value::as_table).into_iter().flat_map(Table::keys);
    NEUTRAL.iter().any(|(table, neutral)| keys(*table).any(|key| !neutral.contains(&&**key)))
        || keys("env").any(|name| OF_BUILDS.contains(&&**name))
}

/// The profiles that some layers define, with those that are built in.
pub struct Definitions<'a>(pub &'a Layers);

/// Some profiles and all that they inherit.
pub struct Lineage {
    /// Weakest first.
    pub layers: Vec<Layer>,
    /// For each of them, the nearest in its line of inheritance that has its own tree.
    pub tree: Profiles,
    /// Where the layers start whose output folders are used as they are named.
    tree_at: usize,
}

impl Definitions<'_> {
    /// `default`, then the others by name.
    pub fn names(&self) -> Vec<ProfileName> {
        let tables = self.tables().flat_map(|(_, profiles)| profiles.keys());
        let names: BTreeSet<_> = tables.filter_map(|name| name.parse().ok()).collect();
        [ProfileName::default()].into_iter().chain(names).collect()
    }

    pub fn has(&self, name: &ProfileName) -> bool {
        name.is_default() || self.parts(name).next().is_some()
    }

    /// Only the workspace's own profiles, as the user's may build on those of another workspace.
    pub fn check(&self) -> Result<()> {
        let own = self.tables().filter(|(source, _)| matches!(source, Some(Source::Workspace(_))));
        let mut names = own.flat_map(|(_, it)| it.keys()).filter_map(|name| name.parse().ok());
        names.try_for_each(|name| self.ancestry(&name).map(drop))
    }

    /// Whether it builds anywhere but in the default tree.
    pub fn has_own_tree(&self, name: &ProfileName) -> bool {
        self.ancestry(name).is_ok_and(|line| line.iter().any(|name| self.owns_tree(name)))
    }

    fn owns_tree(&self, name: &ProfileName) -> bool {
        let stated = self.value(name, "own_tree").and_then(Value::as_bool);
        stated.unwrap_or_else(|| self.parts(name).any(|(_, table)| changes_build(table)))
    }

    pub fn lineage(&self, profiles: &Profiles) -> Result<Lineage> {
        let (mut layers, mut tree_at) = (Vec::new(), 0);
        let (mut applied, mut owners) = (Vec::new(), Vec::new());
        let mut instruments = Instruments::default();
        for chosen in profiles.names() {
            let (line, start) = (self.ancestry(chosen)?, layers.len());
            for name in line.iter().rev() {
                // A parent that two share comes once, or it would undo what the first has changed.
                if name != chosen && applied.contains(name) {
                    continue;
                }
                applied.push(name.clone());
                if self.owns_tree(name) {
                    // An heir's tree stands for its parent's too.
                    owners.pop_if(|last| line.contains(last));
                    owners.push(name.clone());
                    tree_at = layers.len();
                }
                layers.extend(self.layers_of(name));
            }
            add_up(&mut instruments, &mut layers[start..]).map_err(|cause| {
                Error::new(format_args!("cannot combine {profiles}: {cause}"))
                    .help("use one of them at a time")
            })?;
        }
        let tree = Profiles::new(owners).map_err(Error::new)?;
        if tree.suffix().len() > LONGEST_SUFFIX {
            let message = format!("the tree's name is past the limit of {LONGEST_SUFFIX} letters");
            return Err(Error::new(message).help("give the profiles shorter names"));
        }
        if tree.is_combined() {
            // A folder that one of them names is the tree of that one alone.
            tree_at = layers.len();
        }
        Ok(Lineage { layers, tree, tree_at })
    }

    fn layers_of(&self, name: &ProfileName) -> impl Iterator<Item = Layer> {
        self.parts(name).map(|(source, table)| {
            let file = source.and_then(Source::settings_file).map(Path::to_owned);
            Layer { source: Source::Profile { name: name.clone(), file }, table: table.clone() }
        })
    }

    /// `name`, the profile that it inherits from, and so on, without `default`.
    fn ancestry(&self, name: &ProfileName) -> Result<Vec<ProfileName>> {
        let mut line: Vec<ProfileName> = Vec::new();
        let mut next = Some(name.clone());
        while let Some(name) = next.filter(|name| !name.is_default()) {
            let error = |message: String| {
                let heir = line.last().map(|heir| format!("profile.{heir}.inherits"));
                match heir.and_then(|key| self.0.locate(&key)) {
                    Some((file, line)) => Error::at(file, line, message),
                    None => Error::new(message),
                }
            };
            if !self.has(&name) {
                return Err(error(format!("there is no profile {:?}", name.as_str()))
                    .help(self.instead_of(&name)));
            }
            if let Some(start) = line.iter().position(|it| *it == name) {
                let circle = Vec::from_iter(line[start..].iter().map(ProfileName::as_str));
                let circle = format!("{} -> {name}", circle.join(" -> "));
                return Err(error(format!("a profile inherits from itself: {circle}"))
                    .help("remove one `inherits` of the circle"));
            }
            if line.len() == DEEPEST {
                return Err(error(format!("profiles inherit past the limit of {DEEPEST} deep"))
                    .help("join some of them"));
            }
            next = self.value(&name, "inherits").and_then(|it| it.as_str()?.parse().ok());
            line.push(name);
        }
        Ok(line)
    }

    fn instead_of(&self, unknown: &ProfileName) -> String {
        let names = self.names();
        let names = Vec::from_iter(names.iter().map(ProfileName::as_str));
        did_you_mean(unknown.as_str(), names.iter().copied()).unwrap_or_else(|| {
            format!("choose one of {}, or add [profile.{unknown}] to devros.toml", names.join(", "))
        })
    }

    fn value(&self, name: &ProfileName, key: &str) -> Option<&Value> {
        self.parts(name).filter_map(|(_, table)| table.get(key)).last()
    }

    /// Each `[profile.NAME]` of this name, weakest first.
    fn parts(&self, name: &ProfileName) -> impl Iterator<Item = (Option<&Source>, &Table)> {
        self.tables()
            .filter_map(|(source, all)| Some((source, all.get(name.as_str())?.as_table()?)))
    }

    /// Each table of profiles. The one that is built in has no source.
    fn tables(&self) -> impl Iterator<Item = (Option<&Source>, &Table)> {
        let written = (self.0.iter())
            .filter_map(|layer| Some((Some(&layer.source), layer.get("profile")?.as_table()?)));
        [(None, &*BUILT_IN)].into_iter().chain(written)
    }
}

/// Joins the instruments of one profile's `layers` to those of the profiles before it, so that
/// `asan,ubsan` has both.
fn add_up(earlier: &mut Instruments, layers: &mut [Layer]) -> Result<(), String> {
    let mut values =
        layers.iter_mut().filter_map(|layer| layer.table.get_mut("build")?.get_mut("instrument"));
    if let Some(value) = values.next_back() {
        *earlier = earlier.followed_by(Instruments::try_from(value.clone())?)?;
        *value = earlier.clone().into();
    }
    Ok(())
}

impl Lineage {
    /// Moves the output folders to those of the profile's tree, but for any that it or a flag names.
    pub fn place_tree(&self, folders: &mut WorkspaceSettings, layers: &Layers) {
        let suffix = self.tree.suffix();
        let is_inherited = |key: &str| {
            let mut own = self.layers[self.tree_at..].iter();
            !self.tree.is_default() && !layers.is_typed(key) && own.all(|it| it.get(key).is_none())
        };
        for (key, base) in [
            ("workspace.build_base", &mut folders.build_base),
            ("workspace.install_base", &mut folders.install_base),
        ] {
            if is_inherited(key) {
                base.as_mut_os_string().push(format!("-{suffix}"));
            }
        }
        if is_inherited("workspace.log_base") && folders.log_base != Path::new("/dev/null") {
            folders.log_base.push(format!("profile-{suffix}"));
        }
    }
}

/// The trees but the default one that have been built in, by their locks in a state folder.
pub fn locked_trees(state_folder: &Path) -> impl Iterator<Item = Profiles> {
    let lock = state_folder.join("lock");
    guard::entries(state_folder).filter_map(move |file| tree_at(&file, &lock))
}

/// The tree that has `path` where the default one has `default`.
pub fn tree_at(path: &Path, default: &Path) -> Option<Profiles> {
    Profiles::of_suffix(path.to_str()?.strip_prefix(default.to_str()?)?.strip_prefix('-')?)
}
