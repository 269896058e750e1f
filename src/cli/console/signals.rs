//! Ctrl-C and Ctrl-Z. The commands are in process groups of their own, which the terminal misses.

use std::sync::{Arc, Mutex};

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGTSTP};
use signal_hook::iterator::Signals;

use crate::exec::Remote;
use crate::system::locked;
use crate::system::signals::ignores_hangup;

pub trait Recipient: Send + Sync {
    fn interrupt(&self, _signal: i32) {}

    fn pause_during(&self, wait: &dyn Fn()) {
        wait();
    }

    fn runs_jobs(&self) -> bool {
        false
    }
}

impl Recipient for Remote {
    fn interrupt(&self, signal: i32) {
        self.interrupt(signal);
    }

    fn pause_during(&self, wait: &dyn Fn()) {
        self.pause_during(wait);
    }

    fn runs_jobs(&self) -> bool {
        true
    }
}

struct State {
    is_listening: bool,
    recipients: Vec<Arc<dyn Recipient>>,
    interruption: Option<i32>,
}

/// A process has one handler for each signal, and must suspend itself only once.
static STATE: Mutex<State> =
    Mutex::new(State { is_listening: false, recipients: Vec::new(), interruption: None });

/// Until it is dropped, a signal goes to its recipient, and it is left to the verb to exit.
pub struct Relay(Arc<dyn Recipient>);

impl Relay {
    pub fn to(recipient: impl Recipient + 'static) -> std::io::Result<Self> {
        let mut state = locked(&STATE);
        if !state.is_listening {
            let hangup = (!ignores_hangup()).then_some(SIGHUP);
            let mut signals = Signals::new(hangup.into_iter().chain([SIGINT, SIGTERM, SIGTSTP]))?;
            std::thread::Builder::new().spawn(move || signals.forever().for_each(pass_on))?;
            state.is_listening = true;
        }
        // One that came between a build and its tests still stops those.
        state.interruption.into_iter().for_each(|signal| recipient.interrupt(signal));
        let this = Self(Arc::new(recipient));
        state.recipients.push(Arc::clone(&this.0));
        Ok(this)
    }
}

impl Drop for Relay {
    fn drop(&mut self) {
        locked(&STATE).recipients.retain(|it| !Arc::ptr_eq(it, &self.0));
    }
}

/// Whether a signal has asked devros to end.
pub fn is_interrupted() -> bool {
    interruption().is_some()
}

/// The exit code that a shell expects after that signal.
pub fn interruption() -> Option<u8> {
    locked(&STATE).interruption.and_then(|signal| u8::try_from(128 + signal).ok())
}

/// Whether a build or a run of tests still has jobs, which record their work as they end.
pub fn has_running_jobs() -> bool {
    locked(&STATE).recipients.iter().any(|it| it.runs_jobs())
}

fn pass_on(signal: i32) {
    let mut state = locked(&STATE);
    if signal == SIGTSTP {
        suspend(&state.recipients);
    } else {
        state.interruption = Some(signal);
        state.recipients.iter().for_each(|it| it.interrupt(signal));
    }
}

fn suspend(recipients: &[Arc<dyn Recipient>]) {
    match recipients {
        [first, others @ ..] => first.pause_during(&|| suspend(others)),
        [] => _ = signal_hook::low_level::emulate_default_handler(SIGTSTP),
    }
}
