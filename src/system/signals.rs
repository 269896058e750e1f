//! What a process does with a signal, as `/proc` tells.

use rustix::process::{self, Pid, Signal};

use super::read;

pub fn is_caught(process: Pid, signal: Signal) -> bool {
    is_in_mask(process, "SigCgt:", signal)
}

/// Whether this process runs as under `nohup`, which a handler would undo.
pub fn ignores_hangup() -> bool {
    is_in_mask(process::getpid(), "SigIgn:", Signal::HUP)
}

fn is_in_mask(process: Pid, label: &str, signal: Signal) -> bool {
    let is_own = process == process::getpid();
    let name = if is_own { "self".to_owned() } else { process.as_raw_nonzero().to_string() };
    let status = read::head(format!("/proc/{name}/status").as_ref(), 64 << 10);
    let status = String::from_utf8_lossy(&status);
    let mask = status.lines().find_map(|line| line.strip_prefix(label));
    let mask = mask.and_then(|it| u128::from_str_radix(it.trim(), 16).ok());
    mask.is_some_and(|it| it & (1 << (signal.as_raw() - 1)) != 0)
}
