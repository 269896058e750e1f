//! Printing in cargo's manner: data on stdout, all else on stderr, colour only on a terminal.

use std::ffi::OsStr;
use std::fmt::Display;
use std::io::{self, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use anstyle::{AnsiColor, Style};

use super::{Error, Result};

const VERB_WIDTH: usize = 12;

const fn bold(colour: AnsiColor) -> Style {
    colour.on_default().bold()
}

/// Writes to stdout. A reader that has gone away, as after `| head`, is not an error.
pub fn data(bytes: impl AsRef<[u8]>) -> Result<()> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(bytes.as_ref()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        outcome => Ok(outcome?),
    }
}

/// Like [`data`], for programs.
pub fn json(value: &impl serde::Serialize) -> Result<()> {
    data(serde_json::to_string_pretty(value).map_err(Error::new)? + "\n")
}

/// Like [`data`], for text with colours, which only a terminal gets.
pub fn styled(text: impl Display) -> Result<()> {
    let text = text.to_string();
    match anstream::AutoStream::choice(&io::stdout()) {
        anstream::ColorChoice::Never => data(anstream::adapter::strip_str(&text).to_string()),
        _ => data(text),
    }
}

/// Writes a line to stderr in one call, so that lines from several threads do not mix.
pub fn plain(line: impl Display) {
    if let Some(lines) = &mut *held() {
        return lines.push(line.to_string());
    }
    // With stderr gone there is nowhere left to complain.
    let _ = anstream::stderr().write_all(format!("{line}\n").as_bytes());
}

/// Returns what any thread has for stderr during `work`, in place of printing it.
pub fn held_back<T>(work: impl FnOnce() -> T) -> (T, Vec<String>) {
    *held() = Some(Vec::new());
    let outcome = work();
    (outcome, held().take().unwrap_or_default())
}

fn held() -> MutexGuard<'static, Option<Vec<String>>> {
    static HELD: Mutex<Option<Vec<String>>> = Mutex::new(None);
    HELD.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A right-aligned verb, then the facts.
pub fn status(verb: &str, facts: impl Display) {
    aligned(verb, AnsiColor::Green, facts);
}

/// A further line of a status, under its facts.
pub fn detail(facts: impl Display) {
    plain(format_args!("{:VERB_WIDTH$} {facts}", ""));
}

/// A status that is bad news.
pub fn setback(verb: &str, facts: impl Display) {
    aligned(verb, AnsiColor::Red, facts);
}

fn aligned(verb: &str, colour: AnsiColor, facts: impl Display) {
    let style = bold(colour);
    plain(format_args!("{style}{verb:>VERB_WIDTH$}{style:#} {facts}"));
}

pub fn note(message: impl Display) {
    labelled("note", AnsiColor::Cyan, message);
}

pub fn warning(message: impl Display) {
    labelled("warning", AnsiColor::Yellow, message);
}

pub fn error(message: impl Display) {
    labelled("error", AnsiColor::Red, message);
}

fn labelled(label: &str, colour: AnsiColor, message: impl Display) {
    let style = bold(colour);
    plain(format_args!("{style}{label}{style:#}: {message}"));
}

/// `1 package`, `2 packages`.
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// The first few names, and how many are left: `a, b, c, d, e, f and 7 more`.
pub fn listed(names: &[impl Display]) -> String {
    const SHOWN: usize = 6;
    let shown: Vec<_> = names.iter().take(SHOWN).map(ToString::to_string).collect();
    match names.len().saturating_sub(SHOWN) {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

/// Text that a stranger may have chosen, made unable to steer the terminal.
pub fn printable(text: impl AsRef<OsStr>) -> String {
    text.as_ref().to_string_lossy().replace(char::is_control, "\u{fffd}")
}

/// `0.04s`, `2.1s`, `3m 07s`.
pub fn seconds(duration: Duration) -> String {
    match duration.as_secs() {
        0 => format!("{:.2}s", duration.as_secs_f64()),
        1..60 => format!("{:.1}s", duration.as_secs_f64()),
        whole => format!("{}m {:02}s", whole / 60, whole % 60),
    }
}
