//! Reading the many small files of a tree, which is most of what activation costs.

use std::os::fd::OwnedFd;
use std::path::Path;

use rustix::fs::{FileType, Mode, OFlags};
use rustix::io::Errno;

use crate::report::Result;
use crate::system::read::{self, Limit};

const LIMIT: Limit = Limit(4);

/// The file's bytes without a byte-order mark, or `None` if there is no such file.
pub(super) fn read(path: &Path) -> Result<Option<Vec<u8>>> {
    let mut buffer = [0; 4096];
    let flags = OFlags::RDONLY | OFlags::CLOEXEC | OFlags::NONBLOCK;
    let opened = rustix::fs::open(path, flags, Mode::empty());
    // One short read is a whole file. Whatever else happens is left to the careful reader.
    let is_regular = |file: &OwnedFd| {
        rustix::fs::fstat(file).is_ok_and(|it| FileType::from_raw_mode(it.st_mode).is_file())
    };
    let bytes = match opened.and_then(|file| Ok((rustix::io::read(&file, &mut buffer)?, file))) {
        Ok((length, _)) if (1..buffer.len()).contains(&length) => Some(buffer[..length].to_vec()),
        // A pipe reads as empty too.
        Ok((0, file)) if is_regular(&file) => Some(Vec::new()),
        Err(Errno::NOENT | Errno::NOTDIR) => None,
        _ => read::bytes(path, LIMIT)?,
    };
    Ok(bytes.map(|bytes| match encoding_rs::Encoding::for_bom(&bytes) {
        Some((encoding, _)) => encoding.decode(&bytes).0.into_owned().into_bytes(),
        None => bytes,
    }))
}
