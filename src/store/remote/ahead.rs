//! Asking for what a build will want, before it does.
//!
//! A package can be looked up only when its dependencies are installed, and then takes four round
//! trips. But every key is known at the start. So all indexes are asked for at once, and then the
//! newest entry of each, in the order of the build. An answer waits in memory until it is taken.
//! That may be never, so [`WINDOW`] is also the most that a build downloads in vain.

use std::collections::HashMap;
use std::io;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, OnceLock, PoisonError};

use super::backend::Backend;
use super::patience::Progress;
use super::reading;
use crate::store::blob::Blob;
use crate::store::cover::Cover;
use crate::store::key::Label;
use crate::store::local::Local;
use crate::store::stub::Index;
use crate::system::{Sealed, locked};
use crate::workspace::store_settings::PublicKey;

const AT_ONCE: usize = 32;
/// In bytes.
const WINDOW: u64 = 16 << 20;

/// What a build is going to look up.
pub struct Expected {
    /// In the order of the build.
    pub labels: Vec<Label>,
    pub local: Local,
    pub trusted: Vec<PublicKey>,
}

enum Answer {
    Awaited,
    Here(io::Result<Arc<[u8]>>),
    /// The build has had it, or asks for itself.
    Taken,
}

#[derive(Default)]
struct State {
    /// By their names on the remote, each with its share of the window.
    answers: HashMap<String, (Answer, u64)>,
    held: u64,
    /// Until an entry has fitted, this machine may be one that none was built for.
    has_fitted: bool,
    is_over: bool,
}

pub(super) struct Ahead {
    backend: Arc<dyn Backend>,
    progress: Progress,
    state: Mutex<State>,
    changed: Condvar,
}

impl Ahead {
    pub(super) fn new(backend: Arc<dyn Backend>, progress: Progress) -> Arc<Self> {
        Arc::new(Self { backend, progress, state: Mutex::default(), changed: Condvar::new() })
    }

    /// Nobody waits for its threads.
    pub(super) fn start(self: &Arc<Self>, expected: Expected) {
        let count = expected.labels.len();
        let newest = Vec::from_iter((0..count).map(|_| OnceLock::new()));
        let shared = Arc::new((expected, newest, AtomicUsize::new(0)));
        for _ in 0..count.min(AT_ONCE) {
            let (this, shared) = (Arc::clone(self), Arc::clone(&shared));
            let work = move || {
                let (expected, newest, next) = &*shared;
                let turns = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
                // The first round is for the indexes, and the second for the entries.
                for turn in turns.take_while(|&it| it < 2 * count) {
                    let label = &expected.labels[turn % count];
                    let manifest =
                        newest[turn % count].get_or_init(|| this.newest(label, expected));
                    if let Some(manifest) = manifest.filter(|_| turn >= count) {
                        this.entry(manifest, &expected.local);
                    }
                }
            };
            // Without them it is only slower.
            drop(std::thread::Builder::new().spawn(work));
        }
    }

    pub(super) fn note_fit(&self) {
        self.change(|state| state.has_fitted = true);
    }

    pub(super) fn end(&self) {
        self.change(|state| state.is_over = true);
    }

    /// Waits if it is on its way. `None` if it has not been asked for, and now never will be.
    pub(super) fn take(&self, name: &str) -> Option<io::Result<Arc<[u8]>>> {
        let mut state = self.when(|it| !matches!(it.answers.get(name), Some((Answer::Awaited, _))));
        let (answer, size) = state.answers.insert(name.into(), (Answer::Taken, 0))?;
        state.held -= size;
        self.changed.notify_all();
        if let Answer::Here(bytes) = answer { Some(bytes) } else { None }
    }

    /// The manifest of the last entry that was pushed, unless this machine has its like.
    fn newest(&self, label: &Label, Expected { local, trusted, .. }: &Expected) -> Option<Blob> {
        let name = reading::name_of_index(label);
        let bytes = self.ask(&name, 0, || reading::index(&*self.backend, &name, &self.progress))?;
        let stub =
            Index::unseal(&bytes)?.0.into_iter().find(|it| it.distrust(trusted).is_none())?;
        let mut own = local.entries(label).into_iter().filter_map(|it| it.stub().ok());
        own.all(|it| it.identity != stub.identity).then_some(stub.manifest)
    }

    fn entry(&self, manifest: Blob, local: &Local) {
        let Some(bytes) = self.blob(manifest) else { return };
        let Ok((Cover { archive, blobs, .. }, _)) = Cover::split(&bytes) else { return };
        drop(self.when(|it| it.has_fitted || it.is_over));
        for blob in blobs.into_iter().filter(|it| !local.blob_file(it).exists()).chain([archive]) {
            self.blob(blob);
        }
    }

    fn blob(&self, blob: Blob) -> Option<Arc<[u8]>> {
        let fetch = || reading::blob(&*self.backend, blob, Vec::new(), &self.progress);
        (blob.size <= WINDOW / 2).then(|| self.ask(&reading::name_of(&blob), blob.size, fetch))?
    }

    fn ask(
        &self,
        name: &str,
        size: u64,
        fetch: impl FnOnce() -> io::Result<Vec<u8>>,
    ) -> Option<Arc<[u8]>> {
        let is_needless = |state: &State| state.is_over || state.answers.contains_key(name);
        let mut state = self.when(|it| is_needless(it) || it.held + size <= WINDOW);
        if is_needless(&state) {
            return None;
        }
        state.held += size;
        state.answers.insert(name.into(), (Answer::Awaited, size));
        drop(state);
        let answer = fetch().map(Arc::<[u8]>::from);
        let bytes = answer.as_ref().ok().cloned();
        self.change(|state| {
            // A server that refuses is not asked a hundred times.
            state.is_over |= answer.as_ref().is_err_and(|it| !reading::is_lost_or_spoilt(it));
            state.answers.insert(name.into(), (Answer::Here(answer), size));
        });
        bytes
    }

    fn when(&self, holds: impl Fn(&State) -> bool) -> MutexGuard<'_, State> {
        let state = self.changed.wait_while(locked(&self.state), |it| !holds(it));
        state.unwrap_or_else(PoisonError::into_inner)
    }

    fn change(&self, change: impl FnOnce(&mut State)) {
        change(&mut locked(&self.state));
        self.changed.notify_all();
    }
}
