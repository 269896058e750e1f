//! The contents of an entry's files, as encrypted zstd streams. Names and sizes are the manifest's
//! alone, so a stream has nothing to lie about.
//!
//! A large file has a *blob* of its own, with a key that is made of its contents. So an edit that
//! changes one of a package's twenty libraries stores, sends and fetches only that one. The small
//! files follow one another in the entry's *archive*, since a blob for each would cost a block of
//! the disk and a request to the remote.

use std::ffi::OsStr;
use std::fs::Permissions;
use std::io::{self, Read, Write};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use tempfile::{NamedTempFile, TempPath};

use super::blob::{Blob, Measuring, damage};
use super::cipher::{Cipher, Part};
use super::item::{Item, Kind};
use super::manifest::Manifest;
use super::packing::{LEVEL, unpacker};
use crate::engine::hash_of_file;
use crate::relocate::{Root, RootUse, move_file};

/// From this many bytes on, a file has a blob of its own.
const LARGE: u64 = 128 << 10;

/// Files that are packed, and not yet in the store.
pub struct Packed {
    pub archive: (Blob, NamedTempFile),
    pub blobs: Vec<(Blob, TempPath)>,
    pub ciphers: Vec<Cipher>,
}

pub fn pack(
    items: &[Item],
    locate: impl Fn(&Item) -> PathBuf,
    cipher: &Cipher,
    temporary: impl Fn() -> io::Result<NamedTempFile>,
) -> io::Result<Packed> {
    let stream = |files: &[(PathBuf, u64)], cipher: &Cipher| {
        let mut to = temporary()?;
        Ok::<_, io::Error>((write_stream(files, cipher, to.as_file_mut())?, to))
    };
    let (mut small, mut blobs, mut ciphers) = (Vec::new(), Vec::new(), Vec::new());
    for item in items {
        let Kind::File { size, .. } = item.kind else { continue };
        if size < LARGE {
            small.push((locate(item), size));
        } else {
            let cipher = Cipher::of_file(hash_of_file(&locate(item))?);
            let (blob, file) = stream(&[(locate(item), size)], &cipher)?;
            blobs.push((blob, file.into_temp_path()));
            ciphers.push(cipher);
        }
    }
    Ok(Packed { archive: stream(&small, cipher)?, blobs, ciphers })
}

/// Each of the `files` comes with the size that it must have.
fn write_stream(files: &[(PathBuf, u64)], cipher: &Cipher, to: impl Write) -> io::Result<Blob> {
    let mut packer = zstd::Encoder::new(cipher.around(Part::Archive, Measuring::new(to)), LEVEL)?;
    for (path, size) in files {
        let file = fs_err::File::open(path)?.take(size + 1);
        if io::copy(&mut io::BufReader::with_capacity(1 << 16, file), &mut packer)? != *size {
            return Err(damage(format_args!("{} has changed meanwhile", path.display())));
        }
    }
    Ok(packer.finish()?.inner.blob())
}

/// Unpacks into the empty folder `staging`, as for a workspace at `root`. Returns a file that
/// cannot be made to name that root, if there is one.
pub fn unpack<'a>(
    manifest: &'a Manifest,
    archive: impl Read,
    blobs: impl Iterator<Item = io::Result<impl Read>>,
    cipher: &Cipher,
    staging: &Path,
    root: &Root,
) -> io::Result<Option<&'a Path>> {
    let mut contents = Contents::of(cipher.around(Part::Archive, archive))?;
    let mut blobs = blobs.zip(&manifest.ciphers);
    let origin = Root::new(&manifest.footprint.root);
    let (is_moved, mut last_folder) = (origin.path() != root.path(), PathBuf::new());
    for item in manifest.items.iter().filter(|it| !it.is_folder()) {
        let path = item.staged_in(staging);
        if let Some(folder) = path.parent().filter(|it| *it != last_folder) {
            fs_err::create_dir_all(folder)?;
            last_folder = folder.to_owned();
        }
        let fits = match item.kind {
            Kind::File { size, mode, root_use } => {
                let mut file = fs_err::File::create_new(&path)?;
                if size < LARGE {
                    contents.copy(size, &mut file)?;
                } else {
                    let (blob, cipher) = blobs.next().ok_or_else(|| damage("it lacks a file"))?;
                    Contents::of(cipher.around(Part::Archive, blob?))?.copy(size, &mut file)?;
                }
                let fits = !is_moved
                    || root_use == RootUse::Free
                    || (root.is_plain() && move_file(file.file(), root_use, &origin, root)?);
                if !fits && root_use == RootUse::Bytecode {
                    // Python takes an empty one for none, and makes it anew.
                    file.set_len(0)?;
                }
                file.set_permissions(Permissions::from_mode(mode))?;
                fits || root_use == RootUse::Bytecode
            }
            Kind::Link(ref target) => {
                let target = target.as_os_str().as_bytes();
                let new = root.path().as_os_str().as_bytes();
                let target =
                    if is_moved { origin.replace(target, new) } else { Some(target.into()) };
                let link =
                    |it: Vec<u8>| fs_err::os::unix::fs::symlink(OsStr::from_bytes(&it), &path);
                target.map(link).transpose()?.is_some()
            }
            Kind::Folder { .. } => true,
        };
        if !fits {
            return Ok(Some(&item.path));
        }
    }
    Ok(None)
}

struct Contents<'a> {
    stream: Box<dyn Read + 'a>,
    buffer: Vec<u8>,
}

impl<'a> Contents<'a> {
    fn of(archive: impl Read + 'a) -> io::Result<Self> {
        Ok(Self { stream: Box::new(unpacker(archive)?), buffer: vec![0; 1 << 18] })
    }

    /// A failure to read is damage, and one to write is not.
    fn copy(&mut self, mut size: u64, to: &mut impl Write) -> io::Result<()> {
        while size > 0 {
            let length = size.min(self.buffer.len() as u64);
            let block = &mut self.buffer[..length as usize];
            self.stream.read_exact(block).map_err(|_| damage("its files cannot be unpacked"))?;
            to.write_all(block)?;
            size -= length;
        }
        Ok(())
    }
}
