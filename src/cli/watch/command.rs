//! The command that `watch` keeps running.

use std::ffi::OsString;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::ExitStatus;

use crate::cli::console::feed::{self, Line};
use crate::cli::console::{Recipient, Relay};
use crate::cli::env::request::Request;
use crate::cli::exec;
use crate::exec::quoted;
use crate::report::{self, Result};
use crate::watch::{Group, Process};

#[derive(Default)]
pub struct Restarter(Option<(Process, Relay)>);

/// Ctrl-C ends the watch, which then stops the group in its own time.
impl Recipient for Group {
    fn pause_during(&self, wait: &dyn Fn()) {
        Self::pause_during(*self, wait);
    }
}

impl Restarter {
    /// The old command runs on if there is no environment for the new one.
    pub fn restart(
        &mut self,
        request: Request,
        words: &[OsString],
        folder: Option<&Path>,
    ) -> Result<()> {
        let Ok(mut command) = exec::prepare(request, words)? else { return Ok(()) };
        let verb = if self.0.is_some() { "Restarting" } else { "Running" };
        report::status(verb, Vec::from_iter(words.iter().map(quoted)).join(" "));
        self.stop();
        // A branch switch may have made it anew, and devros is still in the deleted one.
        if let Some(folder) = folder.filter(|it| it.is_dir()) {
            command.current_dir(folder);
        }
        if feed::has_stdout() {
            command.stdout(std::io::stderr());
        }
        let name = quoted(&words[0]);
        let process = Process::start(&mut command, move |status| tell_of_exit(&name, status))
            .map_err(|failure| exec::cannot_run(&words[0], &failure).0)?;
        feed::tell(&Line::CommandStarted { process: process.id() });
        let signals = Relay::to(process.group())?;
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
