//! A command as data.

use std::ffi::{OsStr, OsString};
use std::fmt::{self, Display};
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::Jobs;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    Configure,
    Compile,
    /// A step in Python, which builds and stages in one go.
    Python,
    Install,
    Test,
}

impl Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Configure => "configure",
            Self::Compile => "compile",
            Self::Python => "python",
            Self::Install => "install",
            Self::Test => "test",
        })
    }
}

#[derive(Debug, Clone)]
pub struct Invocation {
    pub stage: Stage,
    pub program: OsString,
    pub arguments: Vec<OsString>,
    pub folder: PathBuf,
    /// Set on top of the package's environment.
    pub variables: Vec<(OsString, OsString)>,
    pub jobs: Jobs,
    /// Where a copy of its standard output goes, as it comes.
    pub journal: Option<PathBuf>,
    /// After this long it is interrupted, and then killed.
    pub timeout: Option<Duration>,
}

impl Invocation {
    pub fn new(stage: Stage, program: impl Into<OsString>, folder: &Path) -> Self {
        Self {
            stage,
            program: program.into(),
            arguments: Vec::new(),
            folder: folder.to_owned(),
            variables: Vec::new(),
            jobs: Jobs::Descriptors,
            journal: None,
            timeout: None,
        }
    }

    #[must_use]
    pub fn arg(mut self, argument: impl Into<OsString>) -> Self {
        self.arguments.push(argument.into());
        self
    }

    #[must_use]
    pub fn args(mut self, arguments: impl IntoIterator<Item = impl Into<OsString>>) -> Self {
        self.arguments.extend(arguments.into_iter().map(Into::into));
        self
    }

    #[must_use]
    pub fn env(mut self, name: impl Into<OsString>, value: impl Into<OsString>) -> Self {
        self.variables.push((name.into(), value.into()));
        self
    }
}

/// As one would type it.
impl Display for Invocation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "cd {} &&", quoted(&self.folder))?;
        for (name, value) in &self.variables {
            write!(f, " {}={}", name.display(), quoted(value))?;
        }
        [&self.program]
            .into_iter()
            .chain(&self.arguments)
            .try_for_each(|word| write!(f, " {}", quoted(word)))
    }
}

/// A word for people to read and paste, in quotes only where a shell needs them.
pub fn quoted(word: impl AsRef<OsStr>) -> String {
    let word = word.as_ref().to_string_lossy();
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "%+,-./:=@_".contains(c);
    if !word.is_empty() && word.chars().all(is_plain) {
        word.into_owned()
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}
