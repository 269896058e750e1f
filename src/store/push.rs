//! Signing entries and uploading them.

use std::io;

use rayon::prelude::*;

use super::blob::{Blob, is_damage};
use super::cover::Cover;
use super::key::Label;
use super::local::{Entry, Local};
use super::pack;
use super::remote::{Body, Remote, is_lost_or_spoilt};
use super::signing::SecretKey;
use super::stub::{Index, Stub};
use crate::engine::hash_of;
use crate::report::{Error, Result};
use crate::system::Environment;
use crate::workspace::Workspace;

/// A remote's index forgets the entries of a key that are older than this many.
const MOST_LISTED: usize = 64;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Pushed {
    /// This many bytes.
    Sent(u64),
    /// The remote has it, or it came from one.
    Present,
    /// The local store no longer has it whole.
    Lost,
}

pub struct Pusher {
    local: Local,
    remote: Remote,
    key: SecretKey,
}

impl Pusher {
    pub fn new(workspace: &Workspace, environment: &Environment, key: SecretKey) -> Result<Self> {
        let settings = &workspace.settings.store;
        let url = settings.remote.url.as_ref().ok_or_else(|| {
            Error::new("there is no remote store to push to")
                .help("set [store.remote] url in devros.toml")
        })?;
        let remote = Remote::open(url, &workspace.root, environment)?;
        remote.begin_push()?;
        Ok(Self { local: Local::of(settings, environment)?, remote, key })
    }

    /// Sends the entries with these `names` as one pack. They are the commands of the package with
    /// this `label`, whose own entry has the name `package`, if it has one.
    pub fn push_commands(
        &self,
        label: Label,
        package: Option<&str>,
        names: &[&str],
    ) -> Result<Pushed> {
        let entries = Vec::from_iter(names.iter().map(|it| self.local.named(it)));
        let is_own = |entry: &Entry| entry.stub().is_ok_and(|it| it.signature.is_none());
        if !entries.iter().any(is_own) {
            return Ok(Pushed::Present);
        }
        let pack = pack::write(&self.local, &entries, |stub| stub.signed_by(&self.key))?;
        let own = package.and_then(|name| self.local.named(name).stub().ok());
        let identity = own.map_or_else(|| hash_of(names), |it| it.identity);
        let stub = Stub { manifest: pack.blob, identity, witnesses: Vec::new(), signature: None };
        let label = label.of_packs();
        let send = || -> io::Result<Pushed> {
            let index = self.index(&label)?;
            let is_listed = index.0.iter().any(|it| self.is_alike(it, &stub));
            let listed = index.0.iter().filter(|_| is_listed).find(|it| it.manifest == pack.blob);
            if pack.entries == 0 || (listed.is_some() && self.remote.has(&pack.blob)?) {
                return Ok(Pushed::Present);
            }
            let sent = self.put_lacking(&pack.needs)? + pack.blob.size;
            self.remote.put(&pack.blob, Body::File(pack.file.as_file()))?;
            self.list(&label, index, &stub).map(|()| Pushed::Sent(sent))
        };
        send().map_err(|error| self.remote.error(&error))
    }

    fn index(&self, label: &Label) -> io::Result<Index> {
        match self.remote.index(label) {
            Err(error) if is_damage(&error) => Ok(Index::default()),
            other => other,
        }
    }

    /// Whether a `listed` stub is this key's word for the same builds as `stub`.
    fn is_alike(&self, listed: &Stub, stub: &Stub) -> bool {
        listed.identity == stub.identity
            && listed.signature.is_some_and(|it| it.key() == self.key.public())
    }

    /// Returns how many bytes it has sent.
    fn put_lacking(&self, blobs: &[Blob]) -> io::Result<u64> {
        let put = |blob: &Blob| {
            if self.remote.has(blob)? {
                return Ok(0);
            }
            self.remote.put(blob, Body::File(&self.local.open_blob(blob)?)).map(|()| blob.size)
        };
        blobs.par_iter().map(put).sum()
    }

    /// It comes last, so that an index never names what is not there yet.
    fn list(&self, label: &Label, mut index: Index, stub: &Stub) -> io::Result<()> {
        index.0.retain(|it| !self.is_alike(it, stub));
        index.0.insert(0, stub.signed_by(&self.key));
        index.0.truncate(MOST_LISTED);
        self.remote.put_index(label, &index)
    }

    /// `name` is the entry's in the local store.
    pub fn push(&self, name: &str) -> Result<Pushed> {
        let entry = self.local.named(name);
        let read = || -> io::Result<_> {
            let stub = entry.stub()?;
            let bytes = entry.manifest(&stub)?;
            let (cover, _) = Cover::split(&bytes)?;
            cover.blobs.iter().try_for_each(|blob| self.local.open_blob(blob).map(drop))?;
            Ok((entry.archive(&cover.archive)?, stub, cover, bytes))
        };
        let (archive, stub, cover, bytes) = match read() {
            Err(error) if is_lost_or_spoilt(&error) => {
                return Ok(Pushed::Lost);
            }
            other => other?,
        };
        // A signature is the signer's word for what their own machine has built.
        if stub.signature.is_some() {
            return Ok(Pushed::Present);
        }
        let send = || -> io::Result<Pushed> {
            let index = self.index(&cover.label)?;
            if let Some(listed) = index.0.iter().find(|it| self.is_alike(it, &stub))
                && self.remote.has_whole(listed)?
            {
                return Ok(Pushed::Present);
            }
            let sent = self.put_lacking(&cover.blobs)? + cover.archive.size + stub.manifest.size;
            self.remote.put(&cover.archive, Body::File(&archive))?;
            self.remote.put(&stub.manifest, Body::Bytes(&bytes))?;
            self.list(&cover.label, index, &stub).map(|()| Pushed::Sent(sent))
        };
        send().map_err(|error| self.remote.error(&error))
    }
}
