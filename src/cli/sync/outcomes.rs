//! What became of each repository, in words.

use std::collections::BTreeMap;

use crate::report::{self, Result, printable};
use crate::sync::{Entry, Outcome, Submodule};

/// In the order of the summary.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Cloned,
    Updated,
    ToClone,
    ToUpdate,
    Fresh,
    Kept,
    Skipped,
    Failed,
}

impl Kind {
    fn of(outcome: &Result<Outcome>) -> Self {
        match outcome {
            Ok(Outcome::Cloned(_)) => Self::Cloned,
            Ok(Outcome::Updated { .. }) => Self::Updated,
            Ok(Outcome::WouldClone) => Self::ToClone,
            Ok(Outcome::WouldUpdate) => Self::ToUpdate,
            Ok(Outcome::Fresh(_) | Outcome::Modified { .. }) => Self::Fresh,
            Ok(Outcome::Kept(_)) => Self::Kept,
            Ok(Outcome::Foreign) => Self::Skipped,
            Err(_) => Self::Failed,
        }
    }

    fn word(self) -> &'static str {
        match self {
            Self::Cloned => "cloned",
            Self::Updated => "updated",
            Self::ToClone => "to clone",
            Self::ToUpdate => "to update",
            Self::Fresh => "fresh",
            Self::Kept => "kept",
            Self::Skipped => "skipped",
            Self::Failed => "failed",
        }
    }
}

/// The folders of the repositories, by what became of them.
pub struct Tally(BTreeMap<Kind, Vec<String>>);

impl Tally {
    pub fn of(entries: &[Entry], outcomes: &[Result<Outcome>]) -> Self {
        let mut folders = BTreeMap::<_, Vec<_>>::new();
        for (entry, outcome) in entries.iter().zip(outcomes) {
            folders
                .entry(Kind::of(outcome))
                .or_default()
                .push(entry.folder().display().to_string());
        }
        Self(folders)
    }

    pub fn folders(&self, kind: Kind) -> Option<&Vec<String>> {
        self.0.get(&kind)
    }

    /// `2 cloned, 1 kept`.
    pub fn summary(&self) -> String {
        let counts =
            self.0.iter().map(|(kind, folders)| format!("{} {}", folders.len(), kind.word()));
        Vec::from_iter(counts).join(", ")
    }
}

pub fn tell(entry: &Entry, outcome: &Result<Outcome>, submodules: &[Submodule]) {
    let folder = printable(entry.folder());
    let version = entry.shown_version();
    let at = |commit: &str| {
        if commit.starts_with(version) {
            format!("{commit:.7}")
        } else {
            format!("{version} at {commit:.7}")
        }
    };
    match outcome {
        Ok(Outcome::Cloned(commit)) => {
            report::status("Cloned", format!("{folder} ({})", at(commit)))
        }
        Ok(Outcome::Updated { from, to }) => {
            report::status("Updated", format_args!("{folder} ({from} -> {})", at(to)));
        }
        Ok(Outcome::Fresh(_)) => {}
        Ok(Outcome::Modified { work, .. }) => {
            report::warning(format_args!("{folder} has {work}, which the lock cannot hold"));
        }
        Ok(Outcome::Kept(why)) => report::setback("Kept", format_args!("{folder} as it is: {why}")),
        Ok(Outcome::Foreign) => {
            report::status("Skipped", format_args!("{folder}, whose type is {}", entry.kind));
        }
        Ok(Outcome::WouldClone) => {
            report::status(
                "Would clone",
                format_args!("{folder} ({version} of {})", entry.shown_url()),
            );
        }
        Ok(Outcome::WouldUpdate) => report::status("Would update", format!("{folder} ({version})")),
        Err(error) => {
            let place = entry.error(format_args!("{version} of {}", entry.shown_url()));
            report::error(format_args!("{folder}: {}", error.clone().note(place)));
            return;
        }
    }
    for submodule in submodules {
        match submodule {
            Submodule::Cloned(folder) => {
                report::status("Cloned", format_args!("{} (a submodule)", printable(folder)));
            }
            Submodule::Missing(folder, error) => {
                let help = "check your access to it, or set `submodules = false` in [workspace]";
                let (folder, error) = (printable(folder), error.clone().help(help));
                report::warning(format_args!("the submodule {folder} is not cloned: {error}"));
            }
        }
    }
}
