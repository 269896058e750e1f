//! A Python, and the packages that it sees.

use std::fmt::{self, Display};
use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::runner::Runner;
use crate::exec::quoted;
use crate::report::{Error, Result, printable};

/// As `describe.py` tells of it.
#[derive(Deserialize)]
pub struct Python {
    pub path: PathBuf,
    /// The file behind any venv and any link.
    pub real: PathBuf,
    /// `3.12`
    pub version: String,
    pub is_venv: bool,
    /// Where it installs packages.
    pub site: PathBuf,
    pub has_pip: bool,
    pub has_ensurepip: bool,
    /// In the order of its search path.
    pub distributions: Vec<Distribution>,
}

/// An installed Python package.
#[derive(Deserialize)]
pub struct Distribution {
    pub name: Name,
    pub version: String,
    pub is_in_venv: bool,
    /// Whether it came from a path or a URL, and not by its name.
    pub is_direct: bool,
    pub requires: Vec<String>,
}

/// A package's name as PEP 503 compares it: `Foo_Bar` is `foo-bar`.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(from = "String")]
pub struct Name(String);

impl Name {
    pub fn of(text: &str) -> Self {
        let parts = text.split(['-', '_', '.']).filter(|part| !part.is_empty());
        Self(Vec::from_iter(parts).join("-").to_ascii_lowercase())
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl From<String> for Name {
    fn from(text: String) -> Self {
        Self::of(&text)
    }
}

impl Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&printable(&self.0))
    }
}

impl Python {
    pub fn ask(program: &Path, runner: Runner) -> Result<Self> {
        let mut command = runner.command(program);
        let printed =
            runner.run(command.args(["-c", include_str!("describe.py")]), &quoted(program))?;
        // A sitecustomize module may have printed first.
        serde_json::from_str(printed.lines().last().unwrap_or_default())
            .map_err(|_| Error::in_file(program, "it gave no answer when asked what it is"))
    }

    pub fn sees(&self, name: &Name) -> bool {
        self.distributions.iter().any(|it| it.name == *name)
    }

    pub fn in_venv(&self) -> impl Iterator<Item = &Distribution> {
        self.distributions.iter().filter(|it| it.is_in_venv)
    }
}
