//! Signing entries and uploading them.

use std::io;

use super::blob::is_damage;
use super::cover::Cover;
use super::local::Local;
use super::remote::{Body, Remote};
use super::signing::SecretKey;
use super::stub::Stub;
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
            Err(error) if is_damage(&error) || error.kind() == io::ErrorKind::NotFound => {
                return Ok(Pushed::Lost);
            }
            other => other?,
        };
        // A signature is the signer's word for what their own machine has built.
        if stub.signature.is_some() {
            return Ok(Pushed::Present);
        }
        let send = || -> io::Result<Pushed> {
            let mut index = match self.remote.index(&cover.label) {
                Err(error) if is_damage(&error) => Default::default(),
                other => other?,
            };
            let is_alike = |it: &Stub| {
                it.identity == stub.identity
                    && it.signature.is_some_and(|it| it.key() == self.key.public())
            };
            if let Some(listed) = index.0.iter().find(|it| is_alike(it))
                && self.remote.has_whole(listed)?
            {
                return Ok(Pushed::Present);
            }
            index.0.retain(|it| !is_alike(it));
            index.0.insert(0, stub.signed_by(&self.key));
            index.0.truncate(MOST_LISTED);
            let mut sent = cover.archive.size + stub.manifest.size;
            for blob in &cover.blobs {
                if !self.remote.has(blob)? {
                    self.remote.put(blob, Body::File(&self.local.open_blob(blob)?))?;
                    sent += blob.size;
                }
            }
            // The index last, so that it never names what is not there yet.
            self.remote.put(&cover.archive, Body::File(&archive))?;
            self.remote.put(&stub.manifest, Body::Bytes(&bytes))?;
            self.remote.put_index(&cover.label, &index)?;
            Ok(Pushed::Sent(sent))
        };
        send().map_err(|error| self.remote.error(&error))
    }
}
