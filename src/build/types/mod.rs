//! Build types. Each turns a context into actions.

pub mod action;
mod ament_cargo;
mod ament_cmake;
mod catkin;
pub mod cmake;
mod custom;
mod kind;
pub mod python;
mod shared;
pub mod suite;
mod tool;

pub use cmake::ctest::switched_off as tests_switched_off;
pub use cmake::{BUILD_TYPE, CmakeFlags, DEFAULT_BUILD_TYPE, compile_commands};
pub use kind::BuildType;
use kind::prepend;
pub use shared::Shared;
pub use tool::Tool;

use crate::package::Package;
use crate::report::{Error, Result, did_you_mean};
use crate::system::read::{self, Limit};
use crate::workspace::settings::BuildSettings;

const BUILT_IN: &[(&str, &dyn BuildType)] = &[
    ("ament_cargo", &ament_cargo::AmentCargo),
    ("ament_cmake", &ament_cmake::TYPE),
    ("ament_python", &python::Python),
    ("catkin", &catkin::TYPE),
    ("cmake", &cmake::TYPE),
    ("python", &python::Python),
];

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
