//! Indexes and blobs, on whichever backend the URL names.

use std::io::{self, Read, Write};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::action_result;
use super::backend::{Backend, Body};
use super::credentials::Credentials;
use super::folder::Folder;
use super::http::{Http, Plain};
use super::patience::Patience;
use super::s3::S3;
use crate::report::{Error, Result, printable};
use crate::store::blob::{Blob, damage, is_damage};
use crate::store::cover::Cover;
use crate::store::key::Label;
use crate::store::packing;
use crate::store::stub::{Index, Stub};
use crate::system::{Environment, Sealed, paths};
use crate::workspace::store_settings::RemoteUrl;

/// In bytes. It holds for what names an index too.
const LARGEST_INDEX: u64 = 4 << 20;

pub struct Remote {
    url: String,
    backend: Arc<dyn Backend>,
    pub patience: Patience,
}

impl Remote {
    /// A relative folder starts at the `root`.
    pub fn open(
        RemoteUrl(url): &RemoteUrl,
        root: &Path,
        environment: &Environment,
    ) -> Result<Self> {
        let backend: Arc<dyn Backend> = match url.split_once("://") {
            Some(("s3", place)) => Arc::new(Http::new(S3::new(
                place,
                Credentials::for_s3(url, environment)?,
                environment,
            )?)),
            Some(("http" | "https", _)) => {
                let authorization = Credentials::for_http(url, environment)?;
                Arc::new(Http::new(Plain { base: url.clone(), authorization }))
            }
            other => {
                let (folder, home) =
                    (other.map_or(&**url, |it| it.1), environment.non_empty("HOME"));
                Arc::new(Folder(
                    root.join(paths::expand_home(folder.as_ref(), home.map(Path::new))),
                ))
            }
        };
        Ok(Self { url: url.clone(), backend, patience: Patience::default() })
    }

    pub fn error(&self, error: &io::Error) -> Error {
        let message = format!("the remote store {} failed: {error}", self.url);
        Error::new(printable(message)).help(match error.kind() {
            io::ErrorKind::PermissionDenied => {
                "check your credentials: DEVROS_STORE_TOKEN, DEVROS_STORE_USER and DEVROS_STORE_PASSWORD, \
                 AWS's variables, or ~/.config/devros/credentials.toml"
            }
            io::ErrorKind::StorageFull => "make room on it, or raise its limit on the size of an upload",
            _ => "check the server, and [store.remote] url",
        })
    }

    /// For a build. `goes_on` is asked again and again, with the bytes that have come.
    pub fn patiently<'a>(&'a self, goes_on: &'a dyn Fn(u64) -> bool) -> Patiently<'a> {
        Patiently { remote: self, goes_on }
    }

    pub fn index(&self, label: &Label) -> io::Result<Index> {
        index(&*self.backend, &label.digest())
    }

    /// Whether the entry is signed and all there.
    pub fn has_whole(&self, stub: &Stub) -> io::Result<bool> {
        if !stub.is_signed() || stub.manifest.size > packing::LARGEST << 20 {
            return Ok(false);
        }
        let bytes = fetch(&*self.backend, stub.manifest, Vec::new(), &AtomicU64::default());
        match bytes.and_then(|it| Ok(Cover::split(&it)?.0)) {
            Ok(Cover { archive, blobs, .. }) => {
                blobs.iter().try_fold(self.has(&archive)?, |all, blob| Ok(all && self.has(blob)?))
            }
            Err(error) if is_damage(&error) || error.kind() == io::ErrorKind::NotFound => Ok(false),
            Err(error) => Err(error),
        }
    }

    /// It goes by the size alone.
    pub fn has(&self, blob: &Blob) -> io::Result<bool> {
        Ok(self.backend.size(&name_of(blob))? == Some(blob.size))
    }

    pub fn put(&self, blob: &Blob, body: Body) -> io::Result<()> {
        self.backend.put(&name_of(blob), body)
    }

    pub fn put_index(&self, label: &Label, index: &Index) -> io::Result<()> {
        let bytes = index.seal()?;
        let blob = Blob::of(&bytes);
        self.put(&blob, Body::Bytes(&bytes))?;
        self.backend
            .put(&format!("ac/{}", label.digest()), Body::Bytes(&action_result::naming(&blob)))
    }
}

pub struct Patiently<'a> {
    remote: &'a Remote,
    goes_on: &'a dyn Fn(u64) -> bool,
}

impl Patiently<'_> {
    pub fn index(&self, label: &Label) -> io::Result<Index> {
        let (backend, key) = (Arc::clone(&self.remote.backend), label.digest());
        self.remote.patience.wait(self.goes_on, move |_| index(&*backend, &key))
    }

    /// Returns `to` with the blob written to it.
    pub fn fetch<W: Write + Send + 'static>(&self, blob: Blob, to: W) -> io::Result<W> {
        let backend = Arc::clone(&self.remote.backend);
        self.remote.patience.wait(self.goes_on, move |count| fetch(&*backend, blob, to, count))
    }
}

fn name_of(blob: &Blob) -> String {
    format!("cas/{}", blob.name())
}

/// Empty if the remote has none.
fn index(backend: &dyn Backend, key: &str) -> io::Result<Index> {
    let nonsense = || damage("its answer is no index of devros's");
    let Some(answer) = backend.get(&format!("ac/{key}"))? else { return Ok(Index::default()) };
    let mut body = Vec::new();
    answer.take(LARGEST_INDEX).read_to_end(&mut body)?;
    let blob = action_result::index_in(&body)
        .filter(|it| it.size <= LARGEST_INDEX)
        .ok_or_else(nonsense)?;
    match fetch(backend, blob, Vec::new(), &AtomicU64::default()) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(Index::default()),
        Err(error) if is_damage(&error) => Err(nonsense()),
        bytes => Index::unseal(&bytes?).ok_or_else(nonsense),
    }
}

fn fetch<W: Write>(
    backend: &dyn Backend,
    blob: Blob,
    mut to: W,
    count: &AtomicU64,
) -> io::Result<W> {
    let from = backend.get(&name_of(&blob))?.ok_or(io::ErrorKind::NotFound)?;
    blob.copy(Counting { from, count }, &mut to).map(|()| to)
}

struct Counting<'a> {
    from: Box<dyn Read>,
    count: &'a AtomicU64,
}

impl Read for Counting<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.from
            .read(buffer)
            .inspect(|&length| _ = self.count.fetch_add(length as u64, Ordering::Relaxed))
    }
}
