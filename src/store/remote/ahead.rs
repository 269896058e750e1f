//! Asking for what a build will want, before it does.
//!
//! A package can be looked up only when its dependencies are installed, and then takes four round
//! trips, and one more for each large file. But every key is known at the start. So all indexes are
//! asked for at once, and then the newest entry of each, in the order of the build. An answer waits
//! in memory until it is taken. That may be never, so [`WINDOW`] is also the most that a build
//! downloads in vain.

use std::collections::{BTreeMap, HashMap};
use std::io;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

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

/// The more urgent comes first. A number is a package's place in the build.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Urgency {
    /// An entry has fitted, and the build is waiting for its files.
    Now,
    Index(usize),
    Entry(usize),
}

enum Task {
    Index(usize, Arc<Expected>),
    Manifest(Blob, Arc<Expected>),
    Files(Blob),
}

impl Task {
    /// Its name on the remote, and its share of the window.
    fn subject(&self) -> (String, u64) {
        match self {
            Self::Index(place, expected) => (reading::name_of_index(&expected.labels[*place]), 0),
            Self::Manifest(blob, _) | Self::Files(blob) => (reading::name_of(blob), blob.size),
        }
    }
}

enum Answer {
    Awaited,
    Here(io::Result<Arc<[u8]>>),
    /// The build has had it, or asks for itself.
    Taken,
}

#[derive(Default)]
struct State {
    /// Those of one urgency are in the order in which they were `added`.
    tasks: BTreeMap<(Urgency, usize), Task>,
    added: usize,
    threads: usize,
    /// By their names on the remote, each with its share of the window.
    answers: HashMap<String, (Answer, u64)>,
    held: u64,
    /// Until an entry has fitted, this machine may be one that none was built for.
    has_fitted: bool,
    /// The files that wait for that.
    deferred: Vec<(Urgency, Task)>,
    is_over: bool,
}

impl State {
    /// The most urgent task, if it may start. No later one takes the room that it waits for.
    fn next(&mut self) -> Option<(Urgency, Task)> {
        loop {
            let (&key, task) = self.tasks.first_key_value()?;
            let (name, size) = task.subject();
            let is_wanted = !self.answers.contains_key(&name) && size <= WINDOW / 2;
            if is_wanted && self.held + size > WINDOW {
                return None;
            }
            let task = self.tasks.remove(&key)?;
            if is_wanted {
                self.held += size;
                self.answers.insert(name, (Answer::Awaited, size));
                return Some((key.0, task));
            }
        }
    }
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

    pub(super) fn start(self: &Arc<Self>, expected: Expected) {
        let expected = Arc::new(expected);
        for place in 0..expected.labels.len() {
            self.add(Urgency::Index(place), [Task::Index(place, Arc::clone(&expected))]);
        }
    }

    /// These are about to be taken, one after another.
    pub(super) fn hurry(self: &Arc<Self>, blobs: impl IntoIterator<Item = Blob>) {
        self.add(Urgency::Now, blobs.into_iter().map(Task::Files));
    }

    pub(super) fn note_fit(self: &Arc<Self>) {
        let mut state = locked(&self.state);
        state.has_fitted = true;
        let deferred = std::mem::take(&mut state.deferred);
        drop(state);
        deferred.into_iter().for_each(|(urgency, task)| self.add(urgency, [task]));
    }

    pub(super) fn end(&self) {
        self.change(|state| state.is_over = true);
    }

    /// Waits if it is on its way. `None` if it has not been asked for, and now never will be.
    pub(super) fn take(&self, name: &str) -> Option<io::Result<Arc<[u8]>>> {
        let is_awaited =
            |it: &mut State| matches!(it.answers.get(name), Some((Answer::Awaited, _)));
        let mut state = self.wait_while(is_awaited);
        let earlier = state.answers.insert(name.into(), (Answer::Taken, 0));
        self.changed.notify_all();
        let (answer, size) = earlier?;
        state.held -= size;
        if let Answer::Here(bytes) = answer { Some(bytes) } else { None }
    }

    /// Nobody waits for the threads that it starts. Without them a build is only slower.
    fn add(self: &Arc<Self>, urgency: Urgency, tasks: impl IntoIterator<Item = Task>) {
        let tasks = Vec::from_iter(tasks);
        self.change(|state| {
            for task in tasks {
                if matches!(task, Task::Files(_)) && !state.has_fitted {
                    state.deferred.push((urgency, task));
                    continue;
                }
                state.added += 1;
                state.tasks.insert((urgency, state.added), task);
                if state.threads < AT_ONCE {
                    state.threads += 1;
                    let this = Arc::clone(self);
                    drop(std::thread::Builder::new().spawn(move || this.work()));
                }
            }
        });
    }

    fn work(self: &Arc<Self>) {
        loop {
            let mut next = None;
            drop(self.wait_while(|state| {
                next = if state.is_over { None } else { state.next() };
                next.is_none() && !state.is_over
            }));
            let Some((urgency, task)) = next else { return };
            let Some(bytes) = self.fetch(&task) else { continue };
            match task {
                Task::Index(place, expected) => {
                    let manifest = newest(&bytes, &expected.labels[place], &expected);
                    self.add(
                        Urgency::Entry(place),
                        manifest.map(|it| Task::Manifest(it, expected)),
                    );
                }
                Task::Manifest(_, expected) => {
                    let Ok((Cover { archive, blobs, .. }, _)) = Cover::split(&bytes) else {
                        continue;
                    };
                    let blobs =
                        blobs.into_iter().filter(|it| !expected.local.blob_file(it).exists());
                    self.add(urgency, blobs.chain([archive]).map(Task::Files));
                }
                Task::Files(_) => {}
            }
        }
    }

    fn fetch(&self, task: &Task) -> Option<Arc<[u8]>> {
        let (backend, (name, size)) = (&*self.backend, task.subject());
        let answer = match task {
            Task::Index(..) => reading::index(backend, &name, &self.progress),
            Task::Manifest(blob, _) | Task::Files(blob) => {
                reading::blob(backend, *blob, Vec::new(), &self.progress)
            }
        };
        let answer = answer.map(Arc::<[u8]>::from);
        let bytes = answer.as_ref().ok().cloned();
        self.change(|state| {
            // A server that refuses is not asked a hundred times.
            state.is_over |= answer.as_ref().is_err_and(|it| !reading::is_lost_or_spoilt(it));
            state.answers.insert(name, (Answer::Here(answer), size));
        });
        bytes
    }

    fn wait_while(&self, waits: impl FnMut(&mut State) -> bool) -> MutexGuard<'_, State> {
        self.changed.wait_while(locked(&self.state), waits).unwrap_or_else(PoisonError::into_inner)
    }

    fn change(&self, change: impl FnOnce(&mut State)) {
        change(&mut locked(&self.state));
        self.changed.notify_all();
    }
}

/// The manifest of the last entry that was pushed, unless this machine has its like.
fn newest(index: &[u8], label: &Label, Expected { local, trusted, .. }: &Expected) -> Option<Blob> {
    let stub = Index::unseal(index)?.0.into_iter().find(|it| it.distrust(trusted).is_none())?;
    let mut own = local.entries(label).into_iter().filter_map(|it| it.stub().ok());
    own.all(|it| it.identity != stub.identity).then_some(stub.manifest)
}
