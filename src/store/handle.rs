//! The local store and the remote, as one build uses them.

use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};

use super::archive::{self, Packed};
use super::blob::{Blob, damage, is_damage};
use super::cipher::{Cipher, Salt};
use super::cover::Cover;
use super::item::Item;
use super::key::{Key, Label};
use super::local::Local;
use super::manifest::Manifest;
use super::remote::{Expected, Remote};
use super::stub::{MOST_WITNESSES, Stub};
use crate::cache::Receipt;
use crate::engine::{Settled, Surveys, hash_of};
use crate::relocate::Root;
use crate::report::Error;
use crate::system::{Environment, locked};
use crate::workspace::Workspace;
use crate::workspace::store_settings::RemoteSettings;

/// How many of a key's latest entries are asked whether a new one takes their place.
const MOST_REPLACED: usize = 64;

/// Each is warned of once in a build.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Trouble {
    Local,
    Damage,
    Remote,
    Signature,
}

pub struct Store {
    pub local: Local,
    pub root: Root,
    pub surveys: Surveys,
    /// For the look-ups since a build tool last ended, which may have written anywhere.
    pub settled: Mutex<Arc<Settled>>,
    pub(super) settings: RemoteSettings,
    environment: Environment,
    remote: OnceLock<Option<Remote>>,
    expected: Mutex<Vec<Label>>,
    warnings: Mutex<(HashSet<Trouble>, Vec<Error>)>,
}

impl Store {
    /// Touches neither the disk nor the network. `None` if there is to be no store.
    pub fn of(workspace: &Workspace, environment: &Environment) -> Option<Self> {
        let settings = Some(&workspace.settings.store).filter(|it| it.enabled)?;
        Some(Self {
            local: Local::of(settings, environment).ok()?,
            root: Root::new(&workspace.root),
            surveys: Surveys::default(),
            settled: Mutex::default(),
            settings: settings.remote.clone(),
            environment: environment.clone(),
            remote: OnceLock::new(),
            expected: Mutex::default(),
            warnings: Mutex::default(),
        })
    }

    pub fn has_remote(&self) -> bool {
        self.settings.url.is_some()
    }

    /// `None` if there is none, or it has failed.
    pub(super) fn remote(&self) -> Option<&Remote> {
        let open = || {
            let url = self.settings.url.as_ref()?;
            let remote = if self.settings.public_keys.is_empty() {
                Err(Error::new(
                    "no key is trusted to sign the remote store's entries, so it is not used",
                )
                .help(
                    "add the key that `devros store keygen` printed to [store.remote] public_keys",
                ))
            } else {
                Remote::open(url, self.root.path(), &self.environment)
            };
            let remote = remote.map_err(|error| self.warn(Trouble::Remote, error)).ok()?;
            if let Some(warning) = remote.withheld_credentials() {
                self.warn(Trouble::Remote, warning);
            }
            Some(remote)
        };
        self.remote.get_or_init(open).as_ref().filter(|it| !it.patience.is_lost())
    }

    /// These are going to be looked up, in this order.
    pub fn expect(&self, labels: Vec<Label>) {
        *locked(&self.expected) = labels;
    }

    /// When the first of them is not in the local store.
    pub(super) fn ask_ahead(&self, remote: &Remote) {
        let labels = std::mem::take(&mut *locked(&self.expected));
        let (local, trusted) = (self.local.clone(), self.settings.public_keys.clone());
        remote.ask_ahead(Expected { labels, local, trusted });
    }

    /// Why this workspace does not take the signer's word, if it does not.
    pub(super) fn distrust(&self, stub: &Stub) -> Option<String> {
        stub.distrust(&self.settings.public_keys)
    }

    /// Goes on without the remote, with a warning unless the build `is_stopped`.
    pub(super) fn give_up(&self, remote: &Remote, error: &io::Error, is_stopped: bool) {
        if !remote.patience.is_lost() && !is_stopped {
            self.warn(
                Trouble::Remote,
                remote.error(error).note("so this build goes on without it"),
            );
        }
        remote.abandon();
    }

    /// Packs the manifest's items and adds the entry, if they `are_unchanged` afterwards. `witnesses`
    /// are the inputs that ruled out other entries. Fails with why there is no entry.
    pub(super) fn save(
        &self,
        mut manifest: Manifest,
        locate: impl Fn(&Item) -> PathBuf,
        witnesses: &[PathBuf],
        are_unchanged: impl FnOnce() -> bool,
    ) -> io::Result<Receipt> {
        let saved = || {
            manifest.check()?;
            let footprint = &mut manifest.footprint;
            let root = manifest.binding.as_ref().map_or(Path::new(""), |_| &footprint.root);
            let identity =
                hash_of([footprint.identity().as_bytes(), root.as_os_str().as_encoded_bytes()]);
            let (outline, inputs) = footprint.take_outline();
            let (secret, salt) = (manifest.key.secret(inputs), Salt::new()?);
            let cipher = Cipher::new(secret, salt);
            let Packed { archive: (archive, file), blobs, ciphers } =
                archive::pack(&manifest.items, locate, &cipher, || self.local.temporary())?;
            manifest.ciphers = ciphers;
            let witnesses = outline.witnesses(witnesses).take(MOST_WITNESSES).collect();
            let (label, names) = (manifest.key.label(), blobs.iter().map(|it| it.0).collect());
            let cover = Cover { label, outline, archive, blobs: names, salt };
            if cover.size() > self.local.max_size {
                return Err(damage("it is larger than [store] max_size"));
            } else if !are_unchanged() {
                return Err(damage("its installed files have changed meanwhile"));
            }
            blobs.into_iter().try_for_each(|(blob, file)| self.local.put_blob(&blob, file))?;
            let bytes = cover.before(&manifest.encrypt(&cipher)?)?;
            let stub = Stub { manifest: Blob::of(&bytes), identity, witnesses, signature: None };
            // A build that was asked for though the store had it is to replace what the store had.
            let alike = self.local.entries(&cover.label).into_iter().take(MOST_REPLACED);
            let alike = Vec::from_iter(
                alike.filter(|it| it.stub().is_ok_and(|it| it.identity == identity)),
            );
            let name = self.local.put(&cover.label, &stub, &bytes, file)?.name();
            alike.iter().try_for_each(|entry| self.local.remove(entry))?;
            Ok(stub.receipt(name, secret))
        };
        saved().inspect_err(|error| {
            // `gc` may take a folder away just as it is made.
            if !is_damage(error) && error.kind() != io::ErrorKind::NotFound {
                self.warn_of_local(error);
            }
        })
    }

    /// Removes the entry of this name.
    pub fn forget(&self, name: &str) {
        let outcome = self.local.remove(&self.local.named(name));
        outcome.unwrap_or_else(|error| self.warn_of_local(&error));
    }

    /// Removes every entry that has this key.
    pub(super) fn forget_all(&self, key: &Key) {
        self.local.entries(&key.label()).iter().for_each(|entry| self.forget(&entry.name()));
    }

    /// Evicts what there is no room for.
    pub fn trim(&self) {
        self.local.trim().unwrap_or_else(|error| self.warn_of_local(&error));
    }

    pub(super) fn warn_of_local(&self, error: &io::Error) {
        use io::ErrorKind::{PermissionDenied, ReadOnlyFilesystem};
        // A user without a writable home has no store, and has asked for none.
        let is_wanted =
            self.local.is_chosen || self.local.is_claimed() || self.settings.url.is_some();
        if !is_wanted && matches!(error.kind(), PermissionDenied | ReadOnlyFilesystem) {
            return;
        }
        let message = format!("the store {} cannot be used: {error}", self.local.folder.display());
        let help = "builds go on without it; [store] path names another folder, and `enabled = false` turns it off";
        self.warn(Trouble::Local, Error::new(message).help(help));
    }

    pub(super) fn warn(&self, trouble: Trouble, warning: Error) {
        let (said, pending) = &mut *locked(&self.warnings);
        if said.insert(trouble) {
            pending.push(warning);
        }
    }

    /// Those that have not been taken yet.
    pub fn take_warnings(&self) -> Vec<Error> {
        std::mem::take(&mut locked(&self.warnings).1)
    }
}
