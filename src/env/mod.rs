//! The environment engine: plans, applying them, and what they change.

mod apply;
mod child;
mod closed;
pub mod conda;
mod diff;
mod entries;
pub mod expansions;
mod extent;
mod limits;
mod list;
mod plan;
mod recorded;
mod runner;
mod script_kind;
mod secrets;
mod settings;
mod statements;
mod step;
mod supplements;
mod why;

pub use apply::Applied;
pub use diff::{Change, diff, without};
pub use entries::{entries, looks_like_list};
pub use extent::{Extent, on_conda, underlays, without_own_packages};
pub use limits::check_size;
pub use plan::Plan;
pub use recorded::{keep_underlays, recorded_underlays};
pub use runner::{RunScript, ScriptRunner, script_shell};
pub use script_kind::ScriptKind;
pub use secrets::Secrets;
pub use statements::assignments;
pub use step::{Action, Edit, Expectation, Origin, Script, Step};
pub use supplements::Supplements;
pub use why::Cause;

pub use crate::prefix::Problem;
