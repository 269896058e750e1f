//! Showing the commands of builds and tests as they run.

use std::collections::HashMap;
use std::sync::Mutex;

use indicatif::ProgressBar;

use super::progress::Progress;
use super::signals::Relay;
use super::{Echo, Output};
use crate::exec::{Event, PackageLog};
use crate::package::PackageName;
use crate::report;
use crate::system::locked;

pub struct Console {
    /// Heads the progress line.
    doing: &'static str,
    output: Output,
    running: Mutex<Option<Running>>,
}

struct Running {
    progress: Progress,
    packages: HashMap<PackageName, Row>,
    _signals: Option<Relay>,
}

struct Row {
    line: ProgressBar,
    /// For each stream, the start of a line that has yet to end.
    unfinished: [Vec<u8>; 2],
}

impl Console {
    pub fn new(doing: &'static str, output: Output) -> Self {
        Self { doing, output, running: Mutex::default() }
    }

    /// Lets `print` write whole lines, undisturbed by the progress display and other threads.
    pub fn print(&self, print: impl FnOnce()) {
        match &*locked(&self.running) {
            Some(running) => running.progress.above(print),
            None => print(),
        }
    }

    /// Prints all of a package's output in one piece, if the user asked for that.
    pub fn echo_afterwards(&self, package: &PackageName, log: &PackageLog) {
        if self.output.echo == Echo::Afterwards {
            report::plain(format_args!("--- output of {package}\n{}---", log.output()));
        }
    }

    pub fn show(&self, event: Event) {
        let mut running = locked(&self.running);
        match event {
            Event::Began { packages, remote } => {
                *running = Some(Running {
                    // Without it a signal ends devros at once, and the watchdog ends the commands.
                    _signals: Relay::to(remote).ok(),
                    progress: Progress::new(self.doing, packages, self.output.hides_progress),
                    packages: HashMap::new(),
                });
            }
            Event::Ended => running.take().iter().for_each(|it| it.progress.finish()),
            event => {
                if let Some(running) = &mut *running {
                    running.show(event, self.output.echo == Echo::Live);
                }
            }
        }
    }
}

impl Running {
    fn show(&mut self, event: Event, is_verbose: bool) {
        let Self { progress, packages, .. } = self;
        match event {
            Event::LogOpened(package) => {
                let row = Row { line: progress.line(package), unfinished: Default::default() };
                packages.insert(package.clone(), row);
            }
            Event::Command { package, invocation } => {
                packages.get(package).iter().for_each(|it| it.line.set_message(invocation.stage.to_string()));
                if is_verbose {
                    progress.above(|| report::status("Running", invocation));
                }
            }
            Event::Output { package, stream, bytes } => {
                let Some(row) = packages.get_mut(package).filter(|_| is_verbose) else { return };
                let lines = completed_lines(&mut row.unfinished[stream], bytes);
                progress.above(|| {
                    for line in String::from_utf8_lossy(&lines).lines() {
                        report::plain(format_args!("[{package}] {line}"));
                    }
                });
            }
            Event::LogClosed(package) => packages.remove(package).iter().for_each(|it| it.line.finish_and_clear()),
            Event::Advanced => progress.advance(),
            Event::LowMemory { available_mebibytes } => progress.above(|| {
                report::warning(format_args!(
                    "memory is low ({available_mebibytes} MiB available): no new job starts while another runs"
                ));
            }),
            Event::Began { .. } | Event::Ended => {}
        }
    }
}

/// No bytes complete the last line.
fn completed_lines(unfinished: &mut Vec<u8>, bytes: &[u8]) -> Vec<u8> {
    unfinished.extend_from_slice(bytes);
    let last_break = unfinished.iter().rposition(|&byte| byte == b'\n');
    let end = if bytes.is_empty() { unfinished.len() } else { last_break.map_or(0, |at| at + 1) };
    unfinished.drain(..end).collect()
}
