//! Reading the many small files of a tree, which is most of what activation costs.

use std::path::Path;

use rustix::fs::{Mode, OFlags};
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
    let bytes = match opened.and_then(|file| rustix::io::read(file, &mut buffer)) {
        Ok(length) if length < buffer.len() => Some(buffer[..length].to_vec()),
        Err(Errno::NOENT | Errno::NOTDIR) => None,
        _ => read::bytes(path, LIMIT)?,
    };
    Ok(bytes.map(|bytes| match encoding_rs::Encoding::for_bom(&bytes) {
        Some((encoding, _)) => encoding.decode(&bytes).0.into_owned().into_bytes(),
        None => bytes,
    }))
}
