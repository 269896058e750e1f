//! A bundle as a `.tar.zst`, in which nothing depends on who made it, when or where.

use std::collections::HashSet;
use std::fs::Permissions;
use std::io::{self, Read, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use tar::{Builder, EntryType, Header};

use super::ledger::{self, Item, Ledger};
use super::staging::plain_mode;
use crate::report::{Error, Result};
use crate::system::write::Mode;
use crate::system::{Sealed, read};

/// The start of 2000. tar warns of a time of zero.
const TIME: u64 = 946_684_800;

/// Whether its first file is a bundle's ledger.
pub fn is_bundle(file: &Path) -> bool {
    let opening = || -> io::Result<bool> {
        let unpacked = zstd::Decoder::new(read::open(file)?)?.take(1 << 20);
        let mut archive = tar::Archive::new(unpacked);
        let Some(mut first) = archive.entries()?.next().transpose()? else { return Ok(false) };
        let mut header = [0; Ledger::HEADER.len()];
        first.read_exact(&mut header)?;
        Ok(*first.path()? == *ledger::FILE && header == Ledger::HEADER.as_bytes())
    };
    file.is_file() && opening().unwrap_or(false)
}

/// Returns whether it did. A file that has these very bytes is left alone.
pub fn write(file: &Path, staged: &Path, ledger: &Ledger) -> Result<bool> {
    let attempt = || -> io::Result<bool> {
        let folder = file.parent().unwrap_or(file);
        fs_err::create_dir_all(folder)?;
        let mode = Permissions::from_mode(Mode::Plain as u32);
        let new =
            tempfile::Builder::new().prefix(".devros-").permissions(mode).tempfile_in(folder)?;
        let mut packer = zstd::Encoder::new(new.as_file(), zstd::DEFAULT_COMPRESSION_LEVEL)?;
        packer.include_checksum(true)?;
        pack(packer, staged, ledger)?.finish()?;
        let differs = Item::at(file)? != Item::at(new.path())?;
        if differs {
            new.persist(file)?;
        }
        Ok(differs)
    };
    attempt().map_err(|error| Error::from(error).note(format_args!("writing {}", file.display())))
}

fn pack<W: Write>(to: W, staged: &Path, ledger: &Ledger) -> io::Result<W> {
    let (mut tar, mut folders, sealed) = (Builder::new(to), HashSet::new(), ledger.seal()?);
    let mut first = header(EntryType::Regular, 0o644, sealed.len() as u64);
    tar.append_data(&mut first, ledger::FILE, &sealed[..])?;
    for (path, item) in ledger.iter() {
        let above = path.ancestors().skip(1).filter(|it| !it.as_os_str().is_empty());
        for folder in Vec::from_iter(above.take_while(|it| folders.insert(*it))).iter().rev() {
            tar.append_data(&mut header(EntryType::Directory, 0o755, 0), folder, io::empty())?;
        }
        if let Item::Link(_) = item {
            let target = fs_err::read_link(staged.join(path))?;
            tar.append_link(&mut header(EntryType::Symlink, 0o777, 0), path, target)?;
        } else {
            let file = fs_err::File::open(staged.join(path))?;
            let found = file.metadata()?;
            let mode = plain_mode(found.permissions().mode());
            tar.append_data(&mut header(EntryType::Regular, mode, found.len()), path, file)?;
        }
    }
    tar.into_inner()
}

fn header(kind: EntryType, mode: u32, size: u64) -> Header {
    let mut header = Header::new_gnu();
    header.set_entry_type(kind);
    header.set_mode(mode);
    header.set_size(size);
    header.set_uid(0);
    header.set_gid(0);
    header.set_mtime(TIME);
    header
}
