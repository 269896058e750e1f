//! All that a build took from outside its own folder, in a form that any checkout can check.
//!
//! A [`History`](super::History) is true of one build folder. A [`Footprint`] is what is left of it
//! without that folder, the tasks and the timestamps: a list of facts, each an input with its state.
//! Where they all hold, a clean build gives what that build gave.

mod check;
mod checkout;
mod facts;
mod outline;
mod own;
mod path_kind;
mod take;

pub use check::Difference;
pub use checkout::{Checkout, Surveys};
use facts::Fact;
pub use facts::Footprint;
pub use outline::{Outline, Witness};
pub use take::Taken;
