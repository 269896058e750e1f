//! Indexes and blobs, on whichever backend the URL names.

use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use super::ahead::{Ahead, Expected};
use super::aws_profile::Profile;
use super::backend::{Backend, Body};
use super::credentials::Keyring;
use super::folder::Folder;
use super::http::Http;
use super::patience::{Patience, Progress};
use super::reading::{self, is_lost_or_spoilt, name_of, name_of_index};
use super::s3::S3;
use super::{action_result, approval};
use crate::report::{Error, Result, printable};
use crate::store::blob::Blob;
use crate::store::cover::Cover;
use crate::store::key::Label;
use crate::store::packing;
use crate::store::stub::{Index, Stub};
use crate::system::{Environment, Sealed, paths};
use crate::workspace::store_settings::RemoteUrl;

const WITHHELD: &str = "your credentials are not sent to this URL, since you have not approved it";
const NOT_KEPT: &str = "it accepts an upload and then does not have it";

pub struct Remote {
    url: String,
    backend: Arc<dyn Backend>,
    has_withheld_credentials: bool,
    pub patience: Patience,
    ahead: Arc<Ahead>,
}

impl Drop for Remote {
    fn drop(&mut self) {
        self.ahead.end();
    }
}

impl Remote {
    /// A relative folder starts at the `root`.
    pub fn open(
        RemoteUrl(url): &RemoteUrl,
        root: &Path,
        environment: &Environment,
    ) -> Result<Self> {
        let mut has_withheld_credentials = false;
        let backend: Arc<dyn Backend> = match url.split_once("://") {
            Some((scheme @ ("http" | "https" | "s3"), place)) => {
                let mut keyring = Keyring::open(url, root, environment)?;
                let backend: Arc<dyn Backend> = if scheme == "s3" {
                    let profile = Profile::read(environment)?;
                    let s3 = S3::new(place, keyring.for_s3(&profile)?, &profile)?;
                    Arc::new(Http::new(s3, environment))
                } else {
                    Arc::new(Http::new(keyring.for_http(), environment))
                };
                has_withheld_credentials = keyring.has_withheld;
                backend
            }
            other => {
                let (folder, home) =
                    (other.map_or(&**url, |it| it.1), environment.non_empty("HOME"));
                Arc::new(Folder(
                    root.join(paths::expand_home(folder.as_ref(), home.map(Path::new))),
                ))
            }
        };
        let patience = Patience::default();
        let ahead = Ahead::new(Arc::clone(&backend), patience.progress());
        Ok(Self { url: url.clone(), backend, has_withheld_credentials, patience, ahead })
    }

    pub fn ask_ahead(&self, expected: Expected) {
        self.ahead.start(expected);
    }

    /// These are about to be fetched one after another, which need not cost a round trip each.
    pub fn hurry(&self, blobs: impl IntoIterator<Item = Blob>) {
        self.ahead.hurry(blobs);
    }

    /// It has an entry that holds here, and that spares a `build` of this length.
    pub fn note_fit(&self, build: Duration) {
        self.patience.credit(build);
        self.ahead.note_fit();
    }

    /// Nobody is to ask it any more.
    pub fn abandon(&self) {
        self.patience.lose();
        self.ahead.end();
    }

    pub fn error(&self, error: &io::Error) -> Error {
        // A server may ask for a longer pause than a build will wait.
        let refusal =
            self.backend.last_refusal().filter(|_| error.kind() == io::ErrorKind::TimedOut);
        let cause = refusal.unwrap_or_else(|| error.to_string());
        let message = format!("the remote store {} failed: {cause}", self.url);
        let failed = Error::new(printable(message));
        let help = match error.kind() {
            io::ErrorKind::PermissionDenied | io::ErrorKind::AddrNotAvailable
                if self.has_withheld_credentials =>
            {
                return failed.note(WITHHELD).help(approval_help());
            }
            io::ErrorKind::PermissionDenied if self.url.starts_with("s3://") => {
                "check your credentials: AWS's variables, ~/.aws or ~/.config/devros/credentials.toml; \
                 until the first push, they must also allow s3:ListBucket"
            }
            io::ErrorKind::PermissionDenied => {
                "check your credentials: DEVROS_STORE_TOKEN, DEVROS_STORE_USER and DEVROS_STORE_PASSWORD, \
                 or ~/.config/devros/credentials.toml"
            }
            io::ErrorKind::AddrNotAvailable => {
                "if the store has moved, correct [store.remote] url, or AWS_REGION for S3; \
                 if that is a page for signing in, check your credentials"
            }
            io::ErrorKind::QuotaExceeded | io::ErrorKind::StorageFull => {
                "make room on it, or raise its limit on the size of an upload"
            }
            _ => "check the server, and [store.remote] url",
        };
        failed.help(help)
    }

    /// A warning, since a server may answer a stranger as if it were empty. S3 never does, and
    /// AWS's credentials may well be there for another purpose.
    pub fn withheld_credentials(&self) -> Option<Error> {
        let warning =
            || Error::new(printable(format!("the remote store {}: {WITHHELD}", self.url)));
        (self.has_withheld_credentials && !self.url.starts_with("s3://"))
            .then(|| warning().help(approval_help()))
    }

    /// Once, before anything is put.
    pub fn begin_push(&self) -> Result<()> {
        self.backend.begin_push().map_err(|error| self.error(&error))
    }

    /// For a build. `goes_on` is asked again and again, with the bytes that have come.
    pub fn patiently<'a>(&'a self, goes_on: &'a dyn Fn(u64) -> bool) -> Patiently<'a> {
        Patiently { remote: self, goes_on }
    }

    pub fn index(&self, label: &Label) -> io::Result<Index> {
        reading::unsealed(&reading::index(
            &*self.backend,
            &name_of_index(label),
            &Progress::default(),
        )?)
    }

    /// Whether the entry is signed and all there.
    pub fn has_whole(&self, stub: &Stub) -> io::Result<bool> {
        if !stub.is_signed() || stub.manifest.size > packing::LARGEST << 20 {
            return Ok(false);
        }
        let bytes = reading::blob(&*self.backend, stub.manifest, Vec::new(), &Progress::default());
        match bytes.and_then(|it| Ok(Cover::split(&it)?.0)) {
            Ok(Cover { archive, blobs, .. }) => {
                blobs.iter().try_fold(self.has(&archive)?, |all, blob| Ok(all && self.has(blob)?))
            }
            Err(error) if is_lost_or_spoilt(&error) => Ok(false),
            Err(error) => Err(error),
        }
    }

    /// It goes by the size alone.
    pub fn has(&self, blob: &Blob) -> io::Result<bool> {
        self.backend.has(&name_of(blob), blob.size)
    }

    /// Succeeds only if the remote has it afterwards. A gateway may say 200 to anything.
    pub fn put(&self, blob: &Blob, body: Body) -> io::Result<()> {
        self.backend.put(&name_of(blob), body)?;
        if self.has(blob)? { Ok(()) } else { Err(io::Error::other(NOT_KEPT)) }
    }

    /// Succeeds only if the remote lists the first of its entries afterwards.
    pub fn put_index(&self, label: &Label, index: &Index) -> io::Result<()> {
        let bytes = index.seal()?;
        let blob = Blob::of(&bytes);
        self.put(&blob, Body::Bytes(&bytes))?;
        let pointer = action_result::naming(&blob);
        self.backend.put(&name_of_index(label), Body::Bytes(&pointer))?;
        let listed = self.index(label)?.0;
        if index.0.first().is_none_or(|new| listed.iter().any(|it| it.manifest == new.manifest)) {
            return Ok(());
        }
        Err(io::Error::other(format!("{NOT_KEPT}, or another push has just replaced it")))
    }
}

pub struct Patiently<'a> {
    remote: &'a Remote,
    goes_on: &'a dyn Fn(u64) -> bool,
}

impl Patiently<'_> {
    pub fn index(&self, label: &Label) -> io::Result<Index> {
        let name = name_of_index(label);
        self.wait(move |backend, ahead, progress| match ahead.take(&name) {
            Some(bytes) => reading::unsealed(&bytes?),
            None => reading::unsealed(&reading::index(backend, &name, progress)?),
        })
    }

    /// Returns `to` with the blob written to it.
    pub fn fetch<W: Write + Send + 'static>(&self, blob: Blob, mut to: W) -> io::Result<W> {
        self.wait(move |backend, ahead, progress| match ahead.take(&name_of(&blob)) {
            Some(bytes) => to.write_all(&bytes?).map(|()| to),
            None => reading::blob(backend, blob, to, progress),
        })
    }

    fn wait<T: Send + 'static>(
        &self,
        work: impl FnOnce(&dyn Backend, &Ahead, &Progress) -> io::Result<T> + Send + 'static,
    ) -> io::Result<T> {
        let Remote { backend, ahead, patience, .. } = self.remote;
        let (backend, ahead) = (Arc::clone(backend), Arc::clone(ahead));
        patience.wait(self.goes_on, move |progress| work(&*backend, &ahead, progress))
    }
}

fn approval_help() -> String {
    format!("if it is your team's, run `devros allow`; in CI, set {} to it", approval::VARIABLE)
}
