//! Running the demo's shell to its end, whatever signals arrive meanwhile.

use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Command, ExitCode, Stdio};

use rustix::process::{Pid, Signal, kill_process};
use signal_hook::consts::{SIGCHLD, SIGHUP, SIGINT, SIGQUIT, SIGTERM};
use signal_hook::iterator::Signals;

use crate::report::Result;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Audience {
    /// Somebody who takes the shell over after the tour.
    Terminal,
    /// A pipe or a file, which gets the tour alone.
    Transcript,
}

pub struct Supervisor(Signals);

impl Supervisor {
    pub fn new() -> Result<Self> {
        Ok(Self(Signals::new([SIGCHLD, SIGHUP, SIGINT, SIGQUIT, SIGTERM])?))
    }

    pub fn run(mut self, bash: &mut Command, tour: &Path, audience: Audience) -> Result<ExitCode> {
        match audience {
            Audience::Terminal => bash.arg("--rcfile").arg(tour).arg("-i"),
            Audience::Transcript => bash.arg("--norc").arg(tour).stdin(Stdio::null()),
        };
        let mut shell = bash.spawn()?;
        let mut received = None;
        let status = loop {
            if let Some(status) = shell.try_wait()? {
                break status;
            }
            for signal in self.0.wait().filter(|&signal| signal != SIGCHLD) {
                received = Some(signal);
                // The one signal that ends an interactive shell. It may have ended already.
                let _ = kill_process(Pid::from_child(&shell), Signal::HUP);
            }
        };
        let code = received.or(status.signal()).map(|signal| 128 + signal).or(status.code());
        Ok(code.and_then(|code| u8::try_from(code).ok()).map_or(ExitCode::FAILURE, ExitCode::from))
    }
}
