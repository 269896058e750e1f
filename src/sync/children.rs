//! The programs that `sync` runs, in a way that can be interrupted.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::process::{Command, Output, Stdio};
use std::sync::{Arc, Mutex};

use rustix::process::{Pid, Signal, kill_process};

use crate::report::{Error, Result};
use crate::system::locked;

/// Those that are running. They stay in devros's process group, since ssh and git may
/// have a question for the terminal.
#[derive(Clone, Default)]
pub struct Children(Arc<Mutex<State>>);

#[derive(Default)]
struct State {
    running: Vec<Pid>,
    is_stopped: bool,
}

impl Children {
    /// Ends them, and lets no more start.
    pub fn stop(&self) {
        let mut state = locked(&self.0);
        state.is_stopped = true;
        state.running.iter().for_each(|&pid| _ = kill_process(pid, Signal::TERM));
    }

    pub fn are_stopped(&self) -> bool {
        locked(&self.0).is_stopped
    }

    /// Runs `command` to its end. `unstarted` words the error of one that cannot start.
    pub(super) fn output(
        &self,
        command: &mut Command,
        unstarted: impl FnOnce(io::Error) -> Error,
    ) -> Result<Output> {
        // A pipe would stay open for as long as any child of the program lives, such as ssh's master.
        let (stdout, stderr) = (tempfile::tempfile()?, tempfile::tempfile()?);
        command.stdin(Stdio::null()).stdout(stdout.try_clone()?).stderr(stderr.try_clone()?);
        let mut state = locked(&self.0);
        if state.is_stopped {
            return Err(Error::new("interrupted"));
        }
        let mut child = command.spawn().map_err(unstarted)?;
        let pid = Pid::from_child(&child);
        state.running.push(pid);
        drop(state);
        let status = child.wait();
        locked(&self.0).running.retain(|&other| other != pid);
        Ok(Output { status: status?, stdout: contents(stdout)?, stderr: contents(stderr)? })
    }
}

fn contents(mut file: File) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    Ok(bytes)
}
