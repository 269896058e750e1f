//! Whether the library alone sees all that a program does. That matters only where the kernel
//! cannot watch, and the answer may be no for a program that is in fact in sight.

use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::{LazyLock, Mutex};

use foldhash::HashMap;
use memchr::memmem;
use object::read::ReadCache;
use object::read::elf::{FileHeader, SectionTable, Sym};
use object::{Endianness, elf};

use crate::system::{locked, read};

/// The functions of the C library that come to files or to the machine past its stand-ins.
#[rustfmt::skip]
const UNSEEN_CALLS: &[&str] = &[
    "dlmopen", "dlopen", "execveat", "fts64_open", "fts_open", "ftw", "ftw64", "get_nprocs",
    "getdents64", "getdirentries", "getdirentries64", "gethostname", "getpwnam", "getpwnam_r",
    "getpwuid", "getpwuid_r", "nftw", "nftw64", "open_by_handle_at",
    "sched_getaffinity", "uname", "wordexp",
];

/// The C library, and those that programs have without asking. They reach no file of a build.
const RUNTIME: [&str; 11] = [
    "ld-",
    "libc-",
    "libc.",
    "libdl",
    "libm-",
    "libm.",
    "libpthread",
    "librt",
    "libgcc_s.",
    "libselinux.",
    "libstdc++.",
];

type Sections<'a> = SectionTable<'a, elf::FileHeader64<Endianness>, &'a ReadCache<std::fs::File>>;

pub fn is_libc(library: &Path) -> bool {
    let name = library.file_name().unwrap_or_default().to_string_lossy();
    RUNTIME.iter().any(|start| name.starts_with(start))
}

/// Go calls the kernel without the C library, even where it is linked to that.
pub fn is_go(program: &Path) -> bool {
    with_sections(program, |sections, endian, _| {
        sections.section_by_name(endian, b".go.buildinfo").map(drop)
    })
    .is_some()
}

/// Whether a program or library leaves every call to the library's stand-ins.
pub fn is_plain(file: &Path) -> bool {
    type Key = (PathBuf, [i64; 2]);
    static KNOWN: LazyLock<Mutex<HashMap<Key, bool>>> = LazyLock::new(Mutex::default);
    if is_libc(file) {
        return true;
    }
    let Ok(found) = file.metadata() else { return false };
    let key = (file.to_owned(), [found.ctime(), found.ctime_nsec()]);
    *locked(&KNOWN).entry(key).or_insert_with(|| {
        imports_any(file, UNSEEN_CALLS) == Some(false)
            && !read::any_block(file, 64, calls_the_kernel)
    })
}

/// Whether a program asks for the time or for chance itself.
pub fn may_vary(program: &Path) -> bool {
    #[rustfmt::skip]
    const CALLS: &[&str] = &[
        "_ZNSt13random_device9_M_getvalEv", "_ZNSt6chrono3_V212system_clock3nowEv", "arc4random",
        "arc4random_buf", "clock_gettime", "getentropy", "getrandom", "gettimeofday", "time",
        "timespec_get", "uuid_generate", "uuid_generate_random",
    ];
    imports_any(program, CALLS) != Some(false)
}

fn imports_any(file: &Path, calls: &[&str]) -> Option<bool> {
    with_sections(file, |sections, endian, data| {
        let table = sections.symbols(endian, data, elf::SHT_DYNSYM).ok()?;
        let imports = table.iter().filter(|symbol| symbol.is_undefined(endian));
        let mut names = imports.filter_map(|symbol| table.symbol_name(endian, symbol).ok());
        Some(names.any(|name| calls.iter().any(|it| it.as_bytes() == name)))
    })
}

/// Whether the bytes may have the instruction for a system call.
fn calls_the_kernel(code: &[u8]) -> bool {
    if cfg!(target_arch = "aarch64") {
        return memmem::find(code, &0xd400_0001_u32.to_le_bytes()).is_some();
    }
    // Its two bytes also turn up by chance. A real one follows the loading of its number.
    let loads_a_number = |bytes: &[u8]| {
        matches!(bytes, [0xb8, _, 0 | 1, 0, 0] | [0x48, 0x89, 0xf8, ..] | [0x6a, _, 0x58, ..])
    };
    memmem::find_iter(code, b"\x0f\x05")
        .any(|at| code[at.saturating_sub(56)..at].windows(5).any(loads_a_number))
}

fn with_sections<T>(
    file: &Path,
    look: impl for<'a> FnOnce(Sections<'a>, Endianness, &'a ReadCache<std::fs::File>) -> Option<T>,
) -> Option<T> {
    let data = ReadCache::new(read::open(file).ok()?.into_file());
    let header = elf::FileHeader64::<Endianness>::parse(&data).ok()?;
    let endian = header.endian().ok()?;
    look(header.sections(endian, &data).ok()?, endian, &data)
}
