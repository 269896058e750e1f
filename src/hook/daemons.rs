//! The `ros2` daemon as one shell finds it.

use std::fmt::{self, Display};

use serde::{Deserialize, Serialize};

use super::user_state::UserState;
use crate::report::{Result, listed};
use crate::ros::{Listener, Network};
use crate::system::Sealed;

/// The process that a domain's daemon was, when last seen.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct LastSeen(i32);

impl Sealed for LastSeen {
    const HEADER: &str = "devros daemon 1\n";
}

/// Whatever has the port of the daemon that a shell's `ros2` would ask.
#[derive(Debug, Serialize)]
pub struct DaemonStatus {
    /// `None` unless it is the user's own daemon.
    pub process: Option<i32>,
    /// What it has otherwise than the shell.
    pub differences: Vec<String>,
}

impl DaemonStatus {
    /// `None` if nothing has.
    pub(super) fn of(shell: Network<'_>, user_state: &UserState) -> Option<Self> {
        match find(shell, user_state) {
            Listener::Nobody => None,
            Listener::Stranger => Some(Self { process: None, differences: Vec::new() }),
            Listener::Own(daemon) => {
                Some(Self { process: Some(daemon.process), differences: daemon.differences(shell) })
            }
        }
    }

    /// Without the remedy. `None` if it is not known to differ.
    pub fn complaint(&self) -> Option<String> {
        let differences = listed(&self.differences);
        (!self.differences.is_empty())
            .then(|| format!("the ros2 daemon has other settings than this shell ({differences})"))
    }
}

impl Display for DaemonStatus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.process, &self.differences[..]) {
            (None, _) => f.write_str("its port is taken by another user or another program"),
            (Some(process), []) => write!(f, "process {process}, with this shell's settings"),
            (Some(process), differences) => {
                let differences = listed(differences);
                write!(f, "process {process}, with other settings than this shell ({differences})")
            }
        }
    }
}

/// Stops the user's own daemon if its settings are not those of `shell`, and returns what to say.
pub(super) fn stop_if_different(
    shell: Network<'_>,
    user_state: &UserState,
) -> Result<Option<String>> {
    let Listener::Own(daemon) = find(shell, user_state) else { return Ok(None) };
    let differences = daemon.differences(shell);
    if differences.is_empty() {
        return Ok(None);
    }
    daemon.stop()?;
    let differences = listed(&differences);
    Ok(Some(format!("stopped the ros2 daemon, which had other settings ({differences})")))
}

fn find(shell: Network<'_>, user_state: &UserState) -> Listener {
    let Some(domain) = shell.domain() else { return Listener::Nobody };
    let (memo, key) = (user_state.daemons(), blake3::hash(&domain.to_le_bytes()));
    let mut last = None;
    let listener = Listener::of(domain, || {
        last = memo.get(&key).map(|LastSeen(process)| process);
        last
    });
    if let Listener::Own(daemon) = &listener
        && last != Some(daemon.process)
    {
        memo.put(&key, &LastSeen(daemon.process));
    }
    listener
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_record_of_version_1_opens() {
        let sample = include_bytes!("../../tests/formats/daemon-1");
        assert_eq!(LastSeen::unseal(sample), Some(LastSeen(4242)));
    }
}
