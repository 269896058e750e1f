//! Running the commands of many packages at once, within one budget. Builds and tests share it.

mod budget;
mod children;
mod deadline;
mod event;
mod executor;
mod helpers;
mod invocation;
mod lock;
mod logs;
mod masking;
mod memory;
pub mod past_logs;
mod room;
mod runner;
mod schedule;
mod test_runs;

pub use budget::{Budget, Jobs, MakeFlags};
pub use children::{Children, Remote};
pub use event::{Event, Listener, Stream};
pub use executor::Executor;
pub use helpers::Helpers;
pub use invocation::{Invocation, Stage, quoted};
pub use lock::Lock;
pub use logs::{Logs, PackageLog};
pub use masking::Masks;
pub use room::{Room, Seat};
pub use runner::{Commands, Failure, Runner, Span};
pub use schedule::{Ending, Schedule};
