//! `devros watch`.

mod args;
mod command;
mod rounds;
mod untested;

use std::process::ExitCode;
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

pub use args::Args;
use rounds::{Rounds, Shared};
use rustix::event::{PollFd, PollFlags, poll};
use signal_hook::consts::SIGTERM;

use super::Caller;
use super::console::{Recipient, Relay, feed, has_running_jobs};
use crate::report::Result;
use crate::system::locked;

/// For a round whose jobs have ended to sum up. One that takes longer is waiting for another devros.
const PATIENCE: Duration = Duration::from_secs(2);

/// Takes the exit code, or the error that ends the watch.
struct End(mpsc::Sender<Result<u8>>);

impl Recipient for End {
    fn interrupt(&self, signal: i32) {
        let _ = self.0.send(Ok(u8::try_from(128 + signal).unwrap_or(1)));
    }
}

/// The rounds have a thread of their own, so that a signal need not wake them from a wait for
/// changes or for another devros.
pub fn run(args: Args, caller: &Caller) -> Result<ExitCode> {
    let (sender, ending) = mpsc::channel();
    let _signals = Relay::to(End(sender.clone()))?;
    if feed::has_stdout() {
        std::thread::Builder::new().spawn(end_with_the_reader)?;
    }
    let shared = Arc::<Shared>::default();
    let (caller, theirs) = (caller.clone(), Arc::clone(&shared));
    std::thread::Builder::new().stack_size(8 << 20).spawn(move || {
        if let Err(error) = Rounds::run(&args, &caller, &theirs) {
            let _ = sender.send(Err(error));
        }
    })?;
    let outcome = ending.recv().unwrap_or(Ok(1));
    wind_down(&shared);
    outcome.map(ExitCode::from)
}

/// An editor that has crashed must not leave builds and a command running for nobody.
fn end_with_the_reader() {
    let stdout = std::io::stdout();
    // Asked for no event, it still tells of a closed pipe.
    let mut closing = [PollFd::new(&stdout, PollFlags::empty())];
    let is_closed = rustix::io::retry_on_intr(|| poll(&mut closing, None)).is_ok()
        && closing[0].revents().intersects(PollFlags::ERR | PollFlags::HUP);
    if is_closed {
        let _ = signal_hook::low_level::raise(SIGTERM);
    }
}

/// Both locks stay taken, so that nothing starts while the process exits.
fn wind_down(Shared { restarter, round }: &Shared) {
    let mut restarter = locked(restarter);
    restarter.stop();
    std::mem::forget(restarter);
    let mut calm = Instant::now();
    while calm.elapsed() < PATIENCE && round.try_lock().map(std::mem::forget).is_err() {
        if has_running_jobs() {
            calm = Instant::now();
        }
        std::thread::sleep(Duration::from_millis(10));
    }
}
