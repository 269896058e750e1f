//! Whether the speed-ups are on. CMake promises nothing about its private files.

use std::ffi::OsString;
use std::ops::RangeInclusive;
use std::sync::Arc;

use crate::build::Context;
use crate::build::types::cmake::command::command;
use crate::build::types::cmake::version::{Version, Versions};
use crate::exec::Stage;
use crate::system::Environment;

const TESTED: RangeInclusive<Version> = (3, 22)..=(4, 4);

/// Every speed-up asks this first.
pub struct Switch {
    is_wanted: bool,
    cmake: OsString,
    versions: Arc<Versions>,
}

impl Switch {
    pub fn of(context: &Context) -> Self {
        Self {
            is_wanted: context.workspace.settings.build.cmake_speedups,
            cmake: command(Stage::Configure, context).program,
            versions: context.shared.get(),
        }
    }

    /// It may start CMake, so a dry run must not ask.
    pub fn is_on(&self, environment: &Environment) -> bool {
        self.is_wanted && TESTED.contains(&self.versions.of(&self.cmake, environment))
    }
}
