//! Starting CMake.

use crate::build::Context;
use crate::exec::{Invocation, Stage};

/// Without it, CMake's install step takes two files less than a second apart for the same.
pub const INSTALL_ALWAYS: &str = "CMAKE_INSTALL_ALWAYS";

pub fn command(stage: Stage, context: &Context) -> Invocation {
    let program = context.environment.non_empty("CMAKE_COMMAND").unwrap_or("cmake".as_ref());
    Invocation::new(stage, program, &context.build)
}
