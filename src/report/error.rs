//! The one error type: what failed, where, and what to do next.

use std::fmt::{self, Display};
use std::io;
use std::path::Path;

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A problem to show to the user, as an error or as a warning.
#[derive(Debug, Clone, PartialEq, Eq, serde::Serialize)]
pub struct Error {
    message: String,
    notes: Vec<String>,
    help: Option<String>,
}

impl Error {
    pub fn new(message: impl Display) -> Self {
        Self { message: without_error_numbers(&message.to_string()), notes: Vec::new(), help: None }
    }

    /// A problem at one line of a file.
    pub fn at(file: &Path, line: usize, message: impl Display) -> Self {
        Self::new(format_args!("{}:{line}: {message}", file.display()))
    }

    /// A problem with a file as a whole.
    pub fn in_file(file: &Path, message: impl Display) -> Self {
        Self::new(format_args!("{}: {message}", file.display()))
    }

    /// Adds a fact under the message.
    #[must_use]
    pub fn note(mut self, note: impl Display) -> Self {
        self.notes.push(note.to_string());
        self
    }

    /// The same with each note rewritten.
    #[must_use]
    pub fn with_notes(&self, rewrite: impl Fn(&str) -> String) -> Self {
        Self { notes: self.notes.iter().map(|it| rewrite(it)).collect(), ..self.clone() }
    }

    /// For one that becomes part of another, which has its own next step.
    #[must_use]
    pub fn without_help(self) -> Self {
        Self { help: None, ..self }
    }

    /// Sets the next step.
    #[must_use]
    pub fn help(mut self, help: impl Display) -> Self {
        self.help = Some(help.to_string());
        self
    }
}

/// The system's words say it all: `Permission denied (os error 13)`.
fn without_error_numbers(message: &str) -> String {
    let mut pieces = message.split(" (os error ");
    let first = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(first, |text, piece| text + piece.split_once(')').map_or(piece, |it| it.1))
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)?;
        for line in self.notes.iter().flat_map(|note| note.lines()) {
            write!(f, "\n{}{line}", if line.is_empty() { "" } else { "  " })?;
        }
        match &self.help {
            Some(help) => write!(f, "\n  help: {help}"),
            None => Ok(()),
        }
    }
}

impl std::error::Error for Error {}

/// File operations go through `fs_err`, so the message already names the path.
impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        use io::ErrorKind::{PermissionDenied, QuotaExceeded, ReadOnlyFilesystem, StorageFull};
        let plain = Self::new(&error);
        match error.kind() {
            StorageFull | QuotaExceeded => plain.help("free some disk space and try again"),
            PermissionDenied | ReadOnlyFilesystem => {
                plain.help("check who owns that path and whether it is read-only")
            }
            _ => plain,
        }
    }
}
