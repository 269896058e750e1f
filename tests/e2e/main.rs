//! End-to-end tests, one module per topic. Run them with `./tests/run`, which provides the tools.
#![allow(clippy::disallowed_methods, reason = "tests handle their own files")]
#![allow(clippy::unwrap_used, reason = "a failed unwrap is a failed test")]

mod building;
mod bundle;
mod cache;
mod colcon_files;
mod commands;
mod demo;
mod discovery;
mod doctor;
mod environment;
mod export;
#[macro_use]
mod hook;
mod inspect;
mod keeping;
mod layout;
mod limits;
mod log;
mod manifests;
mod manual;
mod messages;
mod profiles;
mod run;
mod secrets;
mod since;
mod store;
mod sudo;
mod support;
mod sync;
mod testing;
mod verify;
mod vscode;
mod watch;
