//! The preloaded library, as a file that programs can load.

use std::path::PathBuf;

/// It is kept in memory. So it needs no folder that allows execution, and its path has none of the
/// blanks and colons at which the loader splits `LD_PRELOAD`.
#[cfg(target_os = "linux")]
pub fn path() -> Option<PathBuf> {
    use std::fs::File;
    use std::io::Write;
    use std::os::fd::AsRawFd;
    use std::sync::OnceLock;

    use rustix::fs::{MemfdFlags, memfd_create};

    const BYTES: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/preload.so"));
    static FILE: OnceLock<Option<File>> = OnceLock::new();

    let file = FILE.get_or_init(|| {
        let mut file = File::from(memfd_create("devros-preload", MemfdFlags::CLOEXEC).ok()?);
        file.write_all(BYTES).ok().filter(|()| !BYTES.is_empty()).map(|()| file)
    });
    // In a container, `/proc` may count processes in another way than this process does.
    let own = std::path::Path::new("/proc/self").canonicalize().ok()?;
    Some(own.join(format!("fd/{}", file.as_ref()?.as_raw_fd())))
}

#[cfg(not(target_os = "linux"))]
pub fn path() -> Option<PathBuf> {
    None
}
