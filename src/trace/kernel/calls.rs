//! The calls that the kernel reports, and what each means.

use libc::c_long;

use crate::trace::note::{self, Question};

/// Which arguments name a file.
#[derive(Clone, Copy)]
pub enum Name {
    /// A path.
    Here(usize),
    /// A folder's descriptor, and after it a path.
    At(usize),
    Descriptor(usize),
}

#[derive(Clone, Copy)]
pub enum Call {
    /// With the flags in this argument.
    Open(Name, usize),
    /// With the flags at the start of the structure that this argument points to.
    OpenHow(Name, usize),
    Look(Name),
    /// With the flags in this argument, which say whether to follow a link.
    Stat(Name, usize),
    LookAtLink(Name),
    ReadLink(Name),
    List(Name),
    Enter(Name),
    /// It changes the mode or the times.
    Alter(Name),
    Run(Name),
    /// It fails if something is there.
    Make(Name),
    /// It fails if nothing is there.
    Remove(Name),
    #[cfg_attr(not(target_arch = "x86_64"), expect(dead_code))]
    Replace(Name),
    Move(Name, Name),
    HardLink(Name, Name),
    /// With the letter of its note. The second and third arguments are the address.
    Socket(u8),
    Ask(Question),
    /// After it, a path may mean another file than it does to devros.
    Remount,
}

use Call::*;
use Name::*;

/// Newer than the `libc` of some targets, and the same on all.
const FCHMODAT2: c_long = 452;

#[rustfmt::skip]
pub const CALLS: &[(c_long, Call)] = &[
    (libc::SYS_openat, Open(At(0), 2)),
    (libc::SYS_newfstatat, Stat(At(0), 3)),
    (libc::SYS_statx, Stat(At(0), 2)),
    (libc::SYS_openat2, OpenHow(At(0), 2)),
    (libc::SYS_faccessat, Look(At(0))),
    (libc::SYS_faccessat2, Look(At(0))),
    (libc::SYS_fchmodat, Alter(At(0))),
    (FCHMODAT2, Alter(At(0))),
    (libc::SYS_statfs, Look(Here(0))),
    (libc::SYS_getxattr, Look(Here(0))),
    (libc::SYS_lgetxattr, LookAtLink(Here(0))),
    (libc::SYS_readlinkat, ReadLink(At(0))),
    (libc::SYS_getdents64, List(Descriptor(0))),
    (libc::SYS_chdir, Enter(Here(0))),
    (libc::SYS_execve, Run(Here(0))),
    (libc::SYS_execveat, Run(At(0))),
    (libc::SYS_mkdirat, Make(At(0))),
    (libc::SYS_mknodat, Make(At(0))),
    (libc::SYS_symlinkat, Make(At(1))),
    (libc::SYS_unlinkat, Remove(At(0))),
    (libc::SYS_truncate, Remove(Here(0))),
    (libc::SYS_renameat2, Move(At(0), At(2))),
    (libc::SYS_linkat, HardLink(At(0), At(2))),
    (libc::SYS_connect, Socket(note::CONNECT)),
    (libc::SYS_bind, Socket(note::LISTEN)),
    (libc::SYS_uname, Ask(Question::Uname)),
    (libc::SYS_sched_getaffinity, Ask(Question::Processors)),
    (libc::SYS_chroot, Remount),
    (libc::SYS_mount, Remount),
    (libc::SYS_move_mount, Remount),
    (libc::SYS_open_by_handle_at, Remount),
    (libc::SYS_pivot_root, Remount),
    (libc::SYS_setns, Remount),
    (libc::SYS_umount2, Remount),
    #[cfg(target_arch = "aarch64")] (38, Move(At(0), At(2))),
    #[cfg(target_arch = "x86_64")] (libc::SYS_renameat, Move(At(0), At(2))),
    #[cfg(target_arch = "x86_64")] (libc::SYS_open, Open(Here(0), 1)),
    #[cfg(target_arch = "x86_64")] (libc::SYS_creat, Replace(Here(0))),
    #[cfg(target_arch = "x86_64")] (libc::SYS_stat, Look(Here(0))),
    #[cfg(target_arch = "x86_64")] (libc::SYS_access, Look(Here(0))),
    #[cfg(target_arch = "x86_64")] (libc::SYS_chmod, Alter(Here(0))),
    #[cfg(target_arch = "x86_64")] (libc::SYS_lstat, LookAtLink(Here(0))),
    #[cfg(target_arch = "x86_64")] (libc::SYS_readlink, ReadLink(Here(0))),
    #[cfg(target_arch = "x86_64")] (libc::SYS_getdents, List(Descriptor(0))),
    #[cfg(target_arch = "x86_64")] (libc::SYS_mkdir, Make(Here(0))),
    #[cfg(target_arch = "x86_64")] (libc::SYS_mknod, Make(Here(0))),
    #[cfg(target_arch = "x86_64")] (libc::SYS_symlink, Make(Here(1))),
    #[cfg(target_arch = "x86_64")] (libc::SYS_unlink, Remove(Here(0))),
    #[cfg(target_arch = "x86_64")] (libc::SYS_rmdir, Remove(Here(0))),
    #[cfg(target_arch = "x86_64")] (libc::SYS_rename, Move(Here(0), Here(1))),
    #[cfg(target_arch = "x86_64")] (libc::SYS_link, HardLink(Here(0), Here(1))),
];
