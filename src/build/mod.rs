//! Building packages: deciding which need it, running their actions, and recording the result.

mod action;
mod adopt;
mod compile_commands;
mod context;
mod diagnose;
mod facts;
mod folder;
mod install;
mod job;
mod lock;
mod observe;
mod outline;
pub mod remove;
pub mod run;
mod session;
mod site;
mod survey;
mod timestamps;
mod timings;
mod tools;
mod trace;
mod types;

pub use context::{Context, Request};
pub use lock::Lock;
pub use session::{Session, dry_run};
pub use site::Site;
pub use survey::Survey;
pub use types::{cmake_cached, custom_invocation};
