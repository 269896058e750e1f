//! Deciding what to build, and refusing what cannot be built.

mod bounds;
pub mod build_plan;
mod coarse;
pub mod decision;
pub mod dry_run;
pub mod estimate;
pub mod fingerprint;
mod preflight;
pub mod script_values;
pub mod tools;
mod variables;
