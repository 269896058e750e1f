//! Whether a library looks for others by `$ORIGIN`, which through a link is the link's folder.

use std::fs::File;
use std::path::Path;

use object::read::ReadCache;
use object::read::elf::{Dyn, FileHeader};
use object::{Endianness, elf};

pub fn is_used_by(library: &Path) -> bool {
    // Opening a named pipe would wait.
    let Some(Ok(file)) = library.is_file().then(|| File::open(library)) else { return false };
    let data = ReadCache::new(file);
    names_origin::<elf::FileHeader64<Endianness>>(&data)
        .or_else(|| names_origin::<elf::FileHeader32<Endianness>>(&data))
        // A library without section headers cannot be read this way.
        .unwrap_or_else(|| crate::system::read::head(library, 4) == elf::ELFMAG)
}

fn names_origin<H: FileHeader<Endian = Endianness>>(data: &ReadCache<File>) -> Option<bool> {
    let header = H::parse(data).ok()?;
    let endian = header.endian().ok()?;
    let sections = header.sections(endian, data).ok()?;
    let (entries, strings) = sections.dynamic(endian, data).ok()??;
    let strings = sections.strings(endian, data, strings).ok()?;
    let mut paths = entries
        .iter()
        .filter(|entry| entry.is_string(endian))
        .map(|entry| strings.get(entry.val32(endian)?).ok());
    Some(paths.any(|path| path.is_none_or(|path| path.contains(&b'$'))))
}
