//! Files that are on no disk, and that only this user's processes can open.

use std::fs::File;
use std::io;
use std::ops::Range;
use std::path::PathBuf;

pub struct MemoryFile {
    pub file: File,
    /// It leads to the file until this is dropped.
    pub path: PathBuf,
}

#[cfg(target_os = "linux")]
impl MemoryFile {
    pub fn new(name: &str) -> io::Result<Self> {
        use std::os::fd::AsRawFd;

        use rustix::fs::{MemfdFlags, SealFlags, fcntl_add_seals, memfd_create};

        let file = File::from(memfd_create(name, MemfdFlags::CLOEXEC | MemfdFlags::ALLOW_SEALING)?);
        // A program that has mapped it would die if it shrank.
        fcntl_add_seals(&file, SealFlags::SHRINK)?;
        // In a container, `/proc` may count processes in another way than this process does.
        let path = fs_err::canonicalize("/proc/self")?.join(format!("fd/{}", file.as_raw_fd()));
        Ok(Self { file, path })
    }

    /// Gives this part's memory back, where the kernel can.
    pub fn release(&self, part: Range<u64>) {
        use rustix::fs::{FallocateFlags, fallocate};

        let flags = FallocateFlags::PUNCH_HOLE | FallocateFlags::KEEP_SIZE;
        let _ = fallocate(&self.file, flags, part.start, part.end - part.start);
    }
}

#[cfg(not(target_os = "linux"))]
impl MemoryFile {
    pub fn new(_: &str) -> io::Result<Self> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub fn release(&self, _: Range<u64>) {}
}
