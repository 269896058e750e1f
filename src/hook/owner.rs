//! Which shell a record or a request belongs to. The name of its file says so.

use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;

use rustix::io::Errno;
use rustix::process::Pid;

/// `SPACE-OWNER-DIGEST`, where a subshell's record has the owner 0.
pub fn record_name(owner: Option<u32>, digest: &blake3::Hash) -> String {
    format!("{}-{}-{:.16}", process_space(), owner.unwrap_or(0), digest.to_hex())
}

/// `SPACE-OWNER`.
pub fn mailbox_name(shell: u32) -> String {
    format!("{}-{shell}", process_space())
}

/// The process id of the shell that a file belongs to, unless that is in another process space.
pub fn owner(name: &OsStr, space: &str) -> Option<i32> {
    name.to_str()?.strip_prefix(space)?.split('-').nth(1)?.parse().ok()
}

/// Tells apart the machines and containers that share a home folder but not their process ids.
pub fn process_space() -> String {
    let mut hasher = blake3::Hasher::new();
    hasher.update(rustix::system::uname().nodename().to_bytes());
    hasher.update(fs::read_link("/proc/self/ns/pid").unwrap_or_default().as_os_str().as_bytes());
    format!("{:.8}", hasher.finalize().to_hex())
}

pub fn is_alive(process: i32) -> bool {
    let Some(process) = Pid::from_raw(process.max(0)) else { return false };
    rustix::process::test_kill_process(process) != Err(Errno::SRCH)
}
