//! The command that `watch` keeps running.

use std::ffi::OsString;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::ExitStatus;
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use signal_hook::consts::SIGINT;

use crate::cli::console::feed::{self, Line};
use crate::cli::console::{Recipient, Relay, is_interrupted};
use crate::cli::env::request::Request;
use crate::cli::exec;
use crate::exec::quoted;
use crate::report::{self, Diagnostic, Error, Result, listed, printable};
use crate::watch::{Group, Input, Patience, Process};

#[derive(Default)]
pub struct Restarter(Option<(Process, Relay)>);

/// The keys that the command would get from the terminal, were it in the terminal's group.
struct Keys {
    group: Group,
    first_interrupt: OnceLock<Instant>,
}

impl Recipient for Keys {
    /// The first ends the watch, which then stops the group in its own time. Only a later Ctrl-C is
    /// passed on: a wrapper such as `timeout` sends devros the same signal twice in a row.
    fn interrupt(&self, signal: i32) {
        let first = self.first_interrupt.get_or_init(Instant::now);
        if signal == SIGINT && first.elapsed() > Duration::from_secs(1) {
            self.group.interrupt();
        }
    }

    fn pause_during(&self, wait: &dyn Fn()) {
        self.group.pause_during(wait);
    }
}

impl Restarter {
    /// The old command runs on if there is no environment for the new one.
    pub fn restart(
        &mut self,
        request: Request,
        words: &[OsString],
        folder: Option<&Path>,
        stop_timeout: Duration,
    ) -> Result<()> {
        let Ok(mut command) = exec::prepare(request, words)? else { return Ok(()) };
        let input = Input::open().map_err(|error| {
            Error::new(format_args!("cannot open a terminal for the command's input: {error}"))
                .help("check that /dev/ptmx exists and that devpts is mounted on /dev/pts")
        })?;
        let verb = if self.0.is_some() { "Restarting" } else { "Running" };
        report::status(verb, Vec::from_iter(words.iter().map(quoted)).join(" "));
        self.stop();
        if is_interrupted() {
            return Ok(());
        }
        // A branch switch may have made it anew, and devros is still in the deleted one.
        if let Some(folder) = folder.filter(|it| it.is_dir()) {
            command.current_dir(folder);
        }
        if feed::has_stdout() {
            command.stdout(std::io::stderr());
        }
        let name = quoted(&words[0]);
        let patience = Patience { limit: stop_timeout, on_delay, on_timeout };
        let on_exit = move |status| tell_of_exit(&name, status);
        let process = Process::start(&mut command, input, patience, on_exit)
            .map_err(|failure| exec::cannot_run(&words[0], &failure).0)?;
        feed::tell(&Line::CommandStarted { process: process.id() });
        let signals = Relay::to(Keys { group: process.group(), first_interrupt: OnceLock::new() })?;
        self.0 = Some((process, signals));
        Ok(())
    }

    pub fn stop(&mut self) {
        self.0 = None;
    }
}

fn tell_of_exit(name: &str, status: ExitStatus) {
    let say = if status.success() { report::status } else { report::setback };
    say("Exited", format!("{name} ({status})"));
    feed::tell(&Line::CommandExited { exit_code: status.code(), signal: status.signal() });
}

fn on_delay(names: &[String], limit: Duration) {
    let (names, limit) = (shown(names), limit.as_secs());
    report::status("Waiting", format_args!("up to {limit}s for {names} to shut down"));
}

fn on_timeout(names: &[String], limit: Duration) {
    let message = format!("{} did not end within {}s of SIGINT", shown(names), limit.as_secs());
    let help = "devros now ends it; if it needs longer to shut down, raise --stop-timeout";
    feed::say(&Diagnostic::Warning(Error::new(message).help(help)));
}

fn shown(names: &[String]) -> String {
    let names = Vec::from_iter(names.iter().map(printable));
    if names.is_empty() { "the command".into() } else { listed(&names) }
}
