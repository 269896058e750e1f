//! The CMake types differ only in data.

use std::ffi::OsString;
use std::path::PathBuf;

use crate::build::Context;
use crate::package::Options;
use crate::prefix::ExtraHook;
use crate::system::Environment;
use crate::workspace::settings::{BuildSettings, CmakeSettings};

/// What sets one CMake type apart.
pub struct Cmake {
    /// Its own table of the settings, and that table's key.
    pub settings: fn(&BuildSettings) -> Option<(&'static str, &CmakeSettings)>,
    /// Its own arguments in `colcon.pkg` and meta files.
    pub package_arguments: fn(&Options) -> &[String],
    pub defaults: fn(&Context) -> Vec<OsString>,
    /// Built after the default target, if the project has it.
    pub extra_target: Option<&'static str>,
    /// A folder of the build folder that its macros fill but never clear.
    pub scratch: Option<&'static str>,
    /// An empty file to leave in the prefix.
    pub marker: Option<&'static str>,
    pub equip_tests: fn(&Context, &mut Environment),
    pub hooks: fn(&Context, &[PathBuf], &Environment) -> Vec<ExtraHook>,
}
