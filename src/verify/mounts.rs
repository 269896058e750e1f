//! A mount namespace of this process's own, in which other folders can stand at the workspace's
//! paths while every other process goes on seeing the real ones.

use std::io;
use std::path::Path;

use nix::mount::{MsFlags, mount};
use nix::sched::{CloneFlags, unshare};
use rustix::process::{getegid, geteuid};
use rustix::thread::{CapabilitySet, CapabilitySets, set_capabilities};

pub struct Namespace {
    /// Whether it took a user namespace, which gives this process every capability.
    has_own_users: bool,
}

impl Namespace {
    /// It must be entered before a second thread starts. `None` where that is not allowed, as in
    /// most containers.
    pub fn enter() -> Option<Self> {
        let has_own_users = unshare(CloneFlags::CLONE_NEWNS).is_err();
        if has_own_users {
            let (user, group) = (geteuid().as_raw(), getegid().as_raw());
            // Ubuntu lets any process make the namespace, and then denies it every use of that.
            let restriction = "/proc/sys/kernel/apparmor_restrict_unprivileged_userns";
            if crate::system::read::head(restriction.as_ref(), 1) == b"1" {
                return None;
            }
            unshare(CloneFlags::CLONE_NEWUSER | CloneFlags::CLONE_NEWNS).ok()?;
            std::fs::write("/proc/self/setgroups", "deny").ok()?;
            std::fs::write("/proc/self/uid_map", format!("{user} {user} 1")).ok()?;
            std::fs::write("/proc/self/gid_map", format!("{group} {group} 1")).ok()?;
        }
        let this = Self { has_own_users };
        let flags = MsFlags::MS_REC | MsFlags::MS_SLAVE;
        mount(None::<&str>, "/", None::<&str>, flags, None::<&str>).ok().map(|()| this)
    }

    pub(super) fn cover(&self, folder: &Path, with: &Path) -> io::Result<()> {
        Ok(mount(Some(with), folder, None::<&str>, MsFlags::MS_BIND, None::<&str>)?)
    }
}

/// A build's programs reach their log through this process, which they may not while it can do more
/// than they can.
impl Drop for Namespace {
    fn drop(&mut self) {
        if self.has_own_users {
            let none = CapabilitySet::empty();
            let sets = CapabilitySets { effective: none, permitted: none, inheritable: none };
            let _ = set_capabilities(None, sets);
        }
    }
}
