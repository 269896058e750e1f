//! The three requests of seccomp that devros makes. No crate offers them without a C library.
#![allow(unsafe_code)]

use std::os::fd::{AsRawFd, BorrowedFd, FromRawFd, OwnedFd};

#[cfg(target_arch = "x86_64")]
pub const ARCHITECTURE: u32 = 0xc000_003e;
#[cfg(target_arch = "aarch64")]
pub const ARCHITECTURE: u32 = 0xc000_00b7;
#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
pub const ARCHITECTURE: u32 = 0;

/// `SECCOMP_IOCTL_NOTIF_RECV` and `SECCOMP_IOCTL_NOTIF_SEND`.
const RECEIVE: u32 = 0xc050_2100;
const SEND: u32 = 0xc018_2101;

/// A call that the kernel is holding up: `struct seccomp_notif`.
#[derive(Default)]
#[repr(C)]
pub struct Held {
    id: u64,
    pub thread: u32,
    flags: u32,
    pub number: i32,
    pub architecture: u32,
    instruction: u64,
    pub arguments: [u64; 6],
}

/// `None` if the caller has been killed meanwhile.
pub fn receive(listener: BorrowedFd) -> Option<Held> {
    let mut held = Held::default();
    // SAFETY: the request's number has the size of `Held`, which is all that the kernel writes.
    let result = unsafe { libc::ioctl(listener.as_raw_fd(), RECEIVE as _, &raw mut held) };
    (result == 0).then_some(held)
}

/// Lets the call go on. Returns whether its caller was still waiting.
pub fn release(listener: BorrowedFd, held: &Held) -> bool {
    let flags = libc::SECCOMP_USER_NOTIF_FLAG_CONTINUE as u32;
    let answer = libc::seccomp_notif_resp { id: held.id, val: 0, error: 0, flags };
    // SAFETY: the request's number has the size of the answer, which the kernel only reads.
    unsafe { libc::ioctl(listener.as_raw_fd(), SEND as _, &raw const answer) == 0 }
}

/// Whether a process that devros starts could have a listener. It cannot under an emulator, or
/// under a filter that has one already, as on WSL with mirrored networking.
pub fn can_listen() -> bool {
    let attempt = || {
        let code = (libc::BPF_RET | libc::BPF_K) as u16;
        let mut allow = libc::sock_filter { code, jt: 0, jf: 0, k: libc::SECCOMP_RET_ALLOW };
        let program = libc::sock_fprog { len: 1, filter: &raw mut allow };
        let (mode, flags) = (libc::SECCOMP_SET_MODE_FILTER, libc::SECCOMP_FILTER_FLAG_NEW_LISTENER);
        // SAFETY: both calls change only this thread, which then ends. The kernel copies the
        // program, and the descriptor that it returns is nobody else's.
        unsafe {
            libc::prctl(libc::PR_SET_NO_NEW_PRIVS, 1_u64, 0_u64, 0_u64, 0_u64);
            let file = libc::syscall(libc::SYS_seccomp, mode, flags, &raw const program);
            (file >= 0).then(|| OwnedFd::from_raw_fd(file as i32)).is_some()
        }
    };
    std::thread::Builder::new().spawn(attempt).is_ok_and(|it| it.join().unwrap_or(false))
}
