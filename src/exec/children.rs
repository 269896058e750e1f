//! Every process of a run, in one process group that does not outlive devros.

use std::fs::File;
use std::io;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process_group};

use crate::system::locked;

/// How long tools get to delete their half-written outputs.
pub(super) const GRACE: Duration = Duration::from_secs(3);

/// Leads the group, and ends it when its input closes, as it does after a `kill -9` of devros.
/// Its output is the workspace's lock, so the next build waits for that. A child that reads the
/// terminal from this group would be stopped for ever; the trap ends the run instead.
const WATCHDOG: &str = "trap '' HUP INT TERM; trap : TTIN TTOU; read -r _; \
                        kill -TERM 0; kill -CONT 0; sleep 0.3; kill -KILL 0";

pub struct Children {
    state: Arc<Mutex<State>>,
    lock: File,
}

/// Lets another thread stop or pause the children.
pub struct Remote(Arc<Mutex<State>>);

impl Remote {
    /// Stops them for the signal with this number.
    pub fn interrupt(&self, signal: i32) {
        let mut state = locked(&self.0);
        state.interruption = Some(signal);
        state.stop();
    }

    pub fn pause_during(&self, wait: impl FnOnce()) {
        let state = locked(&self.0);
        state.send(Signal::STOP);
        wait();
        state.send(Signal::CONT);
    }
}

#[derive(Default)]
struct State {
    watchdog: Option<Child>,
    stopped: Option<Instant>,
    interruption: Option<i32>,
}

impl State {
    fn send(&self, signal: Signal) {
        if let Some(watchdog) = &self.watchdog {
            // The group may have ended already.
            let _ = kill_process_group(Pid::from_child(watchdog), signal);
        }
    }

    fn stop(&mut self) {
        self.stopped.get_or_insert_with(Instant::now);
        self.send(Signal::TERM);
    }
}

impl Children {
    pub fn new(lock: &File) -> io::Result<Self> {
        Ok(Self { state: Arc::default(), lock: lock.try_clone()? })
    }

    pub(super) fn remote(&self) -> Remote {
        Remote(Arc::clone(&self.state))
    }

    /// `None` once the run has been stopped.
    pub(super) fn spawn(&self, command: &mut Command) -> io::Result<Option<Child>> {
        let mut state = locked(&self.state);
        if state.stopped.is_some() {
            return Ok(None);
        }
        let leader = match &state.watchdog {
            Some(watchdog) => Pid::from_child(watchdog),
            None => Pid::from_child(state.watchdog.insert(self.watchdog()?)),
        };
        command.process_group(leader.as_raw_nonzero().get()).spawn().map(Some)
    }

    fn watchdog(&self) -> io::Result<Child> {
        let mut command = Command::new("/bin/sh");
        command.args(["-c", WATCHDOG]).env_clear().env("PATH", "/usr/bin:/bin").process_group(0);
        command.stdin(Stdio::piped()).stdout(self.lock.try_clone()?).stderr(Stdio::null()).spawn()
    }

    /// Asks every child to end, and starts no more.
    pub fn stop(&self) {
        locked(&self.state).stop();
    }

    pub fn are_stopped(&self) -> bool {
        locked(&self.state).stopped.is_some()
    }

    /// Kills the children if they were asked to end long enough ago, and says whether it did.
    pub(super) fn kill_if_overdue(&self) -> bool {
        let state = locked(&self.state);
        let is_overdue = state.stopped.is_some_and(|stopped| stopped.elapsed() > GRACE);
        if is_overdue {
            state.send(Signal::KILL);
        }
        is_overdue
    }

    /// The exit code that a shell expects after the signal that interrupted the run, if one did.
    pub fn interruption(&self) -> Option<u8> {
        locked(&self.state).interruption.and_then(|signal| u8::try_from(128 + signal).ok())
    }
}

impl Drop for Children {
    fn drop(&mut self) {
        let mut state = locked(&self.state);
        if state.stopped.is_some() {
            state.send(Signal::KILL);
        }
        // After an orderly run the rest of the group, a compiler's cache server perhaps, may stay.
        if let Some(mut watchdog) = state.watchdog.take() {
            let _ = watchdog.kill();
            let _ = watchdog.wait();
        }
    }
}
