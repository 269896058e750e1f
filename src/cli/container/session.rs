//! The variables that a terminal's session began with. Without the hook, any other may have been typed.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use crate::system::Environment;
use crate::system::read::{self, Limit};

/// Those of the session's leader. Empty if that cannot be read, or is devros itself.
pub fn first_variables() -> Environment {
    // After the program's name come its state, its parent, its group and its session.
    let status = read::lossy("/proc/self/stat".as_ref(), Limit(1));
    let leader = status.rsplit_once(") ").and_then(|(_, fields)| fields.split(' ').nth(3));
    let Some(leader) = leader.filter(|&it| status.split(' ').next() != Some(it)) else {
        return Environment::default();
    };
    let records = read::or_empty(format!("/proc/{leader}/environ").as_ref(), Limit(16));
    let pairs = records.split(|&byte| byte == 0).filter_map(|record| {
        let (name, value) = record.split_at(record.iter().position(|&byte| byte == b'=')?);
        Some((OsStr::from_bytes(name), OsStr::from_bytes(&value[1..])))
    });
    pairs.collect()
}
