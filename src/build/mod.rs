//! Building packages: deciding which need it, running their actions, and recording the result.

mod action;
mod check;
mod clean;
mod compile_commands;
mod context;
mod diagnose;
mod dry_run;
mod estimate;
mod facts;
mod folder;
mod install;
mod job;
mod lock;
pub mod missing;
mod narrate;
mod observe;
mod remove;
pub mod run;
mod script_values;
mod session;
mod site;
mod survey;
mod timestamps;
mod timings;
mod tools;
mod trace;
mod traces;
mod types;

pub use clean::Clean;
pub use context::{Context, Request};
pub use dry_run::dry_run;
pub use lock::Lock;
pub use session::Session;
pub use site::Site;
pub use survey::Survey;
pub use types::{cmake_cached, custom_invocation};
