//! Ending one command that takes too long, and no other.

use std::io;
use std::process::Child;
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};

use super::children::GRACE;

pub struct Deadline {
    due: Option<Instant>,
    has_passed: bool,
}

impl Deadline {
    pub fn after(timeout: Option<Duration>) -> Self {
        Self { due: timeout.map(|timeout| Instant::now() + timeout), has_passed: false }
    }

    pub fn is_set(&self) -> bool {
        self.due.is_some()
    }

    pub fn has_passed(&self) -> bool {
        self.has_passed
    }

    /// Interrupts an overdue child, so that it can say where it was and end its own children.
    /// Kills it if that does not do, and returns whether it has.
    pub fn enforce(&mut self, child: &mut Child) -> io::Result<bool> {
        if self.due.is_none_or(|due| Instant::now() < due) {
            return Ok(false);
        }
        // Once it has been waited for, its number may be another process's.
        if self.has_passed || child.try_wait()?.is_some() {
            return child.kill().map(|()| true);
        }
        kill_process(Pid::from_child(child), Signal::INT)?;
        *self = Self { has_passed: true, ..Self::after(Some(GRACE)) };
        Ok(false)
    }
}
