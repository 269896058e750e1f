//! Finding an entry that holds here: in the local store first, and then on the remote.

use std::collections::HashSet;
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::archive;
use super::blob::{Blob, damage, is_damage};
use super::cipher::Cipher;
use super::cover::Cover;
use super::handle::{Store, Trouble};
use super::key::{Key, Label};
use super::local::Entry;
use super::manifest::Manifest;
use super::miss::Miss;
use super::packing;
use super::remote::{Remote, is_lost_or_spoilt};
use super::stub::Stub;
use crate::cache::Receipt;
use crate::engine::{Checkout, Difference, History};
use crate::report::{Error, printable};

/// Of a key's entries, how many are tried by their witnesses, and how many of those are read.
const MOST_TRIED: usize = 512;
const MOST_READ: usize = 32;
/// To find the nearest entry, how many differences are counted in each.
const MOST_COUNTED: usize = 50;

pub struct Hit {
    pub manifest: Manifest,
    /// The entry's inputs, as they are here.
    pub history: History,
    pub receipt: Receipt,
    pub is_fetched: bool,
}

/// An entry whose inputs hold here.
struct Opened {
    manifest: Manifest,
    history: History,
    archive: Blob,
    blobs: Vec<Blob>,
    secret: blake3::Hash,
    cipher: Cipher,
}

impl Opened {
    fn hit(self, stub: &Stub, name: String, is_fetched: bool) -> Hit {
        let receipt = stub.receipt(name, self.secret);
        Hit { manifest: self.manifest, history: self.history, receipt, is_fetched }
    }
}

/// The build that is to have the files.
pub trait Destination {
    /// An empty folder to unpack into.
    fn staging(&self) -> io::Result<PathBuf>;
    fn is_stopped(&self) -> bool;
    /// How many bytes of an entry's files have come, of how many.
    fn fetching(&self, done: u64, all: u64);
}

pub struct Lookup<'a> {
    store: &'a Store,
    key: &'a Key,
    label: Label,
    checkout: &'a Checkout<'a>,
    /// `None` in a dry run, which writes nothing anywhere.
    destination: Option<&'a dyn Destination>,
    /// Whether the nearest entry is worth finding.
    explains: bool,
    /// The manifests that have been ruled out.
    tried: HashSet<Blob>,
    /// How many entries have passed their witnesses.
    read: usize,
    pub miss: Miss,
    /// The inputs that have ruled entries out.
    pub witnesses: Vec<PathBuf>,
}

impl<'a> Lookup<'a> {
    pub fn new(
        store: &'a Store,
        key: &'a Key,
        checkout: &'a Checkout<'a>,
        destination: Option<&'a dyn Destination>,
        explains: bool,
    ) -> Self {
        let (tried, read, miss, witnesses) = Default::default();
        Self {
            store,
            key,
            label: key.label(),
            checkout,
            destination,
            explains,
            tried,
            read,
            miss,
            witnesses,
        }
    }

    /// With a destination, the hit's files have been unpacked.
    pub fn run(&mut self) -> Option<Hit> {
        // A remote has the entries of commands in packs.
        if self.label.is_of_a_command() {
            return self.search_local();
        }
        let hit = self.search_local().or_else(|| self.search_remote(self.store.remote()?));
        if hit.is_none() && self.explains && matches!(self.miss, Miss::NoEntry) {
            let others = self.store.local.entries_of(&self.key.package).into_iter().take(MOST_READ);
            for Cover { label, .. } in others.filter_map(|entry| entry.cover().ok()) {
                if label != self.label && !label.is_of_tests() {
                    self.miss.consider(Miss::Key(self.key.differences_from(&label)));
                }
            }
        }
        hit
    }

    fn search_local(&mut self) -> Option<Hit> {
        let store = self.store;
        for entry in store.local.entries(&self.label).into_iter().take(MOST_TRIED) {
            match self.try_local(&entry) {
                Ok(None) => {}
                Ok(hit) => return hit,
                Err(error) if is_damage(&error) => {
                    self.warn_of_damage(
                        "store's",
                        &error,
                        "`devros store verify` checks the other entries",
                    );
                    // In a read-only store it stays.
                    let _ = self.destination.map(|_| store.local.remove(&entry));
                }
                Err(error) if error.kind() == io::ErrorKind::NotFound => {}
                Err(error) => store.warn_of_local(&error),
            }
        }
        None
    }

    fn try_local(&mut self, entry: &Entry) -> io::Result<Option<Hit>> {
        let stub = entry.stub()?;
        if (stub.signature.is_some() && self.store.distrust(&stub).is_some())
            || !self.is_worth_reading(&stub)
        {
            return Ok(None);
        }
        let Some(opened) = self.open(&stub, &entry.manifest(&stub)?)? else { return Ok(None) };
        if let Some(destination) = self.destination {
            if stub.signature.is_some() && self.label.is_of_a_command() {
                self.store.fetch_lacking(&opened.blobs, &|_| !destination.is_stopped());
            }
            if !self.unpack(&stub, &opened, entry.archive(&opened.archive)?, destination)? {
                return Ok(None);
            }
            entry.touch();
        }
        Ok(Some(opened.hit(&stub, entry.name(), false)))
    }

    fn search_remote(&mut self, remote: &Remote) -> Option<Hit> {
        let (store, destination) = (self.store, self.destination);
        let give_up =
            |error| store.give_up(remote, &error, destination.is_some_and(Destination::is_stopped));
        store.ask_ahead(remote);
        let index = remote
            .patiently(&|_| !destination.is_some_and(Destination::is_stopped))
            .index(&self.label)
            .map_err(give_up)
            .ok()?;
        let mut distrust = None;
        self.read = 0;
        for stub in index.0.iter().take(MOST_TRIED) {
            if let Some(why) = self.store.distrust(stub) {
                distrust = Some(why);
                continue;
            }
            match self.try_remote(remote, stub) {
                Ok(None) => {}
                Ok(hit) => return hit,
                Err(error) if is_damage(&error) => {
                    self.warn_of_damage(
                        "remote store's",
                        &error,
                        "`devros store push` replaces it",
                    );
                }
                Err(error) if error.kind() == io::ErrorKind::NotFound => {
                    self.miss.consider(Miss::Unusable)
                }
                Err(error) => {
                    give_up(error);
                    return None;
                }
            }
        }
        if let Some(why) = distrust {
            let message =
                format!("the remote store's entry of {} is not used: {why}", self.key.package);
            let help = "[store.remote] public_keys lists the keys that this workspace trusts";
            store.warn(Trouble::Signature, Error::new(message).help(help));
        }
        None
    }

    fn try_remote(&mut self, remote: &Remote, stub: &Stub) -> io::Result<Option<Hit>> {
        let (store, destination) = (self.store, self.destination);
        if stub.manifest.size > packing::LARGEST << 20 || !self.is_worth_reading(stub) {
            return Ok(None);
        }
        let goes_on = |_| !destination.is_some_and(Destination::is_stopped);
        let bytes = remote.patiently(&goes_on).fetch(stub.manifest, Vec::new())?;
        let Some(opened) = self.open(stub, &bytes)? else { return Ok(None) };
        remote.note_fit(opened.manifest.duration);
        let Some(destination) = destination else {
            return Ok(Some(opened.hit(stub, String::new(), true)));
        };
        let local_trouble = |error: io::Error| {
            remote.abandon();
            store.warn_of_local(&error);
        };
        let is_lacking = |blob: &Blob| store.local.open_blob(blob).is_err();
        let mut seen = HashSet::new();
        let lacking =
            Vec::from_iter(opened.blobs.iter().filter(|it| is_lacking(it) && seen.insert(*it)));
        remote.hurry(lacking.iter().copied().copied().chain([opened.archive]));
        let all = lacking.iter().fold(opened.archive.size, |sum, it| sum.saturating_add(it.size));
        let mut done = 0;
        // The outer error is the remote's, and the inner one this disk's.
        let mut download = |blob: &Blob| -> io::Result<io::Result<NamedTempFile>> {
            let show = |more| {
                destination.fetching(done + more, all);
                !destination.is_stopped()
            };
            let file = match store.local.temporary() {
                Ok(file) => remote.patiently(&show).fetch(*blob, file),
                error => return Ok(error),
            };
            done += blob.size;
            match file {
                Err(error) if error.kind() != io::ErrorKind::StorageFull => Err(error),
                other => Ok(other),
            }
        };
        for blob in lacking {
            let kept =
                download(blob)?.and_then(|it| store.local.put_blob(blob, it.into_temp_path()));
            if let Err(error) = kept {
                local_trouble(error);
                return Ok(None);
            }
        }
        let kept = download(&opened.archive)?.and_then(|file| {
            let fits = self.unpack(stub, &opened, file.reopen()?, destination)?;
            fits.then(|| store.local.put(&self.label, stub, &bytes, file)).transpose()
        });
        match kept {
            Ok(entry) => Ok(entry.map(|it| opened.hit(stub, it.name(), true))),
            // `gc` may have taken a blob that no entry had yet.
            Err(error) if is_lost_or_spoilt(&error) => Err(error),
            Err(error) => {
                local_trouble(error);
                Ok(None)
            }
        }
    }

    fn is_worth_reading(&mut self, stub: &Stub) -> bool {
        let refuted = self.checkout.refutes(&stub.witnesses);
        if let Some(path) = refuted {
            self.note_witness(path);
        }
        // An explanation may use half of the reads, so that it costs no hit.
        let is_wanted = refuted.is_none() || (self.explains && self.tried.len() < MOST_READ / 2);
        self.read += usize::from(refuted.is_none());
        is_wanted && self.read <= MOST_READ && !self.tried.contains(&stub.manifest)
    }

    /// `file` has the entry's cover and manifest. `None` if the entry does not fit.
    fn open(&mut self, stub: &Stub, file: &[u8]) -> io::Result<Option<Opened>> {
        let (Cover { label, outline, archive, blobs, salt }, encrypted) = Cover::split(file)?;
        if label != self.label {
            return Err(damage("it belongs to another key"));
        }
        let most = if self.explains { MOST_COUNTED } else { 1 };
        let confirmed = match self.checkout.confirm(outline, most) {
            Ok(confirmed) => confirmed,
            Err(differences) => return Ok(self.rule_out(stub, differences)),
        };
        let secret = self.key.secret(confirmed.secret());
        let cipher = Cipher::new(secret, salt);
        let mut manifest = Manifest::decrypt(encrypted, &cipher)?;
        if manifest.key != *self.key {
            return Err(damage("it belongs to another key"));
        }
        let history = match self.checkout.check_rest(confirmed, &mut manifest.footprint, most) {
            Ok(history) => history,
            Err(differences) => return Ok(self.rule_out(stub, differences)),
        };
        let origin = &manifest.footprint.root;
        if let Some(why) = manifest.binding.clone().filter(|_| origin != self.store.root.path()) {
            self.miss.consider(Miss::Bound(origin.clone(), why));
            self.tried.insert(stub.manifest);
            return Ok(None);
        }
        Ok(Some(Opened { manifest, history, archive, blobs, secret, cipher }))
    }

    fn rule_out(&mut self, stub: &Stub, differences: Vec<Difference>) -> Option<Opened> {
        if let Some(first) = differences.first() {
            self.note_witness(&first.path);
        }
        self.miss.consider(Miss::Inputs(differences.into_iter().map(|it| it.change).collect()));
        self.tried.insert(stub.manifest);
        None
    }

    /// Returns whether the files suit this root.
    fn unpack(
        &mut self,
        stub: &Stub,
        Opened { manifest, blobs, cipher, .. }: &Opened,
        archive: File,
        destination: &dyn Destination,
    ) -> io::Result<bool> {
        let blobs = blobs.iter().map(|blob| self.store.local.open_blob(blob));
        let misfit = archive::unpack(
            manifest,
            archive,
            blobs,
            cipher,
            &destination.staging()?,
            &self.store.root,
        )?;
        if let Some(file) = misfit {
            let why = format!("{} cannot take this workspace's path", file.display());
            self.miss.consider(Miss::Bound(manifest.footprint.root.clone(), why));
            self.tried.insert(stub.manifest);
        }
        Ok(misfit.is_none())
    }

    fn note_witness(&mut self, path: &Path) {
        if !self.witnesses.iter().any(|it| it == path) {
            self.witnesses.push(path.to_owned());
        }
    }

    fn warn_of_damage(&mut self, whose: &str, error: &io::Error, help: &str) {
        let (package, fault) = (&self.key.package, printable(error.to_string()));
        let message =
            format!("the {whose} entry of {package} is damaged, and is not used: {fault}");
        self.store.warn(Trouble::Damage, Error::new(message).help(help));
        self.miss.consider(Miss::Unusable);
    }
}
