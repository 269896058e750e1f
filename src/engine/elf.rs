//! What a linker takes from a shared library.

use std::fs::File;

use object::read::elf::{Dyn, FileHeader, SectionHeader, Sym};
use object::read::{ReadCache, StringTable};
use object::{Endianness, elf};

use super::hash_of;

/// The digest of its machine, soname, needs and dynamic symbols. `None` for any other file.
pub fn interface(file: File) -> Option<blake3::Hash> {
    let data = ReadCache::new(file);
    of::<elf::FileHeader64<Endianness>>(&data)
        .or_else(|| of::<elf::FileHeader32<Endianness>>(&data))
}

fn of<H: FileHeader<Endian = Endianness>>(data: &ReadCache<File>) -> Option<blake3::Hash> {
    let header = H::parse(data).ok()?;
    let endian = header.endian().ok()?;
    let sections =
        header.sections(endian, data).ok().filter(|_| header.e_type(endian) == elf::ET_DYN)?;
    let machine =
        [u32::from(header.e_machine(endian)), header.e_flags(endian)].map(u32::to_le_bytes);
    let mut facts = vec![machine.concat()];

    let (entries, strings) = sections.dynamic(endian, data).ok()??;
    let strings = sections.strings(endian, data, strings).ok()?;
    for entry in entries.iter().filter(|entry| entry.is_string(endian)) {
        let tag: u64 = entry.d_tag(endian).into();
        let text = strings.get(entry.val32(endian)?).ok()?;
        // Every program links the C library anyway.
        if !text.starts_with(b"libc.so.") {
            facts.push([&tag.to_le_bytes(), text].concat());
        }
    }

    let (table, versions) = (
        sections.symbols(endian, data, elf::SHT_DYNSYM).ok()?,
        sections.versions(endian, data).ok()?,
    );
    // In one piece, since the table's own way reads the file again for each name.
    let names = sections.section(table.string_section()).ok()?.data(endian, data).ok()?;
    let names = StringTable::new(names, 0, names.len() as u64);
    let mut symbols = Vec::new();
    for (index, symbol) in table.enumerate() {
        let number = versions.as_ref().map(|it| it.version_index(endian, index));
        let version =
            versions.as_ref().zip(number).and_then(|(it, number)| it.version(number).ok()?);
        let name = symbol.name(endian, names).ok()?;
        let is_needed = symbol.is_undefined(endian);
        // A call into the C library is bound already, and asks nothing of whoever links this one.
        if is_needed && (version.is_some() || name == b"__cxa_finalize") {
            continue;
        }
        // A program keeps its own copy of a variable, but only calls a function.
        let is_code = [elf::STT_FUNC, elf::STT_GNU_IFUNC].contains(&symbol.st_type());
        let size: u64 = if is_code { 0 } else { symbol.st_size(endian).into() };
        let is_hidden = number.is_some_and(|it| it.is_hidden());
        // That copy is read-only and aligned as the original is.
        let home = table.symbol_section(endian, symbol, index).ok().flatten().filter(|_| !is_code);
        let home = home.and_then(|it| sections.section(it).ok()).map(|section| {
            let name = sections.section_name(endian, section).unwrap_or_default();
            let flags: u64 = section.sh_flags(endian).into();
            let is_writable =
                flags & u64::from(elf::SHF_WRITE) != 0 && !name.starts_with(b".data.rel.ro");
            let (address, alignment): (u64, u64) =
                (symbol.st_value(endian).into(), section.sh_addralign(endian).into());
            [is_writable.into(), (address | alignment).trailing_zeros() as u8]
        });
        let [is_writable, alignment] = home.unwrap_or_default();
        let traits = [
            symbol.st_info(),
            symbol.st_other(),
            is_needed.into(),
            is_hidden.into(),
            is_writable,
            alignment,
        ];
        let version = version.map(|it| it.name()).unwrap_or_default();
        symbols.push([name, b"@", version, &traits, &size.to_le_bytes()].concat());
    }
    symbols.sort_unstable();
    Some(hash_of(facts.into_iter().chain(symbols)))
}
