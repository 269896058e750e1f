//! Building packages: deciding which need it, running their actions, and recording the result.

mod builder;
mod clean;
mod commands;
mod context;
mod install;
mod instrument;
mod job;
mod keep;
mod overlay;
mod plan;
mod programs;
mod report;
mod staged;
mod start;
mod touched;
mod types;

pub use builder::run;
pub use clean::Clean;
pub use commands::Listing;
pub use context::{Context, Request};
pub use job::folder::{BuildFolder, PRIVATE};
pub use overlay::Overlay;
pub use plan::build_plan::BuildPlan;
pub use plan::dry_run::dry_run;
pub use programs::Programs;
pub use report::counted::Verdicts;
pub use report::event::{Event, Listener, Report};
pub use report::missing::rosdep_command;
pub use types::cmake::cached;
pub use types::suite::{COMMAND, Exit, PythonTool, Retest, Silence, Suite, TOOLS, TestOptions};
pub use types::{BUILD_TYPE, CmakeFlags, DEFAULT_BUILD_TYPE, of as build_type, tests_switched_off};
