//! The preloaded library, as a file that programs can load.

use std::io::Write;
use std::path::Path;
use std::sync::LazyLock;

use super::memory_file::MemoryFile;

const BYTES: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/preload.so"));

/// It is kept in memory. So it needs no folder that allows execution, and its path has none of the
/// blanks and colons at which the loader splits `LD_PRELOAD`. `None` if programs cannot be watched.
pub fn path() -> Option<&'static Path> {
    static LIBRARY: LazyLock<Option<MemoryFile>> = LazyLock::new(|| {
        let mut library = MemoryFile::new("devros-preload").ok().filter(|_| !BYTES.is_empty())?;
        library.file.write_all(BYTES).ok().map(|()| library)
    });
    LIBRARY.as_ref().map(|library| &*library.path)
}
