//! The command's standard input: a terminal of its own, at which nobody types.
//!
//! Ctrl-C goes to a whole process group. A launcher such as `ros2 launch` relies on that only if its
//! input is a terminal. Otherwise it passes the signal on, and each node is interrupted a second
//! time, in the middle of its shutdown. The user's terminal will not do as the input, since reading
//! it from another group would suspend the command.

use std::io;
use std::os::fd::OwnedFd;

use rustix::fs::{Mode, OFlags, open};
use rustix::pty::{grantpt, ptsname, unlockpt};
use rustix::termios::{LocalModes, OptionalActions, SpecialCodeIndex, tcgetattr, tcsetattr};

pub struct Input {
    /// For the command. A read of it ends at once, as one of `/dev/null` does.
    pub terminal: OwnedFd,
    /// Once this is closed, the other is no terminal any more.
    pub keyboard: OwnedFd,
}

impl Input {
    pub fn open() -> io::Result<Self> {
        let flags = OFlags::NOCTTY | OFlags::CLOEXEC;
        let keyboard = open("/dev/ptmx", flags | OFlags::RDWR, Mode::empty())?;
        grantpt(&keyboard)?;
        unlockpt(&keyboard)?;
        let terminal = open(ptsname(&keyboard, [])?, flags | OFlags::RDONLY, Mode::empty())?;
        let mut modes = tcgetattr(&terminal)?;
        modes.local_modes.remove(LocalModes::ICANON);
        modes.special_codes[SpecialCodeIndex::VMIN] = 0;
        modes.special_codes[SpecialCodeIndex::VTIME] = 0;
        tcsetattr(&terminal, OptionalActions::Now, &modes)?;
        Ok(Self { terminal, keyboard })
    }
}
