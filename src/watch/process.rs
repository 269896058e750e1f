//! The user's command, in a process group of its own that does not outlive devros.

use std::io::{self, Write};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use rustix::io::retry_on_intr;
use rustix::process::{Pid, Signal, WaitId, WaitIdOptions, waitid};

use super::group::{Group, Member};
use super::input::Input;

/// For a process that is not shutting down to end before the next, harsher signal.
const GRACE: Duration = Duration::from_secs(5);

/// Stops the group `$1` when its input closes, as it does after a `kill -9` of devros, and gives it
/// `$2` seconds. A line on its input says that devros has interrupted the group already.
const WATCHDOG: &str = "trap '' HUP INT TERM
    if read -r _; then read -r _; else kill -INT -$1; fi
    left=$2
    while kill -CONT -$1 && [ $((left -= 1)) -ge 0 ]; do sleep 1; done
    kill -TERM -$1 && sleep 5 && kill -KILL -$1";

/// How a command that is being stopped is waited for.
pub struct Patience {
    /// For the processes that heed `SIGINT` to shut down.
    pub limit: Duration,
    /// Told once of those that take long, by name.
    pub on_delay: fn(&[String], limit: Duration),
    /// Told of those that are about to get `SIGTERM`.
    pub on_timeout: fn(&[String], limit: Duration),
}

/// Dropping it stops the whole group as Ctrl-C would, and waits for that.
pub struct Process {
    leader: Child,
    watchdog: Option<Child>,
    patience: Patience,
    is_stopped: Arc<AtomicBool>,
}

impl Process {
    /// `on_exit` is called, from another thread, if the command ends by itself.
    pub fn start(
        command: &mut Command,
        input: Input,
        patience: Patience,
        on_exit: impl FnOnce(ExitStatus) + Send + 'static,
    ) -> io::Result<Self> {
        let leader = command.stdin(input.terminal).process_group(0).spawn()?;
        let mut watchdog = Command::new("/bin/sh");
        watchdog.args(["-c", WATCHDOG, "sh", &leader.id().to_string()]);
        watchdog.arg(patience.limit.as_secs().to_string()).process_group(0);
        watchdog.env_clear().env("PATH", "/usr/bin:/bin");
        // It holds the keyboard, so that the command keeps its terminal when devros is killed.
        watchdog.stdin(Stdio::piped()).stdout(input.keyboard).stderr(Stdio::null());
        let mut this = Self { leader, watchdog: None, patience, is_stopped: Arc::default() };
        this.watchdog = Some(watchdog.spawn()?);
        let (Group(leader), is_stopped) = (this.group(), Arc::clone(&this.is_stopped));
        std::thread::Builder::new().spawn(move || {
            exit_of(leader).filter(|_| !is_stopped.load(Ordering::SeqCst)).map(on_exit)
        })?;
        Ok(this)
    }

    pub fn id(&self) -> u32 {
        self.leader.id()
    }

    pub fn group(&self) -> Group {
        Group(Pid::from_child(&self.leader))
    }

    /// Sends one `SIGINT`, and says whether that ended the group.
    fn interrupt(&mut self) -> bool {
        // Asked first, since a careful node starts to ignore the signal as it shuts down.
        let before = self.group().members().unwrap_or_default();
        let deaf = Vec::from_iter(before.iter().filter(|it| it.ignores_interrupts).map(|it| it.id));
        let are_deaf =
            |left: &[Member]| !left.is_empty() && left.iter().all(|it| deaf.contains(&it.id));
        let names = |left: Vec<Member>| Vec::from_iter(left.into_iter().map(|it| it.name));

        if let Some(watchdog) = self.watchdog.as_mut().and_then(|it| it.stdin.as_mut()) {
            let _ = writeln!(watchdog);
        }
        self.group().interrupt();
        let Patience { limit, on_delay, on_timeout } = self.patience;
        let Some(mut left) = self.wait(GRACE.min(limit), are_deaf) else { return true };
        if !are_deaf(&left) && limit > GRACE {
            on_delay(&names(left), limit);
            let Some(later) = self.wait(limit - GRACE, are_deaf) else { return true };
            left = later;
        }
        if are_deaf(&left) {
            // A wrapper that ignores the signal ends after its node.
            return self.wait(GRACE.min(limit), |_| false).is_none();
        }
        on_timeout(&names(left), limit);
        false
    }

    /// Returns `None` once the group has ended, or else those that are left, when the time is up or
    /// `is_enough` holds for them.
    fn wait(
        &mut self,
        time: Duration,
        is_enough: impl Fn(&[Member]) -> bool,
    ) -> Option<Vec<Member>> {
        const STEP: Duration = Duration::from_millis(10);
        let mut waited = Duration::ZERO;
        loop {
            let clock = Instant::now();
            // A wrapper may end before the node that it started, so the whole group counts.
            let is_running = matches!(self.leader.try_wait(), Ok(None));
            let left = self.group().members().or_else(|| is_running.then(Vec::new))?;
            if waited >= time || is_enough(&left) {
                return Some(left);
            }
            std::thread::sleep(STEP);
            // After Ctrl-Z, the time for which the group was suspended must not count.
            waited += clock.elapsed().min(20 * STEP);
        }
    }
}

/// Leaves the leader a zombie, so that no other group can get its number.
fn exit_of(leader: Pid) -> Option<ExitStatus> {
    let options = WaitIdOptions::EXITED | WaitIdOptions::NOWAIT;
    let status = retry_on_intr(|| waitid(WaitId::Pid(leader), options)).ok()??;
    let code = status.exit_status().map(|code| code << 8);
    code.or(status.terminating_signal()).map(ExitStatus::from_raw)
}

impl Drop for Process {
    fn drop(&mut self) {
        self.is_stopped.store(true, Ordering::SeqCst);
        if !self.interrupt() {
            for signal in [Signal::TERM, Signal::KILL] {
                self.group().send(signal);
                if self.wait(GRACE, |_| false).is_none() {
                    break;
                }
            }
        }
        if let Some(watchdog) = &mut self.watchdog {
            let _ = watchdog.kill();
            let _ = watchdog.wait();
        }
    }
}
