//! A bundle as a `.tar.zst`, in which nothing depends on who made it, when or where.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::fs::Permissions;
use std::io::{self, Read, Write};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use tar::{Builder, EntryType, Header};

use super::access;
use super::ledger::{self, Item, Ledger};
use crate::report::{Error, Result, printable};
use crate::system::write::Mode;
use crate::system::{Sealed, read};

/// The start of 2000. tar warns of a time of zero.
const TIME: u64 = 946_684_800;

/// What a file turns out to be.
pub enum Found {
    /// A bundle as devros wrote it.
    Untouched,
    /// A bundle that somebody has changed, with the first sign of that.
    Changed(String),
    Other,
}

pub fn examine(file: &Path) -> Found {
    let attempt = || -> io::Result<Found> {
        let mut archive = tar::Archive::new(zstd::Decoder::new(read::open(file)?)?);
        let mut entries = archive.entries()?;
        let Some(first) = entries.next().transpose()? else { return Ok(Found::Other) };
        let (is_as_written, mut sealed) = (is_as_written(first.header()), Vec::new());
        if *first.path()? == *ledger::FILE {
            first.take(ledger::LIMIT.0 << 20).read_to_end(&mut sealed)?;
        }
        let Some(ledger) = Ledger::parse(&sealed) else { return Ok(Found::Other) };
        let difference = first_difference(entries, &ledger).and_then(|found| {
            // tar stops at two empty blocks, and another archive may have been put behind them.
            let mut rest = Vec::new();
            archive.into_inner().take(1024).read_to_end(&mut rest)?;
            let is_repacked = !is_as_written || rest != [0; 512];
            Ok(found.or(is_repacked.then(|| "it has been packed again".into())))
        });
        let difference = difference.unwrap_or_else(|it| Some(format!("it cannot be read: {it}")));
        Ok(difference.map_or(Found::Untouched, Found::Changed))
    };
    if file.is_file() { attempt().unwrap_or(Found::Other) } else { Found::Other }
}

fn first_difference(
    entries: tar::Entries<impl Read>,
    ledger: &Ledger,
) -> io::Result<Option<String>> {
    let mut missing = HashSet::<_>::from_iter(ledger.iter().map(|(path, _)| path));
    missing.extend(ledger.folders());
    for entry in entries {
        let mut entry = entry?;
        let (path, header) = (entry.path()?.into_owned(), entry.header().clone());
        let is_listed = match header.entry_type() {
            EntryType::Regular => {
                let digest = blake3::Hasher::new().update_reader(&mut entry)?.finalize();
                ledger.has(&path, Item::File(digest.into()))
            }
            EntryType::Symlink => {
                let digest = blake3::hash(&entry.link_name_bytes().unwrap_or_default());
                ledger.has(&path, Item::Link(digest.into()))
            }
            kind => kind == EntryType::Directory,
        };
        if !missing.remove(&*path) || !is_listed || !is_as_written(&header) {
            return Ok(Some(format!("{} was added or changed", printable(path))));
        }
    }
    Ok(missing.into_iter().min().map(|path| format!("{} was removed", printable(path))))
}

/// Whether it has the owner and the time that [`header`] gives. tar writes others.
fn is_as_written(header: &Header) -> bool {
    [header.mtime(), header.uid(), header.gid()].map(io::Result::ok) == [TIME, 0, 0].map(Some)
        && header.username_bytes().is_some_and(<[u8]>::is_empty)
}

/// Returns whether it did. A file that has these very bytes is left alone.
pub fn write(file: &Path, staged: &Path, ledger: &Ledger) -> Result<bool> {
    let attempt = || -> io::Result<bool> {
        let folder = file.parent().unwrap_or(file);
        fs_err::create_dir_all(folder)?;
        let earlier = file.metadata().map_or(0, |it| access::withheld(&it));
        let withheld = ledger.private.of_whole() | earlier;
        let mode = Permissions::from_mode(Mode::Plain as u32 & !withheld);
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
    let private = &ledger.private;
    let mut first = header(EntryType::Regular, 0o644 & !private.of_whole(), sealed.len() as u64);
    tar.append_data(&mut first, ledger::FILE, &sealed[..])?;
    for (path, item) in ledger.all() {
        let above = path.ancestors().skip(usize::from(item != Item::Other));
        let above = above.filter(|it| !it.as_os_str().is_empty());
        for folder in Vec::from_iter(above.take_while(|it| folders.insert(*it))).iter().rev() {
            let mode = private.mode(folder, 0o700);
            tar.append_data(&mut header(EntryType::Directory, mode, 0), folder, io::empty())?;
        }
        if let Item::Link(_) = item {
            append_link(&mut tar, path, fs_err::read_link(staged.join(path))?.as_os_str())?;
        } else if let Item::File(_) = item {
            let file = fs_err::File::open(staged.join(path))?;
            let found = file.metadata()?;
            let mode = private.mode(path, found.permissions().mode());
            tar.append_data(&mut header(EntryType::Regular, mode, found.len()), path, file)?;
        }
    }
    tar.into_inner()
}

/// With its target to the letter, as the ledger has it. `append_link` would tidy a short one.
fn append_link(tar: &mut Builder<impl Write>, path: &Path, target: &OsStr) -> io::Result<()> {
    let mut header = header(EntryType::Symlink, 0o777, 0);
    match header.set_link_name_literal(target.as_bytes()) {
        Ok(()) => tar.append_data(&mut header, path, io::empty()),
        Err(_too_long) => tar.append_link(&mut header, path, target),
    }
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
