//! Showing the commands of builds and tests as they run.

use std::collections::HashMap;
use std::sync::Mutex;

use indicatif::ProgressBar;

use super::forecast::{Forecast, percent_in};
use super::message::coloured;
use super::progress::Progress;
use super::signals::Relay;
use super::{Echo, Output};
use crate::exec::{Event, PackageLog, Stage, Stream};
use crate::package::PackageName;
use crate::report;
use crate::system::locked;

pub struct Console {
    /// Heads the progress line.
    doing: &'static str,
    output: Output,
    /// The packages that may well turn out to have no work.
    doubtful: Vec<PackageName>,
    running: Mutex<Option<Running>>,
}

struct Running {
    progress: Progress,
    forecast: Forecast,
    packages: HashMap<PackageName, Row>,
    _signals: Option<Relay>,
}

struct Row {
    line: ProgressBar,
    stage: Option<Stage>,
    /// For each stream, the start of a line that has yet to end.
    unfinished: [Vec<u8>; 2],
}

impl Console {
    pub fn new(doing: &'static str, output: Output) -> Self {
        Self { doing, output, doubtful: Vec::new(), running: Mutex::default() }
    }

    /// Names the packages that have work only if a dependency comes out changed.
    pub fn doubting(self, doubtful: Vec<PackageName>) -> Self {
        Self { doubtful, ..self }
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
            report::plain(format_args!("--- output of {package}\n{}---", coloured(&log.output())));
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
                    forecast: Forecast::default(),
                    packages: HashMap::new(),
                });
            }
            Event::Ended => running.take().iter().for_each(|it| it.progress.finish()),
            event => {
                if let Some(running) = &mut *running {
                    running.measure(&event, &self.doubtful);
                    running.show(event, self.output.echo == Echo::Live);
                }
            }
        }
    }
}

impl Running {
    /// Keeps each package's stage and percentage, and the time left, up to date.
    fn measure(&mut self, event: &Event, doubtful: &[PackageName]) {
        let Self { progress, forecast, packages, .. } = self;
        match *event {
            _ if progress.is_hidden() => return,
            Event::Scheduled(expected) => *forecast = Forecast::new(expected, doubtful),
            Event::Command { package, invocation } => {
                let Some(row) = packages.get_mut(package) else { return };
                row.stage = Some(invocation.stage);
                row.line.set_message(invocation.stage.to_string());
                forecast.advance(package, invocation.stage, 0);
            }
            Event::Output { package, stream: Stream::Stdout, bytes } => {
                let Some(Row { line, stage: Some(stage), .. }) = packages.get(package) else {
                    return;
                };
                let Some(percent) = percent_in(&String::from_utf8_lossy(bytes)) else { return };
                line.set_message(format!("{stage} {percent}%"));
                forecast.advance(package, *stage, percent);
            }
            Event::Advanced(package) => forecast.end(package),
            _ => return,
        }
        progress.expect(forecast);
    }

    fn show(&mut self, event: Event, is_verbose: bool) {
        let Self { progress, packages, .. } = self;
        match event {
            Event::LogOpened(package) => {
                let row = Row {
                    line: progress.line(package),
                    stage: None,
                    unfinished: Default::default(),
                };
                packages.insert(package.clone(), row);
            }
            Event::Command { invocation, .. } => {
                if is_verbose {
                    progress.above(|| report::status("Running", invocation));
                }
            }
            Event::Doing { package, doing } => {
                packages.get(package).iter().for_each(|it| it.line.set_message(doing.to_owned()));
            }
            Event::Output { package, stream, bytes } => {
                let Some(row) = packages.get_mut(package).filter(|_| is_verbose) else { return };
                let lines = completed_lines(&mut row.unfinished[stream as usize], bytes);
                progress.above(|| {
                    for line in String::from_utf8_lossy(&lines).lines() {
                        report::plain(format_args!("[{package}] {}", coloured(line)));
                    }
                });
            }
            Event::LogClosed(package) => {
                packages.remove(package).iter().for_each(|it| it.line.finish_and_clear())
            }
            Event::Advanced(_) => progress.advance(),
            Event::LowMemory { available_mebibytes } => progress.above(|| {
                report::warning(format_args!(
                    "memory is low ({available_mebibytes} MiB available): no new job starts while \
                     another runs"
                ));
            }),
            Event::Began { .. } | Event::Scheduled(_) | Event::Ended => {}
        }
    }
}

/// Adds `bytes`, and takes out the lines that are whole. Empty `bytes` mean that the stream has
/// ended, and so has its last line.
fn completed_lines(unfinished: &mut Vec<u8>, bytes: &[u8]) -> Vec<u8> {
    unfinished.extend_from_slice(bytes);
    let last_break = unfinished.iter().rposition(|&byte| byte == b'\n');
    let end = if bytes.is_empty() { unfinished.len() } else { last_break.map_or(0, |at| at + 1) };
    unfinished.drain(..end).collect()
}
