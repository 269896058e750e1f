//! What an ELF file says of folders: its `RUNPATH`, and whether it hides anything.
//!
//! A `RUNPATH` lies among other strings, so it cannot grow. A portable build gives it [`room`]: an
//! entry that leads nowhere, and shrinks by as much as the others grow.

use std::fs::File;

use object::read::archive::ArchiveFile;
use object::read::elf::{Dyn, FileHeader, SectionHeader};
use object::read::{ReadCache, ReadRef};
use object::{Endianness, elf};

use super::Root;

/// Nothing can be under this, so the loader passes it over.
const ROOM: &str = "/dev/null/room-for-other-folders";
const FILLER: u8 = b'_';

/// Sections that are compressed, though no flag says so.
const PACKED: [&[u8]; 3] = [b".gnu.lto_", b".nv_fatbin", b".zdebug"];

type Wide = elf::FileHeader64<Endianness>;
type Narrow = elf::FileHeader32<Endianness>;

/// The entry to add to a `RUNPATH`.
pub fn room() -> String {
    format!("{ROOM}{}", char::from(FILLER).to_string().repeat(2000))
}

pub fn is_room(entry: &[u8]) -> bool {
    entry.starts_with(ROOM.as_bytes())
}

#[derive(Debug, Default)]
pub struct Linkage {
    /// The `RUNPATH`, or else the `RPATH`, and where it starts in the file.
    pub run_path: Vec<u8>,
    pub offset: u64,
    /// The names of the libraries that it needs.
    pub needed: Vec<Vec<u8>>,
}

impl Linkage {
    /// Empty for any file but a dynamically linked one.
    pub fn of(file: &File) -> Self {
        Self::read(&ReadCache::new(file)).unwrap_or_default()
    }

    fn read<'a>(data: impl ReadRef<'a>) -> Option<Self> {
        Self::read_as::<Wide>(data).or_else(|| Self::read_as::<Narrow>(data))
    }

    fn read_as<'a, H: FileHeader<Endian = Endianness>>(data: impl ReadRef<'a>) -> Option<Self> {
        let header = H::parse(data).ok()?;
        let endian = header.endian().ok()?;
        let sections = header.sections(endian, data).ok()?;
        let (entries, table) = sections.dynamic(endian, data).ok()??;
        let start: u64 = sections.section(table).ok()?.sh_offset(endian).into();
        let strings = sections.strings(endian, data, table).ok()?;
        let mut this = Self::default();
        for entry in entries.iter().filter(|it| it.is_string(endian)) {
            let text = strings.get(entry.val32(endian)?).ok()?.to_vec();
            match entry.tag32(endian)? {
                elf::DT_NEEDED => this.needed.push(text),
                elf::DT_RPATH | elf::DT_RUNPATH => {
                    this.offset = start.checked_add(entry.d_val(endian).into())?;
                    this.run_path = text;
                }
                _ => {}
            }
        }
        Some(this)
    }

    /// The `RUNPATH` for the root `new`, at its present length. `None` if it has too little room.
    pub fn moved(&self, root: &Root, new: &[u8]) -> Option<Vec<u8>> {
        if !self.has_room() {
            return self.padded(root.replace(&self.unpadded(), new)?);
        }
        let mut moved = root.replace(&self.run_path, new)?;
        let start = memchr::memmem::find(&moved, ROOM.as_bytes())? + ROOM.len();
        let filled = moved[start..].iter().take_while(|&&it| it == FILLER).count();
        let wanted = (filled + self.run_path.len()).checked_sub(moved.len())?;
        moved.splice(start..start + filled, vec![FILLER; wanted]);
        Some(moved)
    }

    /// The same for every root that it has been moved to. `root` is replaced with `mark`.
    pub fn neutral(&self, root: &Root, mark: &[u8]) -> Option<Vec<u8>> {
        if self.has_room() { self.moved(root, mark) } else { root.replace(&self.unpadded(), mark) }
    }

    fn has_room(&self) -> bool {
        memchr::memmem::find(&self.run_path, ROOM.as_bytes()).is_some()
    }

    /// Without room, a `RUNPATH` keeps its length by repeating its last slash. What follows that
    /// must stay where it is, since it may be a symbol's name too.
    fn padded(&self, mut new: Vec<u8>) -> Option<Vec<u8>> {
        let slash =
            memchr::memrchr(b'/', &new).filter(|&at| self.run_path.ends_with(&new[at..]))?;
        new.splice(slash..slash, vec![b'/'; self.run_path.len().checked_sub(new.len())?]);
        Some(new)
    }

    fn unpadded(&self) -> Vec<u8> {
        let (before, last) =
            self.run_path.split_at(memchr::memrchr(b'/', &self.run_path).unwrap_or(0));
        let end = before.iter().rposition(|&it| it != b'/').map_or(0, |at| at + 1);
        [&before[..end], last].concat()
    }

    /// The bytes that make `new` the `RUNPATH`, written at its offset. `None` if it does not fit.
    ///
    /// The last name of the old one stays behind the new one's end, as the linker may have made it
    /// serve as a symbol's name too.
    pub fn replaced(&self, new: &[u8]) -> Option<Vec<u8>> {
        let room = self.run_path.iter().rposition(|it| b"/:".contains(it))?;
        Some([new, &vec![0; room.checked_sub(new.len())? + 1]].concat())
    }
}

/// Whether it is an object, or an archive of objects, in which a search would miss a path.
pub fn is_packed(file: &File) -> bool {
    let data = &ReadCache::new(file);
    let Ok(archive) = ArchiveFile::parse(data) else { return has_packed_section(data) };
    archive.members().flatten().map(|it| it.file_range()).any(|(offset, size)| {
        // One cache for all the members would grow with the archive.
        has_packed_section(ReadCache::new(file).range(offset, size))
    })
}

fn has_packed_section<'a>(data: impl ReadRef<'a>) -> bool {
    let is_packed =
        |it: &Section| it.is_compressed || PACKED.iter().any(|name| it.name.starts_with(name));
    // LLVM's bitcode packs its strings bit by bit.
    data.read_bytes_at(0, 4) == Ok(b"BC\xc0\xde") || sections(data).iter().any(is_packed)
}

pub fn has_debug_information(file: &File) -> bool {
    let is_it = |it: &Section| it.name.starts_with(b".debug_") || it.name.starts_with(b".zdebug_");
    sections(&ReadCache::new(file)).iter().any(is_it)
}

/// The read-only data of a program or library, which has its string literals. Empty if it is larger
/// than `most` bytes.
pub fn constants(file: &File, most: u64) -> Vec<u8> {
    let data = &ReadCache::new(file);
    let range = sections(data).iter().find(|it| it.name == b".rodata").and_then(|it| it.range);
    let range = range.filter(|&(_, size)| size <= most);
    range
        .and_then(|(offset, size)| data.read_bytes_at(offset, size).ok())
        .unwrap_or_default()
        .into()
}

struct Section<'a> {
    name: &'a [u8],
    is_compressed: bool,
    /// Its offset and size.
    range: Option<(u64, u64)>,
}

/// None unless it is an ELF file.
fn sections<'a>(data: impl ReadRef<'a>) -> Vec<Section<'a>> {
    fn of<'a, H>(data: impl ReadRef<'a>) -> Option<Vec<Section<'a>>>
    where
        H: FileHeader<Endian = Endianness>,
    {
        let header = H::parse(data).ok()?;
        let endian = header.endian().ok()?;
        let table = header.sections(endian, data).ok()?;
        let sections = table.iter().map(|section| Section {
            name: table.section_name(endian, section).unwrap_or_default(),
            is_compressed: section.sh_flags(endian).into() & u64::from(elf::SHF_COMPRESSED) != 0,
            range: section.file_range(endian),
        });
        Some(sections.collect())
    }
    of::<Wide>(data).or_else(|| of::<Narrow>(data)).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::sample::Index;

    use super::*;
    use crate::system::fuzzing;

    proptest! {
        #![proptest_config(fuzzing())]

        /// The changes go where a program has its tables: at the start and at the end.
        #[test]
        #[cfg(target_os = "linux")]
        fn what_is_read_of_an_altered_program_lies_inside_it(
            changes in prop::collection::vec((any::<Index>(), any::<bool>(), any::<u8>()), 0..24),
        ) {
            let mut bytes = std::fs::read("/bin/sh").unwrap();
            for (at, is_near_the_end, byte) in &changes {
                let (size, at) = (bytes.len(), at.index(8192));
                bytes[if *is_near_the_end { size - 1 - at } else { at }] = *byte;
            }
            has_packed_section(&bytes[..]);
            let linkage = Linkage::read(&bytes[..]).unwrap_or_default();
            prop_assert!(bytes[linkage.offset as usize..].starts_with(&linkage.run_path));
            prop_assert!(!changes.is_empty() || !linkage.needed.is_empty());
        }
    }

    #[test]
    fn a_run_path_keeps_its_length_for_as_long_as_there_is_room() {
        let run_path = format!("{ROOM}____:/ws/a:/ws/b").into_bytes();
        let (linkage, root) =
            (Linkage { run_path, ..Linkage::default() }, Root::new("/ws".as_ref()));
        let moved = |new: &str| linkage.moved(&root, new.as_bytes());
        assert_eq!(moved("/w"), Some(format!("{ROOM}______:/w/a:/w/b").into()));
        assert_eq!(moved("/wsab"), Some(format!("{ROOM}:/wsab/a:/wsab/b").into()));
        assert_eq!(moved("/wsabc"), None);
    }

    #[test]
    fn a_run_path_without_room_moves_to_a_root_that_is_no_longer_and_back() {
        let of = |run_path: &[u8]| Linkage { run_path: run_path.into(), ..Linkage::default() };
        let [long, short] = ["/work", "/w"].map(|it| Root::new(it.as_ref()));
        let (old, new) = (of(b"/work/a/lib:/work/b/lib"), of(b"/w/a/lib:/w/b///////lib"));
        assert_eq!(old.moved(&long, b"/w").as_ref(), Some(&new.run_path));
        assert_eq!(new.moved(&short, b"/work").as_ref(), Some(&old.run_path));
        assert_eq!(old.neutral(&long, b"@").unwrap(), new.neutral(&short, b"@").unwrap());
        assert_eq!(old.moved(&long, b"/works"), None);
    }

    #[test]
    fn a_new_run_path_spares_the_name_that_a_symbol_may_share() {
        let linkage = Linkage { run_path: b"/ws/build/core".into(), ..Linkage::default() };
        assert_eq!(linkage.replaced(b"$ORIGIN"), Some(b"$ORIGIN\0\0\0".into()));
        assert_eq!(linkage.replaced(b"$ORIGIN/.."), None);
    }
}
