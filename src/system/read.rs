//! Reading files that people wrote: bounded in size, and tolerant of how editors save them.

use std::io::{self, Read};
use std::path::Path;

use fs_err::os::unix::fs::OpenOptionsExt;
use rustix::fs::OFlags;

use crate::report::{Error, Result};

/// The largest size accepted for one kind of file, in MiB.
#[derive(Debug, Clone, Copy)]
pub struct Limit(pub u64);

/// The file's bytes, or `None` if there is no such file.
pub fn bytes(path: &Path, Limit(mebibytes): Limit) -> Result<Option<Vec<u8>>> {
    let file = match open(path) {
        Ok(file) => file,
        Err(error) if is_absent(&error) => return Ok(None),
        Err(error) => return Err(error.into()),
    };
    let metadata = file.metadata()?;
    if !metadata.is_file() {
        return Err(Error::in_file(path, "not a regular file").help("replace or remove it"));
    }
    let limit = mebibytes << 20;
    if metadata.len() > limit {
        return Err(Error::in_file(path, format_args!("larger than the limit of {mebibytes} MiB"))
            .help("check that this is the right file, or make it smaller"));
    }
    let mut bytes = Vec::with_capacity(usize::try_from(metadata.len()).unwrap_or(0) + 1);
    file.take(limit).read_to_end(&mut bytes)?;
    Ok(Some(bytes))
}

/// The bytes of a file that a tool or the kernel wrote. Empty if it cannot be had within the limit.
pub fn or_empty(path: &Path, limit: Limit) -> Vec<u8> {
    bytes(path, limit).ok().flatten().unwrap_or_default()
}

/// [`or_empty`] as text, for files in which only the ASCII matters.
pub fn lossy(path: &Path, limit: Limit) -> String {
    String::from_utf8_lossy(&or_empty(path, limit)).into_owned()
}

/// At most the first `length` bytes. Empty if it is no regular file that can be read.
pub fn head(path: &Path, length: u64) -> Vec<u8> {
    let mut bytes = Vec::new();
    let file = open(path).ok().filter(|file| file.metadata().is_ok_and(|it| it.is_file()));
    let _ = file.map(|file| file.take(length).read_to_end(&mut bytes));
    bytes
}

/// Whether `path` is a regular file, and no link to one, with these very contents.
pub fn holds(path: &Path, contents: &[u8]) -> bool {
    let length = contents.len() as u64;
    path.symlink_metadata().is_ok_and(|found| found.is_file() && found.len() == length)
        && head(path, length) == contents
}

pub fn open(path: &Path) -> io::Result<fs_err::File> {
    // Without `NONBLOCK`, opening a named pipe would wait for a writer.
    let flags = OFlags::NONBLOCK.bits().cast_signed();
    fs_err::OpenOptions::new().read(true).custom_flags(flags).open(path)
}

/// The file as text: UTF-8, or UTF-16 if a byte-order mark says so, with `\n` line ends.
pub fn text(path: &Path, limit: Limit) -> Result<Option<String>> {
    bytes(path, limit)?.map(|bytes| as_text(path, &bytes)).transpose()
}

/// The same, of bytes that have come from `path`.
pub fn as_text(path: &Path, bytes: &[u8]) -> Result<String> {
    let (text, encoding, malformed) = encoding_rs::UTF_8.decode(bytes);
    if malformed {
        let line = text.lines().position(|line| line.contains('\u{fffd}')).unwrap_or(0) + 1;
        return Err(Error::at(path, line, format_args!("not valid {}", encoding.name()))
            .help("save the file as UTF-8"));
    }
    Ok(text.replace("\r\n", "\n"))
}

/// Whether the error only says that nothing is at the path.
pub fn is_absent(error: &io::Error) -> bool {
    matches!(error.kind(), io::ErrorKind::NotFound | io::ErrorKind::NotADirectory)
}

/// Goes through a file of any size until a block `is_it`. Each block starts with the last `overlap`
/// bytes of the one before. A file that cannot be read has no block.
pub fn any_block(path: &Path, overlap: usize, mut is_it: impl FnMut(&[u8]) -> bool) -> bool {
    let Ok(file) = open(path) else { return false };
    let mut block = Vec::with_capacity(overlap + (1 << 18));
    while (&file).take(1 << 18).read_to_end(&mut block).is_ok_and(|length| length > 0) {
        if is_it(&block) {
            return true;
        }
        block.drain(..block.len().saturating_sub(overlap));
    }
    false
}
