//! Running a program beyond a command such as `sudo` or `docker compose exec`.
//!
//! Such a command may pass on neither variables nor signals, and others can read its command line.
//! So it starts a second devros, which meets the first at a socket in a private folder. The outer one
//! sends a sealed message with its length, and then a byte for each signal that it gets. The inner
//! one runs the program, and answers with its wait status.

mod inner;
mod outer;

use std::fs::File;
use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{ExitCode, ExitStatus};

pub use inner::Inner;
pub use outer::Meeting;

/// Calls `open` with a path of the socket in `folder` that is short enough for an address.
fn at_socket<T>(folder: &Path, open: impl FnOnce(&Path) -> io::Result<T>) -> io::Result<T> {
    const LONGEST: usize = 100;
    let path = folder.join("socket");
    if path.as_os_str().len() <= LONGEST {
        return open(&path);
    }
    let folder = File::open(folder)?;
    open(format!("/proc/self/fd/{}/socket", folder.as_raw_fd()).as_ref())
}

/// As a shell gives it.
fn exit_code(status: ExitStatus) -> ExitCode {
    let code = status.code().or_else(|| Some(128 + status.signal()?));
    code.and_then(|code| u8::try_from(code).ok()).map_or(ExitCode::FAILURE, ExitCode::from)
}
