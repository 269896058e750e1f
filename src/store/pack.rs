//! The entries of one package's commands, as they travel to a remote and back.
//!
//! A package has hundreds of commands, and most are quicker to run than to ask a server about. So
//! their entries go into one *pack*, without their large files. A build that has commands to run
//! fetches the pack, looks each up at home, and fetches a large file only for a hit.

use std::io::{self, BufReader, Read, Seek, Write};

use tempfile::NamedTempFile;

use super::blob::{Blob, Measuring, damage};
use super::cover::Cover;
use super::handle::Store;
use super::key::Label;
use super::local::{Entry, Local};
use super::remote::{Remote, is_lost_or_spoilt};
use super::stub::Stub;
use crate::system::Sealed;

const HEADER: &[u8] = b"devros pack 1\n";
/// In bytes. Entries that do not fit are left out.
pub const LARGEST: u64 = 256 << 20;
const LARGEST_PART: u64 = 16 << 20;

pub struct Pack {
    pub blob: Blob,
    /// Open at its start.
    pub file: NamedTempFile,
    /// The large files that its entries name.
    pub needs: Vec<Blob>,
    pub entries: usize,
}

/// After its header, a pack has for each entry a stub, a manifest and an archive, each after its
/// length. `sign` is given each stub that has no signature.
pub fn write(local: &Local, entries: &[Entry], sign: impl Fn(&Stub) -> Stub) -> io::Result<Pack> {
    let mut file = local.temporary()?;
    let (mut to, mut needs) = (Measuring::new(io::BufWriter::new(file.as_file())), Vec::new());
    let (mut size, mut count) = (0, 0);
    to.write_all(HEADER)?;
    // The others have been evicted.
    for (parts, blobs) in entries.iter().filter_map(|it| parts_of(local, it, &sign).ok()) {
        size += parts.iter().map(|it| 8 + it.len() as u64).sum::<u64>();
        if size + HEADER.len() as u64 > LARGEST {
            break;
        }
        for part in parts {
            to.write_all(&(part.len() as u64).to_le_bytes())?;
            to.write_all(&part)?;
        }
        needs.extend(blobs);
        count += 1;
    }
    to.flush()?;
    let blob = to.blob();
    file.rewind().map(|()| Pack { blob, file, needs, entries: count })
}

fn parts_of(
    local: &Local,
    entry: &Entry,
    sign: impl Fn(&Stub) -> Stub,
) -> io::Result<([Vec<u8>; 3], Vec<Blob>)> {
    let stub = entry.stub()?;
    let manifest = entry.manifest(&stub)?;
    let (Cover { archive, blobs, .. }, mut files) = (Cover::split(&manifest)?.0, Vec::new());
    let is_whole = blobs.iter().all(|it| local.blob_file(it).exists());
    if !is_whole || archive.size.max(stub.manifest.size) > LARGEST_PART {
        return Err(damage("it is too large, or not all there"));
    }
    entry.archive(&archive)?.read_to_end(&mut files)?;
    let stub = if stub.signature.is_some() { stub } else { sign(&stub) };
    Ok(([stub.seal()?, manifest, files], blobs))
}

/// Adds those of a pack's entries that are new and `is_trusted`.
pub fn read(local: &Local, pack: impl Read, is_trusted: impl Fn(&Stub) -> bool) -> io::Result<()> {
    let mut pack = BufReader::new(pack);
    let mut header = [0; HEADER.len()];
    if pack.read_exact(&mut header).is_err() || header != HEADER {
        return Err(damage("it has another format"));
    }
    while let Some(stub) = part(&mut pack)? {
        let stub = Stub::unseal(&stub).ok_or_else(|| damage("a stub cannot be read"))?;
        let (manifest, files) = part(&mut pack)?.zip(part(&mut pack)?).unwrap_or_default();
        if !is_trusted(&stub) {
            continue;
        }
        stub.manifest.copy(&manifest[..], io::sink())?;
        let Cover { label, archive, .. } = Cover::split(&manifest)?.0;
        if label.is_of_a_command() && local.entry(&label, &stub).stub().is_err() {
            let mut file = local.temporary()?;
            archive.copy(&files[..], &mut file)?;
            local.put(&label, &stub, &manifest, file)?;
        }
    }
    Ok(())
}

impl Store {
    /// Brings home the commands of the package with this `label`: those of its `restored` entry, and
    /// those that were pushed last. Adds each pack to those that are `known`, which are not fetched.
    pub fn fetch_commands(
        &self,
        label: Label,
        restored: Option<&str>,
        known: &mut Vec<Blob>,
        goes_on: &dyn Fn(u64) -> bool,
    ) {
        let Some(remote) = self.remote() else { return };
        let restored = restored.and_then(|name| self.local.named(name).stub().ok());
        let is_trusted = |stub: &Stub| self.distrust(stub).is_none();
        let fetch = || -> io::Result<()> {
            let mut packs = remote.patiently(goes_on).index(&label.of_packs())?.0;
            packs.retain(|it| is_trusted(it) && it.manifest.size <= LARGEST);
            let own = packs
                .iter()
                .find(|it| restored.as_ref().is_some_and(|to| to.identity == it.identity));
            for &Stub { manifest: pack, .. } in own.into_iter().chain(packs.first()) {
                if !known.contains(&pack) {
                    let file = remote.patiently(goes_on).fetch(pack, self.local.temporary()?)?;
                    read(&self.local, file.reopen()?, is_trusted)?;
                    known.push(pack);
                }
            }
            Ok(())
        };
        self.bear(remote, fetch(), goes_on);
    }

    /// Fetches those of an entry's large files that a pack has left out.
    pub(super) fn fetch_lacking(&self, blobs: &[Blob], goes_on: &dyn Fn(u64) -> bool) {
        for blob in blobs.iter().filter(|it| !self.local.blob_file(it).exists()) {
            let Some(remote) = self.remote() else { return };
            let fetch = || {
                let file = remote.patiently(goes_on).fetch(*blob, self.local.temporary()?)?;
                self.local.put_blob(blob, file.into_temp_path())
            };
            self.bear(remote, fetch(), goes_on);
        }
    }

    /// What a remote has lost or spoilt only has a command run.
    fn bear(&self, remote: &Remote, outcome: io::Result<()>, goes_on: &dyn Fn(u64) -> bool) {
        if let Err(error) = outcome
            && !is_lost_or_spoilt(&error)
        {
            self.give_up(remote, &error, !goes_on(0));
        }
    }
}

/// `None` at the end.
fn part(pack: &mut impl Read) -> io::Result<Option<Vec<u8>>> {
    let (mut length, mut bytes) = ([0; 8], Vec::new());
    match pack.read_exact(&mut length) {
        Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => return Ok(None),
        outcome => outcome?,
    }
    pack.take(u64::from_le_bytes(length).min(LARGEST_PART)).read_to_end(&mut bytes)?;
    Ok(Some(bytes))
}
