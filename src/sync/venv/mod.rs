//! The workspace's venv: making it, and keeping its packages in step with the requirements.

mod base;
mod folder;
mod indexes;
mod installer;
mod ledger;
mod python;
mod requirements;
mod runner;
mod upkeep;

pub use runner::Runner;
pub use upkeep::{Event, Venv};
