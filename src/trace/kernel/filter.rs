//! The program by which the kernel picks the calls to report.

use std::sync::LazyLock;

use libc::{BPF_ABS, BPF_JEQ, BPF_JGE, BPF_JMP, BPF_LD, BPF_RET, BPF_W};

use super::calls::CALLS;
use super::seccomp::{self, ARCHITECTURE};

/// Before this release, a listener is not told when its last process has ended.
const OLDEST_KERNEL: [u32; 2] = [5, 8];

/// Where `struct seccomp_data` has these.
const NUMBER: u32 = 0;
const ARCHITECTURE_OF_CALL: u32 = 4;

/// From here on, numbers are those of x86's calls with 32-bit pointers.
const FIRST_FOREIGN: u32 = 0x4000_0000;

/// As `struct sock_filter`s. `None` if the kernel cannot watch here.
pub fn filter() -> Option<&'static [u8]> {
    static FILTER: LazyLock<Option<Vec<u8>>> = LazyLock::new(|| {
        let system = rustix::system::uname();
        let release = system.release().to_string_lossy();
        let numbers = release.split(['.', '-']).map_while(|it| it.parse::<u32>().ok());
        (ARCHITECTURE != 0 && numbers.ge(OLDEST_KERNEL) && seccomp::can_listen()).then(program)
    });
    FILTER.as_deref()
}

fn program() -> Vec<u8> {
    let count = CALLS.len() as u8;
    let mut program = vec![
        load(ARCHITECTURE_OF_CALL),
        jump(BPF_JEQ, ARCHITECTURE, 0, count + 5),
        load(NUMBER),
        jump(BPF_JGE, FIRST_FOREIGN, count + 3, 0),
        // A ring would pass both watchers by. Programs fall back on plain calls.
        jump(BPF_JEQ, libc::SYS_io_uring_setup as u32, 0, 1),
        answer(libc::SECCOMP_RET_ERRNO | libc::ENOSYS as u32),
    ];
    for (&(number, _), left) in CALLS.iter().zip((1..=count).rev()) {
        program.push(jump(BPF_JEQ, number as u32, left, 0));
    }
    program.extend([answer(libc::SECCOMP_RET_ALLOW), answer(libc::SECCOMP_RET_USER_NOTIF)]);
    program.concat()
}

fn load(offset: u32) -> Vec<u8> {
    instruction(BPF_LD | BPF_W | BPF_ABS, offset, [0, 0])
}

/// Skips `if_so` instructions if the comparison holds, and otherwise `if_not`.
fn jump(comparison: u32, value: u32, if_so: u8, if_not: u8) -> Vec<u8> {
    instruction(BPF_JMP | comparison, value, [if_so, if_not])
}

fn answer(action: u32) -> Vec<u8> {
    instruction(BPF_RET, action, [0, 0])
}

fn instruction(code: u32, value: u32, skips: [u8; 2]) -> Vec<u8> {
    [&(code as u16).to_ne_bytes()[..], &skips, &value.to_ne_bytes()].concat()
}
