//! A process group: signalling it, and finding out who is still in it.

use std::path::Path;

use rustix::process::{Pid, Signal, kill_process_group, test_kill_process_group};

use crate::system::{guard, read};

#[derive(Clone, Copy)]
pub struct Group(pub(super) Pid);

pub(super) struct Member {
    pub id: u32,
    pub name: String,
    pub ignores_interrupts: bool,
}

impl Group {
    /// What a terminal does at Ctrl-C. A suspended process is also woken, to act on it.
    pub fn interrupt(self) {
        self.send(Signal::INT);
        self.send(Signal::CONT);
    }

    pub fn pause_during(self, wait: impl FnOnce()) {
        self.send(Signal::STOP);
        wait();
        self.send(Signal::CONT);
    }

    pub(super) fn send(self, signal: Signal) {
        // The group may have ended already.
        let _ = kill_process_group(self.0, signal);
    }

    /// Those that are alive, or `None` if the group has ended. Without `/proc` the list is empty.
    pub(super) fn members(self) -> Option<Vec<Member>> {
        test_kill_process_group(self.0).ok()?;
        let all = guard::entries(Path::new("/proc")).filter_map(|process| self.member(&process));
        let mut all = Vec::from_iter(all);
        // In a container whose first process reaps no orphans, the dead stay in their group for good.
        let has_dead = all.extract_if(.., |(_, is_dead)| *is_dead).count() > 0;
        (!all.is_empty() || !has_dead).then(|| all.into_iter().map(|it| it.0).collect())
    }

    /// The process that has this folder of `/proc`, if it is in the group, and whether it is dead.
    fn member(self, process: &Path) -> Option<(Member, bool)> {
        let id = process.file_name()?.to_str()?.parse().ok()?;
        let stat = read::head(&process.join("stat"), 1024);
        let stat = String::from_utf8_lossy(&stat);
        let (name, fields) = stat.split_once(" (")?.1.rsplit_once(") ")?;
        let fields = Vec::from_iter(fields.split(' '));
        let [state, group, threads, ignored] = [0, 2, 17, 30].map(|at| fields.get(at).copied());
        if group?.parse() != Ok(self.0.as_raw_nonzero()) {
            return None;
        }
        let ignores_interrupts =
            ignored?.parse::<u64>().ok()? & 1 << (Signal::INT.as_raw() - 1) != 0;
        Some((
            Member { id, name: name.into(), ignores_interrupts },
            state? == "Z" && threads? == "1",
        ))
    }
}

#[cfg(test)]
mod tests {
    use std::os::unix::process::CommandExt;
    use std::process::Command;

    use rustix::process::{WaitId, WaitIdOptions, waitid};

    use super::*;

    #[test]
    fn a_group_has_ended_though_nobody_has_reaped_a_member() {
        let mut member = Command::new("sleep").arg("600").process_group(0).spawn().unwrap();
        let group = Group(Pid::from_child(&member));
        let before = group.members().map(|all| Vec::from_iter(all.iter().map(|it| it.id)));
        group.send(Signal::KILL);
        waitid(WaitId::Pid(group.0), WaitIdOptions::EXITED | WaitIdOptions::NOWAIT).unwrap();
        assert_eq!(before, Some(vec![member.id()]));
        assert!(group.members().is_none());
        member.wait().unwrap();
    }
}
