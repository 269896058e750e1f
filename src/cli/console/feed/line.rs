//! The events that programs get. `specs/formats.md` promises each name and field.

use std::borrow::Cow;
use std::path::Path;

use serde::Serialize;

use crate::cli::console::message::{Level, Place};
use crate::package::PackageName;
use crate::report::Error;
use crate::system::paths;
use crate::testing::results::Counts;

/// It rises if a field goes or changes its meaning, and not when one is added.
const VERSION: u32 = 1;

type Name<'a> = &'a PackageName;
type Names<'a> = &'a [PackageName];

/// JSON has no way to hold a path that is not UTF-8.
pub fn text<P: AsRef<Path> + ?Sized>(path: &P) -> Cow<'_, str> {
    path.as_ref().to_string_lossy()
}

#[derive(Default, Serialize)]
pub struct Location {
    pub file: Option<String>,
    pub line: Option<u32>,
    pub column: Option<u32>,
}

impl Location {
    /// A tool names a file from one of the `folders`. `None` if there is no such file.
    pub(super) fn find(place: Place, folders: &[&Path]) -> Option<Self> {
        let file = folders.iter().map(|it| it.join(place.file)).find(|it| it.is_file())?;
        let file = Some(text(&paths::normalize(&file)).into_owned());
        Some(Self { file, line: Some(place.line), column: place.column })
    }
}

#[derive(Serialize)]
#[serde(tag = "event", rename_all = "kebab-case")]
pub enum Line<'a> {
    Diagnostic {
        level: Level,
        package: Option<Name<'a>>,
        #[serde(flatten)]
        problem: &'a Error,
    },
    Removing {
        package: Name<'a>,
    },
    Building {
        package: Name<'a>,
        reason: Option<&'a str>,
    },
    CompilerMessage {
        level: Level,
        package: Name<'a>,
        message: &'a str,
        #[serde(flatten)]
        location: Location,
    },
    Built {
        package: Name<'a>,
        status: &'a str,
        log: Cow<'a, str>,
    },
    Restored {
        package: Name<'a>,
        remote: bool,
    },
    BuildFinished {
        built: Names<'a>,
        restored: Names<'a>,
        fresh: Names<'a>,
        failed: Names<'a>,
        unfinished: Names<'a>,
        commands_run: usize,
        commands_spared: usize,
        compiles_elsewhere: usize,
        exit_code: u8,
        seconds: f64,
    },
    Testing {
        package: Name<'a>,
        reason: Option<&'a str>,
    },
    TestFailed {
        package: Name<'a>,
        test: &'a str,
        how: &'a str,
        output: &'a str,
        #[serde(flatten)]
        location: Location,
    },
    Tested {
        package: Name<'a>,
        status: &'a str,
        log: Cow<'a, str>,
        #[serde(flatten)]
        counts: Counts,
        seconds: f64,
    },
    TestsFinished {
        #[serde(flatten)]
        counts: Counts,
        unchanged: Names<'a>,
        failed: Names<'a>,
        unfinished: Names<'a>,
        exit_code: u8,
        seconds: f64,
    },
    Changed {
        paths: Vec<Cow<'a, str>>,
    },
    CommandStarted {
        process: u32,
    },
    CommandExited {
        exit_code: Option<i32>,
        signal: Option<i32>,
    },
    Watching,
}

impl Line<'_> {
    pub(super) fn to_json(&self) -> serde_json::Result<String> {
        #[derive(Serialize)]
        struct Versioned<'a> {
            version: u32,
            #[serde(flatten)]
            line: &'a Line<'a>,
        }
        let json = serde_json::to_string(&Versioned { version: VERSION, line: self })?;
        // GitHub's runner takes this for a command wherever it stands in a line.
        Ok(json.replace("##[", r"##\u005b") + "\n")
    }
}
