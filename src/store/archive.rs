//! The contents of an entry's files: one after another in the manifest's order, in one encrypted
//! zstd stream. Names and sizes are the manifest's alone, so the archive has nothing to lie about.

use std::ffi::OsStr;
use std::fs::Permissions;
use std::io::{self, Read, Write};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use super::blob::{Blob, Measuring, damage};
use super::cipher::{Cipher, Part};
use super::item::{Item, Kind};
use super::manifest::Manifest;
use super::packing::unpacker;
use crate::relocate::{Root, Tie, move_file};

pub fn pack(
    items: &[Item],
    locate: impl Fn(&Item) -> PathBuf,
    cipher: &Cipher,
    to: impl Write,
) -> io::Result<Blob> {
    let mut packer = zstd::Encoder::new(cipher.around(Part::Archive, Measuring::new(to)), 1)?;
    for item in items {
        if let Kind::File { size, .. } = item.kind {
            let file = fs_err::File::open(locate(item))?.take(size + 1);
            if io::copy(&mut io::BufReader::with_capacity(1 << 16, file), &mut packer)? != size {
                return Err(damage(format_args!("{} has changed meanwhile", item.path.display())));
            }
        }
    }
    Ok(packer.finish()?.inner.blob())
}

/// Unpacks into the empty folder `staging`, as for a workspace at `root`. Returns a file that
/// cannot be made to name that root, if there is one.
pub fn unpack<'a>(
    manifest: &'a Manifest,
    archive: impl Read,
    cipher: &Cipher,
    staging: &Path,
    root: &Root,
) -> io::Result<Option<&'a Path>> {
    let mut contents = Contents::of(cipher.around(Part::Archive, archive))?;
    let origin = Root::new(&manifest.footprint.root);
    let (is_moved, mut last_folder) = (origin.path() != root.path(), PathBuf::new());
    for item in manifest.items.iter().filter(|it| !it.is_folder()) {
        let path = item.staged_in(staging);
        if let Some(folder) = path.parent().filter(|it| *it != last_folder) {
            fs_err::create_dir_all(folder)?;
            last_folder = folder.to_owned();
        }
        let fits = match item.kind {
            Kind::File { size, mode, tie } => {
                let mut file = fs_err::File::create_new(&path)?;
                contents.copy(size, &mut file)?;
                let fits = !is_moved
                    || tie == Tie::Free
                    || (root.is_plain() && move_file(file.file(), tie, &origin, root)?);
                if !fits && tie == Tie::Bytecode {
                    // Python takes an empty one for none, and makes it anew.
                    file.set_len(0)?;
                }
                file.set_permissions(Permissions::from_mode(mode))?;
                fits || tie == Tie::Bytecode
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
