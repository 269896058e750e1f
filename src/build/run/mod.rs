//! Running the commands of many packages at once, within one budget. Builds and tests share it.

mod budget;
mod children;
mod invocation;
mod logs;
mod memory;
mod progress;
mod runner;
mod schedule;

pub use budget::{Budget, Jobs, MakeFlags};
pub use children::Children;
pub use invocation::{Invocation, Stage, quoted};
pub use logs::{Logs, PackageLog};
pub use progress::{Progress, seconds};
pub use runner::{Failure, Runner, Span};
pub use schedule::{Ending, Schedule};

/// What all the packages of one run share.
pub struct Run {
    pub budget: Budget,
    pub children: Children,
    pub logs: Logs,
    pub progress: Progress,
}

/// Locks a mutex whose data stays usable whatever another thread did.
pub fn locked<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}
