//! Build types. Each turns a context into actions.

pub mod action;
mod ament_cmake;
mod catkin;
mod cmake;
mod custom;
mod python;

use std::collections::HashSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

pub use cmake::{BUILD_TYPE, DEFAULT_BUILD_TYPE, Probes, cached as cmake_cached, compile_commands};
pub use custom::invocation as custom_invocation;

use super::Context;
use crate::cache::Fingerprint;
use crate::observe::RuleId;
use crate::package::Package;
use crate::prefix::ExtraHook;
use crate::report::{Error, Result, did_you_mean};
use crate::system::Environment;
use crate::system::read::{self, Limit};
use crate::workspace::settings::BuildSettings;
use action::Actions;

const BUILT_IN: &[(&str, &dyn BuildType)] = &[
    ("ament_cmake", &ament_cmake::TYPE),
    ("ament_python", &python::Python),
    ("catkin", &catkin::TYPE),
    ("cmake", &cmake::TYPE),
    ("python", &python::Python),
];

pub trait BuildType: Sync {
    /// Adds the options that decide what it builds.
    fn describe(&self, context: &Context, fingerprint: &mut Fingerprint);

    fn tools(&self, context: &Context) -> Vec<Tool>;

    /// How to get `tool`, which is missing, if the package cannot be built without it.
    fn needs(&self, _: &Context, tool: &Tool) -> Option<String> {
        tool.remedy.clone()
    }

    /// `environment` is the package's own. Each phase runs only if something in it is out of date.
    fn actions(&self, context: &Context, environment: &Environment) -> Result<Actions>;

    /// Whether the configure phase itself tidies this file, which is named from the build folder.
    /// Its other files are deleted before it runs again.
    fn spares(&self, _: &Path) -> bool {
        false
    }

    /// The rules of the build system that has just been configured, if they can be listed.
    fn rules(&self, _: &Context, _: &Environment) -> Option<HashSet<RuleId>> {
        None
    }

    /// Hooks beyond those that the installed `files` call for by themselves.
    fn hooks(
        &self,
        context: &Context,
        files: &[PathBuf],
        environment: &Environment,
    ) -> Vec<ExtraHook>;
}

/// A program that a build runs. If `PATH` leads to another, the package is built from nothing.
pub struct Tool {
    pub role: &'static str,
    /// The first that `PATH` has is the one.
    pub candidates: Vec<OsString>,
    /// What to call it if it is missing.
    pub name: OsString,
    /// How to get it, if the package cannot be built without.
    pub remedy: Option<String>,
}

impl Tool {
    fn optional(role: &'static str, candidates: &[&str]) -> Self {
        let name = candidates.last().unwrap_or(&role).into();
        Self { role, candidates: candidates.iter().map(Into::into).collect(), name, remedy: None }
    }

    fn known_as(self, name: &str) -> Self {
        Self { name: name.into(), ..self }
    }

    fn required(role: &'static str, candidates: &[&str], debian_package: &str) -> Self {
        let remedy = format!("install it, for example with `sudo apt install {debian_package}`");
        Self { remedy: Some(remedy), ..Self::optional(role, candidates) }
    }

    /// Lets a variable such as `CC` name the program.
    fn unless_named_by(mut self, variable: &str, environment: &Environment) -> Self {
        let Some(named) = environment.non_empty(variable) else { return self };
        let text = named.to_string_lossy();
        let first =
            text.split_whitespace().next().filter(|_| environment.find_program(named).is_none());
        self.name = first.map_or(named.into(), Into::into);
        self.candidates = vec![self.name.clone()];
        self.remedy = self.remedy.map(|_| format!("correct or unset {variable}"));
        self
    }
}

/// A type from the settings goes before a built-in one of the same name.
pub fn of<'a>(package: &Package, settings: &'a BuildSettings) -> Result<&'a dyn BuildType> {
    let name = package.build_type.as_str();
    if let Some(custom) = settings.types.get(name) {
        return Ok(custom);
    }
    BUILT_IN.iter().find(|(known, _)| *known == name).map(|(_, kind)| *kind).ok_or_else(|| {
        let known =
            BUILT_IN.iter().map(|(name, _)| *name).chain(settings.types.keys().map(String::as_str));
        let help = did_you_mean(name, known).unwrap_or_else(|| {
            format!(
                "give its commands under [build.types.{name}] in devros.toml, or skip the package"
            )
        });
        let message = format!("package \"{}\" has the unknown build type {name:?}", package.name);
        let text = read::or_empty(&package.manifest, Limit(4));
        let declares = |line: &str| line.contains("build_type") && line.contains(name);
        let line = String::from_utf8_lossy(&text).lines().position(declares).unwrap_or(0) + 1;
        let shown = package.shown.join(package.manifest.file_name().unwrap_or_default());
        Error::at(&shown, line, message).help(help)
    })
}

fn prepend(name: &str, variable: &str, value: impl Into<PathBuf>) -> ExtraHook {
    ExtraHook::Prepend { name: name.into(), variable: variable.into(), value: value.into() }
}
