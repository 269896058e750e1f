//! colcon's defaults files: for each verb, values for the flags that the command line leaves out.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Flags, home, mix_in};
use crate::report::{Error, Result};
use crate::system::Environment;
use crate::system::yaml::{self, Node};
use crate::workspace::{Layer, Source};

pub const DEFAULTS_FILE: &str = "colcon_defaults.yaml";
/// The "verb" whose flags stand before the real one.
pub const GLOBAL: &str = "";

#[derive(Clone, Copy)]
enum Kind {
    Switch,
    Count,
    Text,
    Words,
}

/// The flags that devros keeps as settings.
const SETTINGS: [(&str, &str, Kind); 13] = [
    ("base-paths", "workspace.base_paths", Kind::Words),
    ("paths", "workspace.paths", Kind::Words),
    ("build-base", "workspace.build_base", Kind::Text),
    ("install-base", "workspace.install_base", Kind::Text),
    ("log-base", "workspace.log_base", Kind::Text),
    ("merge-install", "build.merge_install", Kind::Switch),
    ("symlink-install", "build.symlink_install", Kind::Switch),
    ("continue-on-error", "build.continue_on_error", Kind::Switch),
    ("parallel-workers", "build.parallel_workers", Kind::Count),
    ("cargo-args", "build.cargo_args", Kind::Words),
    ("cmake-args", "build.cmake.cmake_args", Kind::Words),
    ("ament-cmake-args", "build.ament_cmake.cmake_args", Kind::Words),
    ("catkin-cmake-args", "build.catkin.cmake_args", Kind::Words),
];

pub fn is_setting(flag: &str) -> bool {
    SETTINGS.iter().any(|(name, ..)| *name == flag)
}

/// The user's file and then the workspace's, whether or not they exist.
pub fn defaults_files(root: &Path, environment: &Environment) -> Vec<PathBuf> {
    user_file(environment).into_iter().chain([root.join(DEFAULTS_FILE)]).collect()
}

fn user_file(environment: &Environment) -> Option<PathBuf> {
    let named = environment.non_empty("COLCON_DEFAULTS_FILE").map(PathBuf::from);
    named.or_else(|| Some(home(environment)?.join("defaults.yaml")))
}

/// Where defaults files would have a workspace at `folder` install, for recognising one.
pub fn install_base(folder: &Path, environment: &Environment) -> Option<PathBuf> {
    let set_in = |file: PathBuf| {
        let defaults = Defaults::of_files(&[file]).ok()?;
        Some(PathBuf::from(defaults.of_verb("build").get("install-base")?.text().ok()?))
    };
    // An absolute path in the user's file would make a workspace of every folder.
    let of_user = || set_in(user_file(environment)?).filter(|base| base.is_relative());
    set_in(folder.join(DEFAULTS_FILE)).or_else(of_user).map(|base| folder.join(base))
}

#[derive(Debug, Default)]
pub struct Defaults {
    verbs: BTreeMap<Arc<str>, Flags>,
    /// Of what is passed over, as colcon passes it over.
    pub warnings: Vec<Error>,
}

impl Defaults {
    pub fn read(root: &Path, environment: &Environment) -> Result<Self> {
        Self::of_files(&defaults_files(root, environment))
    }

    fn of_files(files: &[PathBuf]) -> Result<Self> {
        let mut defaults = Self::default();
        // `COLCON_DEFAULTS_FILE=/dev/null` is the usual way to turn the user's file off.
        for file in files.iter().filter(|file| file.is_file()) {
            let Some(document) = yaml::read(file)? else { continue };
            let Ok(sections) = document.map() else {
                let warning = document.error("ignoring this file: expected verbs with their flags");
                defaults
                    .warnings
                    .push(warning.help("write it as in `build: {merge-install: true}`"));
                continue;
            };
            for (verb, section) in sections {
                defaults.add(verb, section);
            }
        }
        Ok(defaults)
    }

    fn add(&mut self, verb: &Arc<str>, section: &Node) {
        let Ok(flags) = section.map() else {
            let warning =
                section.error(format_args!("ignoring {verb:?}: expected a verb with its flags"));
            return self.warnings.push(warning.help("put a flag under its verb, such as `build:`"));
        };
        for (flag, node) in flags {
            let kind = SETTINGS.iter().find(|(name, ..)| *name == &**flag).map(|it| it.2);
            let kind = kind.or(matches!(&**flag, "mixin" | "mixin-files").then_some(Kind::Words));
            match kind.map(|kind| kind.value(node)) {
                Some(Err(error)) => self.warnings.push(ignored(flag, error)),
                _ => {
                    let flags = self.verbs.entry(Arc::clone(verb)).or_default();
                    flags.insert(Arc::clone(flag), node.clone());
                }
            }
        }
    }

    /// As written, so with `mixin` and `mixin-files` among them.
    pub fn of_verb(&self, verb: &str) -> Flags {
        self.verbs.get(verb).cloned().unwrap_or_default()
    }

    /// The verb's flags, with those of the mixins that they name in their place.
    pub fn with_mixins(&self, verb: &str, root: &Path, environment: &Environment) -> Result<Flags> {
        let mut flags = self.of_verb(verb);
        let mixed = mix_in(verb, &mut flags, None, None, root, environment)?;
        flags.extend(mixed);
        Ok(flags)
    }

    /// The settings that hold for every command: what `colcon build` would have been given.
    pub fn layers(
        &self,
        root: &Path,
        environment: &Environment,
    ) -> Result<(Vec<Layer>, Option<Error>)> {
        // A mixin that is not installed stops a build, but is no reason to stop anything else.
        let (build, warning) = match self.with_mixins("build", root, environment) {
            Ok(flags) => (flags, None),
            Err(error) => (self.of_verb("build"), Some(error)),
        };
        Ok(([layers(&self.of_verb(GLOBAL))?, layers(&build)?].concat(), warning))
    }
}

/// The warning for a default whose value is of the wrong kind.
pub fn ignored(flag: &str, error: Error) -> Error {
    error.note(format_args!("so {flag:?} is ignored"))
}

/// A layer for each of `flags` that is a setting, so that each keeps its own line.
pub fn layers(flags: &Flags) -> Result<Vec<Layer>> {
    let mut layers = Vec::new();
    for (flag, setting, kind) in SETTINGS {
        let Some(node) = flags.get(flag) else { continue };
        if let Some(value) = kind.value(node)? {
            let mut layer =
                Layer::new(Source::Colcon { file: node.file.to_path_buf(), line: node.line });
            layer.set(setting, value);
            layers.push(layer);
        }
    }
    Ok(layers)
}

impl Kind {
    fn value(self, node: &Node) -> Result<Option<toml::Value>> {
        Ok(Some(match self {
            Self::Switch => node.boolean()?.into(),
            Self::Text => node.text()?.into(),
            Self::Words => node.words()?.into(),
            Self::Count => match node.text()?.parse::<u32>() {
                // colcon's way to say that there is no limit.
                Ok(0) => return Ok(None),
                Ok(count) => count.into(),
                Err(_) => {
                    return Err(node.error("expected a whole number").help("write one, such as 4"));
                }
            },
        }))
    }
}
