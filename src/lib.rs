//! An environment manager and cache-aware build tool for ROS 2 workspaces.
//!
//! The command line is the interface; [`run`] is the only public item. A module imports only from
//! those that `specs/architecture.md` lists below it.
#![cfg_attr(test, allow(clippy::disallowed_methods, reason = "tests handle their own files"))]

mod build;
mod bundle;
mod cache;
mod cli;
mod demo;
mod doctor;
mod engine;
mod env;
mod exec;
mod export;
mod hook;
mod package;
mod prefix;
mod relocate;
mod report;
mod ros;
mod shell;
mod since;
mod store;
mod sync;
mod system;
mod testing;
mod tools;
mod trace;
mod verify;
mod watch;
mod workspace;

pub use cli::run;
