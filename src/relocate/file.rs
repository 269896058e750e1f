//! How one file names its root, and making it name another.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::ops::Range;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::elf::{self, Linkage};
use super::{Root, bytecode};

/// A larger file is never held whole, and so is not taken for text.
const LARGEST_TEXT: u64 = 16 << 20;

/// How gzip, zip, xz, zstd, bzip2 and lz4 open.
const COMPRESSED: [&[u8]; 6] =
    [b"\x1f\x8b", b"PK\x03\x04", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd", b"BZh", b"\x04\x22\x4d\x18"];

/// How programs, libraries and archives of objects open.
const COMPILED: [&[u8]; 2] = [b"\x7fELF", b"!<arch>"];

/// Stands for the root in a digest. No text has it.
const NO_ROOT: &[u8] = b"\0";

/// How a file names the root that built it. Manifests store it, so the variants keep their places.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum RootUse {
    /// It does not name the root.
    Free,
    Text,
    RunPath,
    Bytecode,
    /// It names the root in a way that cannot be rewritten.
    Bound,
    /// It is compressed, so there is no telling.
    Hidden,
}

/// One look through a file.
pub struct Survey {
    file: File,
    pub root_use: RootUse,
    /// Empty unless it is text.
    pub text: Vec<u8>,
    pub is_compiled: bool,
    linkage: Linkage,
}

impl Survey {
    pub fn of(path: &Path, root: &Root) -> io::Result<Self> {
        let (file, _) = fs_err::File::open(path)?.into_parts();
        let (size, mut head) = (file.metadata()?.len(), Vec::new());
        let length = if size <= LARGEST_TEXT { size } else { 8 };
        head.reserve_exact(length as usize);
        (&file).take(length).read_to_end(&mut head)?;
        if size <= LARGEST_TEXT && is_text(&head) {
            let root_use = if root.is_in(&head) {
                root.replace(&head, NO_ROOT).map_or(RootUse::Bound, |_| RootUse::Text)
            } else {
                RootUse::Free
            };
            return Ok(Self {
                file,
                root_use,
                text: head,
                is_compiled: false,
                linkage: Linkage::default(),
            });
        }
        let linkage = Linkage::of(&file);
        let occurrences = if size <= LARGEST_TEXT {
            root.occurrences(&head).count()
        } else {
            count_in_stream(&file, root)?
        };
        let root_use = match occurrences {
            0 if COMPRESSED.iter().any(|it| head.starts_with(it)) => RootUse::Hidden,
            1.. if path.extension().is_some_and(|it| it == "pyc") => RootUse::Bytecode,
            _ if occurrences > root.occurrences(&linkage.run_path).count() => RootUse::Bound,
            1.. if linkage.neutral(root, NO_ROOT).is_none() => RootUse::Bound,
            _ if elf::is_packed(&file) => RootUse::Hidden,
            0 => RootUse::Free,
            1.. => RootUse::RunPath,
        };
        let is_compiled = COMPILED.iter().any(|it| head.starts_with(it));
        Ok(Self { file, root_use, text: Vec::new(), is_compiled, linkage })
    }

    /// Where the loader may look for the libraries that it needs.
    pub fn libraries(&self) -> impl Iterator<Item = PathBuf> {
        let folders = self.linkage.run_path.split(|&it| it == b':').map(OsStr::from_bytes);
        folders.flat_map(|folder| {
            self.linkage.needed.iter().map(move |it| Path::new(folder).join(OsStr::from_bytes(it)))
        })
    }

    /// A digest that stays the same when the file is moved. `None` unless moving rewrites it.
    pub fn neutral_digest(&self, root: &Root) -> io::Result<Option<blake3::Hash>> {
        match (self.root_use, self.linkage.neutral(root, NO_ROOT)) {
            (RootUse::Text, _) => Ok(root.replace(&self.text, NO_ROOT).map(|it| blake3::hash(&it))),
            (RootUse::RunPath, Some(run_path)) => {
                let (mut hasher, start) = (blake3::Hasher::new(), self.linkage.offset);
                copy(&self.file, 0..start, &mut hasher)?;
                hasher.update(&run_path);
                let end = start + self.linkage.run_path.len() as u64;
                copy(&self.file, end..u64::MAX, &mut hasher)?;
                Ok(Some(hasher.finalize()))
            }
            _ => Ok(None),
        }
    }
}

/// Rewrites a file that is open for reading and writing. Returns whether it could.
pub fn move_file(mut file: &File, root_use: RootUse, from: &Root, to: &Root) -> io::Result<bool> {
    let whole = || -> io::Result<Option<Vec<u8>>> {
        let mut bytes = Vec::new();
        copy(file, 0..LARGEST_TEXT + 1, &mut bytes)?;
        Ok(Some(bytes).filter(|it| it.len() as u64 <= LARGEST_TEXT))
    };
    let new = match root_use {
        RootUse::Free => return Ok(true),
        RootUse::Text => whole()?.and_then(|text| from.replace(&text, to.bytes())),
        RootUse::Bytecode => whole()?.and_then(|code| bytecode::moved(&code, from, to)),
        RootUse::RunPath => {
            let linkage = Linkage::of(file);
            let Some(new) = linkage.moved(from, to.bytes()) else { return Ok(false) };
            return file.write_all_at(&new, linkage.offset).map(|()| true);
        }
        RootUse::Bound | RootUse::Hidden => None,
    };
    let Some(new) = new else { return Ok(false) };
    file.rewind()?;
    file.write_all(&new)?;
    file.set_len(new.len() as u64).map(|()| true)
}

pub fn is_text(bytes: &[u8]) -> bool {
    let is_printable = |&it: &u8| it >= b' ' || it.is_ascii_whitespace() || it == 0x1b;
    // Whole blocks, so that the compiler can compare many bytes at once.
    bytes.chunks(256).all(|block| block.iter().fold(true, |all, it| all & is_printable(it)))
        && std::str::from_utf8(bytes).is_ok()
}

fn copy(mut file: &File, range: Range<u64>, to: &mut impl Write) -> io::Result<()> {
    file.seek(io::SeekFrom::Start(range.start))?;
    io::copy(&mut file.take(range.end - range.start), to).map(drop)
}

fn count_in_stream(mut file: &File, root: &Root) -> io::Result<usize> {
    let (mut window, mut count) = (Vec::new(), 0);
    file.rewind()?;
    while file.take(1 << 20).read_to_end(&mut window)? > 0 {
        count += root.occurrences(&window).count();
        // Too little to hold the root, but it may start there.
        window.drain(..window.len().saturating_sub(root.bytes().len().saturating_sub(1)));
    }
    Ok(count)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn root_use(contents: &[u8]) -> RootUse {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(file.path(), contents).unwrap();
        Survey::of(file.path(), &Root::new("/my/ws".as_ref())).unwrap().root_use
    }

    #[test]
    fn only_text_may_name_the_root_freely() {
        assert_eq!(root_use(b"at /my/ws/a\n"), RootUse::Text);
        assert_eq!(root_use(b"at /my/wsa\n"), RootUse::Free);
        assert_eq!(root_use(b"at /not/my/ws/a\n"), RootUse::Bound);
        assert_eq!(root_use(b"\x08/my/ws/a"), RootUse::Bound);
        assert_eq!(root_use(b"\0/my/wsand the next string"), RootUse::Bound);
        assert_eq!(root_use(b"\x1f\x8b\x08"), RootUse::Hidden);
    }

    #[test]
    fn a_root_is_found_across_the_blocks_of_a_large_file() {
        let mut large = vec![b' '; 17 << 20];
        assert_eq!(root_use(&large), RootUse::Free);
        large[(3 << 20) - 2..][..6].copy_from_slice(b"/my/ws");
        assert_eq!(root_use(&large), RootUse::Bound);
    }
}
