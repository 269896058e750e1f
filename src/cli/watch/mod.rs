//! `devros watch`.

mod args;
mod command;
mod rounds;

use std::process::ExitCode;
use std::sync::{Arc, Mutex, mpsc};

pub use args::Args;
use command::Restarter;
use rounds::Rounds;

use super::Caller;
use super::console::{Recipient, Relay};
use crate::report::Result;
use crate::system::locked;

/// Takes the exit code, or the error that ends the watch.
struct End(mpsc::Sender<Result<u8>>);

impl Recipient for End {
    fn interrupt(&self, signal: i32) {
        let _ = self.0.send(Ok(u8::try_from(128 + signal).unwrap_or(1)));
    }
}

/// The rounds have a thread of their own, so that a signal need not wake them from a wait for
/// changes or for the lock. They hold the restarter while they work.
pub fn run(args: Args, caller: &Caller) -> Result<ExitCode> {
    let (sender, ending) = mpsc::channel();
    let _signals = Relay::to(End(sender.clone()))?;
    let restarter = Arc::new(Mutex::new(Restarter::default()));
    let (caller, shared) = (caller.clone(), Arc::clone(&restarter));
    std::thread::Builder::new().stack_size(8 << 20).spawn(move || {
        if let Err(error) = Rounds::run(&args, &caller, &shared) {
            let _ = sender.send(Err(error));
        }
    })?;
    let outcome = ending.recv().unwrap_or(Ok(1));
    let mut restarter = locked(&restarter);
    restarter.stop();
    // No round may begin while the process exits.
    std::mem::forget(restarter);
    outcome.map(ExitCode::from)
}
