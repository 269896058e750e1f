//! The machines that compile for this one, through distcc or icecream.
//!
//! Left to itself, an engine waits minutes for a helper that has stalled, warns at each compile, and
//! takes the objects of any compiler. So devros chooses the helper for each compile, and sends a
//! [`Probe`] before the first one and whenever the helper is silent.

mod probe;

use std::collections::{HashMap, HashSet};
use std::ffi::{OsStr, OsString};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use probe::{Identity, Probe};

use crate::report::{Error, printable};
use crate::system::{Environment, locked};
use crate::tools::engines::{Engine, Host};

/// How long a helper may be silent before it is probed, and then how long it has to answer.
const PATIENCE: Duration = Duration::from_secs(3);
const SILENT: &str = "it does not answer";

pub struct Helpers {
    pub engine: Engine,
    environment: Environment,
    hosts: Vec<Host>,
    /// For each host.
    states: Mutex<Vec<State>>,
    has_changed: Condvar,
    /// Those of this machine's compilers.
    identities: Mutex<HashMap<OsString, Option<Identity>>>,
}

struct State {
    taken: usize,
    /// The compilers that it has been seen to have as this machine does.
    proven: HashSet<OsString>,
    probe: Option<Probe>,
    answered: Instant,
    patience: Duration,
    /// Why it gets no work. One that is [`SILENT`] may only be busy, and gets work again if its
    /// probe comes back.
    fault: Option<String>,
    is_warned_of: bool,
}

/// The right to run one compile on a helper.
pub struct Slot<'a> {
    helpers: &'a Helpers,
    at: usize,
    compiler: OsString,
    began: Instant,
}

impl Helpers {
    /// `None` unless the `launcher` is an engine.
    pub fn of(launcher: Option<&str>, environment: &Environment) -> Option<Self> {
        let engine = Engine::of(launcher?, environment)?;
        let hosts = engine.hosts(environment);
        let state = |host: &Host| State {
            taken: 0,
            proven: HashSet::new(),
            probe: None,
            answered: Instant::now(),
            patience: PATIENCE,
            fault: (host.slots == 0).then(|| engine.why_no_slots().into()),
            is_warned_of: false,
        };
        Some(Self {
            engine,
            environment: environment.clone(),
            states: Mutex::new(hosts.iter().map(state).collect()),
            hosts,
            has_changed: Condvar::new(),
            identities: Mutex::default(),
        })
    }

    pub fn hosts(&self) -> &[Host] {
        &self.hosts
    }

    pub fn slots(&self) -> usize {
        self.hosts.iter().map(|it| it.slots).sum()
    }

    /// Waits for a slot on a helper that has this compiler. `None` if no helper is left.
    pub fn take(&self, compiler: &OsStr) -> Option<Slot<'_>> {
        self.identity(compiler)?;
        let mut states = locked(&self.states);
        loop {
            let (mut best, mut is_any_left) = (None, false);
            for (at, (host, state)) in self.hosts.iter().zip(states.iter_mut()).enumerate() {
                let is_proven = host.is_here || state.proven.contains(compiler);
                self.look_after(host, state, (!is_proven).then_some(compiler));
                is_any_left |= state.fault.is_none();
                let load = (1000 * state.taken / host.slots.max(1), at);
                let has_room = state.taken < host.slots || self.engine.has_queue();
                if is_proven && state.fault.is_none() && has_room {
                    best = Some(best.map_or(load, |it| load.min(it)));
                }
            }
            if let Some((_, at)) = best {
                states[at].taken += 1;
                let (compiler, began) = (compiler.into(), Instant::now());
                return Some(Slot { helpers: self, at, compiler, began });
            } else if !is_any_left {
                return None;
            }
            states = self.pause(states);
        }
    }

    fn pause<'s>(&self, states: MutexGuard<'s, Vec<State>>) -> MutexGuard<'s, Vec<State>> {
        let woken = self.has_changed.wait_timeout(states, Duration::from_millis(20));
        woken.unwrap_or_else(PoisonError::into_inner).0
    }

    fn identity(&self, compiler: &OsStr) -> Option<Identity> {
        let probe =
            || Probe::start(None, compiler, &self.environment).ok()?.wait(10 * PATIENCE)?.ok();
        locked(&self.identities).entry(compiler.into()).or_insert_with(probe).clone()
    }

    /// Takes the outcome of the helper's probe. If it has none, sends one with the `wanted` compiler.
    fn look_after(&self, host: &Host, state: &mut State, wanted: Option<&OsStr>) {
        let Some(probe) = &mut state.probe else {
            if let Some(compiler) = wanted.filter(|_| state.fault.is_none()) {
                match Probe::start(Some((self.engine, host)), compiler, &self.environment) {
                    Ok(probe) => state.probe = Some(probe),
                    Err(error) => state.fault = Some(error.to_string()),
                }
            }
            return;
        };
        let Some(outcome) = probe.outcome() else {
            if probe.began.max(state.answered).elapsed() > state.patience {
                state.fault = Some(SILENT.into());
            }
            return;
        };
        if state.fault.is_some() {
            state.patience *= 4;
        }
        let compiler = probe.compiler.clone();
        state.fault = match outcome {
            Ok(found) => self.identity(&compiler).and_then(|it| it.fault_of(&found, &compiler)),
            Err(said) => Some(said),
        };
        (state.probe, state.answered) = (None, Instant::now());
        state.proven.insert(compiler);
    }

    /// Probes every helper with this compiler. Returns each one's fault, if it has any.
    pub fn check(&self, compiler: &OsStr) -> Vec<Option<String>> {
        let mut states = locked(&self.states);
        // icecream's first compile sends the compiler along.
        if self.engine == Engine::Icecream {
            states.iter_mut().for_each(|it| it.patience = 10 * PATIENCE);
        }
        loop {
            let mut is_done = true;
            for (host, state) in self.hosts.iter().zip(states.iter_mut()) {
                if !host.is_here && !state.proven.contains(compiler) && state.fault.is_none() {
                    self.look_after(host, state, Some(compiler));
                    is_done = false;
                }
            }
            if is_done {
                return states.iter().map(|it| it.fault.clone()).collect();
            }
            states = self.pause(states);
        }
    }

    /// One for each helper that is out of use, and has had none. Until the build `has_ended`, one
    /// that is silent has a while to turn out only busy.
    pub fn take_warnings(&self, has_ended: bool) -> Vec<Error> {
        let mut warnings = Vec::new();
        for (host, state) in self.hosts.iter().zip(locked(&self.states).iter_mut()) {
            self.look_after(host, state, None);
            let may_be_busy =
                state.probe.as_ref().is_some_and(|it| it.began.elapsed() < 10 * PATIENCE);
            if let Some(fault) = state.fault.as_ref().filter(|_| has_ended || !may_be_busy)
                && !std::mem::replace(&mut state.is_warned_of, true)
            {
                let message = format!("{} gets no compiles: {fault}", host.name);
                warnings.push(
                    Error::new(printable(message)).help("`devros doctor` checks each helper"),
                );
            }
        }
        warnings
    }
}

impl Slot<'_> {
    pub fn host(&self) -> &Host {
        &self.helpers.hosts[self.at]
    }

    /// Whether the compile is still worth waiting for.
    pub fn is_alive(&self) -> bool {
        let state = &mut locked(&self.helpers.states)[self.at];
        let is_silent = !self.host().is_here && self.began.max(state.answered).elapsed() > PATIENCE;
        self.helpers.look_after(self.host(), state, is_silent.then_some(&self.compiler));
        state.fault.is_none()
    }

    pub fn note_answer(&self) {
        locked(&self.helpers.states)[self.at].answered = Instant::now();
    }

    /// Has the helper probed before it gets another compile.
    pub fn note_failure(&self) {
        locked(&self.helpers.states)[self.at].proven.clear();
    }
}

impl Drop for Slot<'_> {
    fn drop(&mut self) {
        locked(&self.helpers.states)[self.at].taken -= 1;
        self.helpers.has_changed.notify_all();
    }
}
