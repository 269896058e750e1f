//! Running Python and the installers.

use std::ffi::OsStr;
use std::process::Command;

use crate::report::{Error, Result, printable};
use crate::sync::Children;
use crate::system::Environment;

/// How many of a failed tool's last lines are shown.
const SHOWN_LINES: usize = 30;

#[derive(Clone, Copy)]
pub struct Runner<'a> {
    /// With the underlays and the settings.
    pub environment: &'a Environment,
    pub children: &'a Children,
}

impl Runner<'_> {
    pub(super) fn command(self, program: impl AsRef<OsStr>) -> Command {
        self.environment.command(program)
    }

    /// What a tool prints. If it fails, the error has the end of what it said.
    pub(super) fn run(self, command: &mut Command, tool: &str) -> Result<String> {
        let unstarted = |error| Error::new(format_args!("cannot run {tool}: {error}"));
        let output = self.children.output(command, unstarted)?;
        let [printed, said] =
            [&output.stdout, &output.stderr].map(|it| String::from_utf8_lossy(it));
        if output.status.success() {
            return Ok(printed.into());
        }
        let lines =
            Vec::from_iter(printed.lines().chain(said.lines()).filter(|it| !it.trim().is_empty()));
        let last = &lines[lines.len().saturating_sub(SHOWN_LINES)..];
        Err(last.iter().map(printable).fold(Error::new(format_args!("{tool} failed")), Error::note))
    }
}
