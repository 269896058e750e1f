//! Who listens. Like stdout, that is one thing for the whole process.

use std::process::ExitCode;
use std::sync::OnceLock;

use super::github::Annotator;
use super::line::Line;
use crate::cli::Format;
use crate::cli::console::message::Level;
use crate::package::PackageName;
use crate::report::{self, Diagnostic, Result};
use crate::system::Environment;

#[derive(clap::Args, Clone, Copy)]
pub struct MessageArgs {
    /// With json, also print one event a line on stdout
    #[arg(long, value_enum, value_name = "FORMAT", default_value = "text")]
    message_format: Format,
}

struct Sink {
    prints_json: bool,
    annotator: Option<Annotator>,
}

static SINK: OnceLock<Sink> = OnceLock::new();

/// Runs a verb with listeners. They are told of its error too.
pub fn around(
    args: MessageArgs,
    environment: &Environment,
    verb: impl FnOnce() -> Result<ExitCode>,
) -> ExitCode {
    let is_github = environment.get("GITHUB_ACTIONS").is_some_and(|it| it == "true");
    let sink = SINK.get_or_init(|| Sink {
        prints_json: matches!(args.message_format, Format::Json),
        annotator: is_github.then(Annotator::open),
    });
    let outcome = verb().map_err(|error| say(&Diagnostic::Error(error)));
    sink.annotator.iter().for_each(Annotator::close);
    outcome.unwrap_or(ExitCode::FAILURE)
}

/// Whether stdout is for the events alone.
pub fn has_stdout() -> bool {
    SINK.get().is_some_and(|sink| sink.prints_json)
}

pub(super) fn has_listeners() -> bool {
    SINK.get().is_some_and(|sink| sink.prints_json || sink.annotator.is_some())
}

pub fn tell(line: &Line) {
    let Some(sink) = SINK.get() else { return };
    sink.annotator.iter().for_each(|it| it.tell(line));
    if sink.prints_json
        && let Ok(json) = line.to_json()
    {
        // A build is worth finishing though nobody reads of it any more.
        let _ = report::data(json);
    }
}

/// To people and programs alike.
pub fn say(diagnostic: &Diagnostic) {
    diagnostic.print();
    tell_of(diagnostic, None);
}

pub(super) fn tell_of(diagnostic: &Diagnostic, package: Option<&PackageName>) {
    let (level, problem) = match diagnostic {
        Diagnostic::Note(it) => (Level::Note, it),
        Diagnostic::Warning(it) => (Level::Warning, it),
        Diagnostic::Error(it) => (Level::Error, it),
    };
    tell(&Line::Diagnostic { level, package, problem });
}
