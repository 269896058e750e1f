//! Why a package must be built, and how much of its last build must be redone.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::engine::{Change, InputChange};
use crate::package::PackageName;
use crate::system::paths;

/// What a build must redo, beyond the tasks that are dirty. Each includes those before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum RebuildLevel {
    Install,
    /// The build tool has a look for itself.
    Build,
    Configure,
    /// Nothing in the build folder can be trusted.
    Scratch,
}

/// What a fact of a fingerprint is about.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Part {
    /// The source, build and install folders, which tools write into their outputs. Only these
    /// facts hold absolute paths, and no key has them.
    Location,
    BuildType,
    InstallMode,
    Arguments,
    Toolchain,
    Underlays,
    /// What a dependency, with all that it needs, does to the environment.
    Hooks,
    /// What only the build tool, the hooks or the index entry are given.
    Options,
}

impl Part {
    fn level(self) -> RebuildLevel {
        match self {
            Self::Location | Self::BuildType | Self::Toolchain => RebuildLevel::Scratch,
            Self::Arguments | Self::InstallMode => RebuildLevel::Configure,
            Self::Options => RebuildLevel::Build,
            // The tasks know which variables they have read.
            Self::Hooks | Self::Underlays => RebuildLevel::Install,
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Reason {
    NeverBuilt,
    /// The last build was killed, or its record is damaged.
    NoRecord,
    /// The record is from an earlier release of devros, which did not see all that this one does.
    EarlierRelease,
    /// The last build failed, was stopped or was told not to install.
    Incomplete,
    BuiltByColcon,
    /// Its last build has this gap, so the build tool must have a look, as it would under colcon.
    Gap(String),
    /// The build folder is not the one that the record means.
    OtherFolder,
    /// What is installed came from the store, so the build folder is behind by this much.
    Restored(RebuildLevel),
    Forced {
        why: &'static str,
        level: RebuildLevel,
    },
    /// In a dry run: a dependency would be built first.
    Awaits(PackageName),
    Fact {
        part: Part,
        name: String,
        before: Option<String>,
        now: Option<String>,
    },
    Input(InputChange),
    Installed {
        path: PathBuf,
        change: Change,
    },
}

impl Reason {
    pub fn level(&self) -> RebuildLevel {
        match self {
            Self::NeverBuilt | Self::NoRecord | Self::EarlierRelease | Self::OtherFolder => {
                RebuildLevel::Scratch
            }
            Self::BuiltByColcon => RebuildLevel::Configure,
            Self::Gap(_) => RebuildLevel::Build,
            Self::Forced { level, .. } | Self::Restored(level) => *level,
            Self::Fact { part, .. } => part.level(),
            Self::Incomplete | Self::Awaits(_) | Self::Input { .. } | Self::Installed { .. } => {
                RebuildLevel::Install
            }
        }
    }

    pub fn concerns(&self, wanted: Part) -> bool {
        matches!(self, Self::Fact { part, .. } if *part == wanted)
    }

    /// A few words, with paths given from the package's `source` folder or else from the `root`.
    pub fn brief(&self, source: &Path, root: &Path) -> String {
        let shown = |path: &Path| {
            paths::shown(path, if path.starts_with(source) { source } else { root })
                .display()
                .to_string()
        };
        match self {
            Self::NeverBuilt => "not built yet".into(),
            Self::NoRecord => "its last build did not finish".into(),
            Self::EarlierRelease => "last built by an earlier devros".into(),
            Self::Incomplete => "its last build was not completed".into(),
            Self::BuiltByColcon => "last built by colcon".into(),
            Self::Gap(why) => why.clone(),
            Self::OtherFolder => "its build folder was removed or altered".into(),
            Self::Restored(_) => "it was restored, and its build folder is needed".into(),
            Self::Forced { why, .. } => (*why).into(),
            Self::Awaits(dependency) => format!("if {dependency} changes"),
            Self::Fact { part: Part::Location, name, .. } => format!("its {name} moved"),
            Self::Fact { part: Part::Hooks, name, before, now } => match (before, now) {
                (None, _) => format!("{name} is a new dependency"),
                (_, None) => format!("{name} is no longer a dependency"),
                _ => format!("{name} sets other variables"),
            },
            Self::Fact { name, .. } => format!("{name} changed"),
            Self::Input(input) => input.brief(source, root),
            Self::Installed { path, change } => format!("installed {} {change}", shown(path)),
        }
    }

    /// The whole of it, for `--explain`.
    pub fn full(&self, root: &Path) -> String {
        let shown =
            |value: &Option<String>| value.as_ref().map_or("unset".into(), |it| format!("{it:?}"));
        let brief = self.brief(root, root);
        match self {
            Self::Fact { part: Part::Hooks, .. } => brief,
            Self::Fact { name, before, now, .. } => {
                format!("{name} was {}, is now {}", shown(before), shown(now))
            }
            Self::Input(input) => input.full(root),
            _ => brief,
        }
    }
}
