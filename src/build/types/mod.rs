//! Build types. Each turns a context into actions, and afterwards tells what the tools read.

mod ament_cmake;
mod catkin;
mod cmake;
mod custom;
mod python;

use std::ffi::OsString;
use std::path::PathBuf;

pub use cmake::{Findings, cached as cmake_cached};
pub use custom::invocation as custom_invocation;

use super::Context;
use super::action::Actions;
use crate::cache::{Fingerprint, Reach, Reason, Role};
use crate::package::Package;
use crate::prefix::ExtraHook;
use crate::report::{Error, Result, did_you_mean};
use crate::system::Environment;
use crate::workspace::settings::BuildSettings;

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

    /// Whether these reasons spoil more of the last build than they say by themselves.
    fn reach(&self, _: &Context, _: &[Reason]) -> Reach {
        Reach::Compile
    }

    /// At [`Reach::Scratch`] the build folder will be empty when the actions start.
    fn actions(&self, context: &Context, situation: &Situation) -> Result<Actions>;

    /// What the build read, as far as it got.
    fn inputs(&self, context: &Context, environment: &Environment) -> Inputs;

    /// Hooks beyond those that the installed `files` call for by themselves.
    fn hooks(
        &self,
        context: &Context,
        files: &[PathBuf],
        environment: &Environment,
    ) -> Vec<ExtraHook>;
}

/// Why a package is being built.
pub struct Situation<'a> {
    pub reach: Reach,
    pub reasons: &'a [Reason],
    pub sources: &'a crate::cache::FileSet,
    pub ledger: &'a crate::cache::Ledger,
    /// The package's build environment.
    pub environment: &'a Environment,
}

/// A program that a build runs. Which file it is, and that file's contents, are inputs.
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

#[derive(Default)]
pub struct Inputs {
    /// Absolute. A folder stands for the names in it.
    pub files: Vec<(Role, Vec<PathBuf>)>,
    pub variables: Vec<String>,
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
        let text = std::fs::read(&package.manifest).unwrap_or_default();
        let declares = |line: &str| line.contains("build_type") && line.contains(name);
        let line = String::from_utf8_lossy(&text).lines().position(declares).unwrap_or(0) + 1;
        let shown = package.shown.join(package.manifest.file_name().unwrap_or_default());
        Error::at(&shown, line, message).help(help)
    })
}

fn prepend(name: &str, variable: &str, value: impl Into<PathBuf>) -> ExtraHook {
    ExtraHook::Prepend { name: name.into(), variable: variable.into(), value: value.into() }
}

/// The variable names that follow any of `openers` in a script.
fn variables_after(text: &str, openers: &[&str]) -> Vec<String> {
    let after = |opener: &&str| text.split(*opener).skip(1).collect::<Vec<_>>();
    let names = openers.iter().flat_map(after).filter_map(|rest| {
        let rest = rest.trim_start_matches(['"', '\'', ' ']);
        rest.split(|c: char| !c.is_ascii_alphanumeric() && c != '_').next()
    });
    names.filter(|name| !name.is_empty()).map(str::to_owned).collect()
}
