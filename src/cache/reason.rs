//! Why a package must be built, and how much of its last build that spoils.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::{Change, Part};
use crate::package::PackageName;
use crate::system::paths;

/// How far back a build must start. Each includes those before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reach {
    Compile,
    Configure,
    /// Nothing in the build folder can be trusted.
    Scratch,
}

/// What a watched file is to a build.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Role {
    Source,
    /// A compiler, interpreter or build tool.
    Tool,
    /// Read while configuring.
    Configure,
    /// Named by a rule of the build system.
    Rule,
    /// Imported or opened by a Python program that the build ran.
    Script,
    /// What devros left in the build folder to recognise it by.
    Marker,
    /// A file in the build folder that others may change, and that can be made again.
    State,
    Installed,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Reason {
    NeverBuilt,
    /// The last build was killed, or its record is damaged.
    NoRecord,
    /// The last build failed, was stopped or was told not to install.
    Incomplete,
    BuiltByColcon,
    Forced {
        flag: &'static str,
        reach: Reach,
    },
    /// In a dry run: a dependency would be built first.
    Awaits(PackageName),
    Fact {
        part: Part,
        name: String,
        before: Option<String>,
        now: Option<String>,
    },
    File {
        role: Role,
        path: PathBuf,
        change: Change,
    },
}

impl Reason {
    /// The least that it calls for. A build type may know that a source file calls for more.
    pub fn reach(&self) -> Reach {
        match self {
            Self::NeverBuilt | Self::NoRecord => Reach::Scratch,
            Self::File { role: Role::Tool | Role::Marker, .. } => Reach::Scratch,
            Self::BuiltByColcon | Self::File { role: Role::Configure | Role::State, .. } => {
                Reach::Configure
            }
            Self::Forced { reach, .. } => *reach,
            Self::Fact { part, .. } => part.reach(),
            Self::Incomplete | Self::Awaits(_) | Self::File { .. } => Reach::Compile,
        }
    }

    pub fn concerns(&self, wanted: Part) -> bool {
        matches!(self, Self::Fact { part, .. } if *part == wanted)
    }

    /// The name of the fact that has changed.
    pub fn subject(&self) -> Option<&str> {
        if let Self::Fact { name, .. } = self { Some(name) } else { None }
    }

    /// A few words, with paths given from the package's `source` folder or else from the `root`.
    pub fn brief(&self, source: &Path, root: &Path) -> String {
        match self {
            Self::NeverBuilt => "not built yet".into(),
            Self::NoRecord => "no sound record of its last build".into(),
            Self::Incomplete => "its last build was not completed".into(),
            Self::BuiltByColcon => "last built by colcon".into(),
            Self::Forced { flag, .. } => (*flag).into(),
            Self::Awaits(dependency) => format!("if {dependency} changes"),
            Self::Fact { part: Part::Location, name, .. } => format!("its {name} moved"),
            Self::Fact { name, .. } => format!("{name} changed"),
            Self::File { role: Role::Marker, .. } => {
                "its build folder or record was altered".into()
            }
            Self::File { role, path, change } => {
                let kind = if *role == Role::Installed { "installed " } else { "" };
                let base = if path.starts_with(source) { source } else { root };
                format!("{kind}{} {change}", paths::shown(path, base).display())
            }
        }
    }

    /// The whole of it, for `--explain`.
    pub fn full(&self, base: &Path) -> String {
        let shown =
            |value: &Option<String>| value.as_ref().map_or("unset".into(), |it| format!("{it:?}"));
        match self {
            Self::Fact { part: part @ (Part::Interface | Part::Code), name, before, now } => {
                match (before, now, part) {
                    (None, ..) => format!("{name} is a new dependency"),
                    (_, None, _) => format!("{name} is no longer a dependency"),
                    (.., Part::Code) => format!("{name} or a dependency of it installs other code"),
                    _ => format!("{name} or a dependency of it installs other files or data"),
                }
            }
            Self::Fact { name, before, now, .. } => {
                format!("{name} was {}, is now {}", shown(before), shown(now))
            }
            Self::File { role, path, change } => {
                let role = match role {
                    Role::Source => "source file",
                    Role::Tool => "tool",
                    Role::Configure => "configure input",
                    Role::Rule => "build input",
                    Role::Script => "Python input",
                    Role::Marker | Role::State => "build file",
                    Role::Installed => "installed file",
                };
                format!("{role} {} {change}", paths::shown(path, base).display())
            }
            _ => self.brief(base, base),
        }
    }
}
