//! One thing that activation does, and who asked for it.
//!
//! The hook stores steps, so a change to these types needs a new version of its stored plan.

use std::ffi::{OsStr, OsString};
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::package::PackageName;
use crate::prefix::Value;
use crate::prefix::hooks::Place;
use crate::report::Error;

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Step {
    pub action: Action,
    pub origin: Origin,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub enum Action {
    /// The steps that follow belong to an overlay of all that came before.
    Overlay,
    Edit(OsString, Edit),
    Source(Script),
}

/// What happens to one variable.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub enum Edit {
    Set(Value),
    SetIfUnset(Value),
    Unset,
    /// An entry that is there keeps its place, unless that is behind an underlay's.
    Prepend(Value),
    /// To the front, wherever it was.
    Raise(Value),
    Append(Value),
}

/// A script hook.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Script {
    pub path: PathBuf,
    /// The folder of its package.
    pub folder: PathBuf,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub enum Origin {
    Package(PackageName, Place),
    /// An installed tree as a whole.
    Root(PathBuf),
    /// A dotted key of the settings.
    Setting(String),
}

impl Edit {
    pub(super) fn value(&self) -> Option<&Value> {
        match self {
            Self::Set(value)
            | Self::SetIfUnset(value)
            | Self::Prepend(value)
            | Self::Raise(value)
            | Self::Append(value) => Some(value),
            Self::Unset => None,
        }
    }
}

impl Step {
    /// The list and the fixed text that it gains, if that is what the step does.
    pub fn added_entry(&self) -> Option<(&OsStr, &OsStr)> {
        match &self.action {
            Action::Edit(name, Edit::Prepend(value) | Edit::Append(value)) => {
                Some((name, value.as_literal()?))
            }
            _ => None,
        }
    }

    /// The variable that the step edits. A script may edit any.
    pub fn variable(&self) -> Option<&OsStr> {
        match &self.action {
            Action::Edit(name, _) => Some(name),
            Action::Overlay | Action::Source(_) => None,
        }
    }
}

impl Origin {
    /// Adds to an error which step it came of.
    pub(super) fn blame(&self, error: Error) -> Error {
        match self {
            Self::Package(package, Place { file, line }) => error.note(format_args!(
                "package \"{package}\" asks for it at {}:{line}",
                file.display()
            )),
            Self::Root(root) => error.note(format_args!("it belongs to {}", root.display())),
            Self::Setting(key) => error.note(format_args!("the setting {key} asks for it")),
        }
    }
}
