//! gcovr's numbers, by package.

use std::ops::Add;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::subject::Subject;
use crate::package::PackageName;
use crate::report::{Error, Result};
use crate::system::read::{self, Limit};
use crate::workspace::real;

#[derive(Debug, Clone, Copy, Default, Deserialize)]
pub struct Lines {
    #[serde(rename = "line_covered")]
    pub run: u64,
    #[serde(rename = "line_total")]
    pub all: u64,
}

impl Add for Lines {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { run: self.run + other.run, all: self.all + other.all }
    }
}

pub struct Row {
    pub package: PackageName,
    pub compiled: Lines,
    pub python: Lines,
    /// Whether it has C or C++, of which no line was counted.
    pub is_unmeasured: bool,
}

#[derive(Deserialize)]
struct Summary {
    files: Vec<File>,
}

#[derive(Deserialize)]
struct File {
    /// From the workspace's root.
    filename: PathBuf,
    #[serde(flatten)]
    lines: Lines,
}

/// By name, and only for the packages that have lines to count.
pub fn rows(summary: &Path, root: &Path, subjects: &[Subject]) -> Result<Vec<Row>> {
    let Summary { files } =
        serde_json::from_slice(&read::bytes(summary, Limit(256))?.unwrap_or_default())
            .map_err(|error| Error::new(format_args!("cannot read gcovr's summary: {error}")))?;
    let files = Vec::from_iter(files.iter().map(|it| (real(&root.join(&it.filename)), it.lines)));
    let row = |subject: &Subject| {
        let sum = |of_python: bool| {
            let own = files.iter().filter(|(path, _)| {
                path.starts_with(&subject.source) && subject.python.contains(path) == of_python
            });
            own.fold(Lines::default(), |sum, (_, lines)| sum + *lines)
        };
        let (compiled, python) = (sum(false), sum(true));
        let is_unmeasured = compiled.all == 0 && subject.has_compiled_code();
        Row { package: subject.name.clone(), compiled, python, is_unmeasured }
    };
    let mut rows = Vec::from_iter(subjects.iter().map(row));
    rows.retain(|row| row.is_unmeasured || (row.compiled + row.python).all > 0);
    rows.sort_by(|a, b| a.package.cmp(&b.package));
    Ok(rows)
}
