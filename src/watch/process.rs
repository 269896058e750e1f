//! The user's command, in a process group of its own that does not outlive devros.

use std::io;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use rustix::io::retry_on_intr;
use rustix::process::{
    Pid, Signal, WaitId, WaitIdOptions, kill_process_group, test_kill_process_group, waitid,
};

use crate::system::{guard, read};

/// Each with how long the group then has to end. `ros2 launch` gives its nodes as long.
const ESCALATION: [(Signal, Duration); 3] = [
    (Signal::INT, Duration::from_secs(5)),
    (Signal::TERM, Duration::from_secs(5)),
    (Signal::KILL, Duration::from_secs(1)),
];

/// Ends the group `$1` when its input closes, as it does after a `kill -9` of devros.
const WATCHDOG: &str = "trap '' HUP INT TERM; read -r _; \
                        kill -INT -$1 && kill -CONT -$1 && sleep 3 && kill -KILL -$1";

#[derive(Clone, Copy)]
pub struct Group(Pid);

impl Group {
    pub fn pause_during(self, wait: impl FnOnce()) {
        self.send(Signal::STOP);
        wait();
        self.send(Signal::CONT);
    }

    /// In a container whose first process reaps no orphans, the dead stay in their group for good.
    fn is_alive(self) -> bool {
        let id = self.0.as_raw_nonzero().to_string();
        let is_live_member = |process: PathBuf| {
            let stat = read::head(&process.join("stat"), 1024);
            let stat = String::from_utf8_lossy(&stat);
            let fields = Vec::from_iter(stat.rsplit_once(") ")?.1.split(' '));
            let [state, group, threads] = [0, 2, 17].map(|at| fields.get(at).copied());
            (group? == id).then_some(state? != "Z" || threads? != "1")
        };
        test_kill_process_group(self.0).is_ok() && {
            let members = guard::entries(Path::new("/proc")).filter_map(is_live_member);
            // Without `/proc` there is no telling.
            members.max().unwrap_or(true)
        }
    }

    fn send(self, signal: Signal) {
        // The group may have ended already.
        let _ = kill_process_group(self.0, signal);
    }
}

/// Dropping it stops the whole group as Ctrl-C would, and waits for that.
pub struct Process {
    leader: Child,
    watchdog: Option<Child>,
    is_stopped: Arc<AtomicBool>,
}

impl Process {
    /// `on_exit` is called, from another thread, if the command ends by itself.
    pub fn start(
        command: &mut Command,
        on_exit: impl FnOnce(ExitStatus) + Send + 'static,
    ) -> io::Result<Self> {
        // Outside the terminal's group, reading from it would suspend the command.
        let leader = command.stdin(Stdio::null()).process_group(0).spawn()?;
        let mut this = Self { leader, watchdog: None, is_stopped: Arc::default() };
        let mut watchdog = Command::new("/bin/sh");
        watchdog.args(["-c", WATCHDOG, "sh", &this.id().to_string()]).process_group(0);
        watchdog.env_clear().env("PATH", "/usr/bin:/bin");
        watchdog.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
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

    fn ends_within(&mut self, patience: Duration) -> bool {
        let clock = Instant::now();
        // A wrapper such as `ros2 run` may end before the node that it started.
        while matches!(self.leader.try_wait(), Ok(None)) || self.group().is_alive() {
            if clock.elapsed() > patience {
                return false;
            }
            std::thread::sleep(Duration::from_millis(10));
        }
        true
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
        for (signal, patience) in ESCALATION {
            self.group().send(signal);
            self.group().send(Signal::CONT);
            if self.ends_within(patience) {
                break;
            }
        }
        if let Some(watchdog) = &mut self.watchdog {
            let _ = watchdog.kill();
            let _ = watchdog.wait();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_group_has_ended_though_nobody_has_reaped_a_member() {
        let mut member = Command::new("sleep").arg("600").process_group(0).spawn().unwrap();
        let group = Group(Pid::from_child(&member));
        let was_alive = group.is_alive();
        group.send(Signal::KILL);
        exit_of(group.0).unwrap();
        assert!(was_alive && !group.is_alive());
        member.wait().unwrap();
    }
}
