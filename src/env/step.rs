//! One thing that activation does, and who asked for it.
//!
//! The hook stores the steps of trees, so a change to these types needs a new version of its stored
//! plan. What only the settings give is never stored.

use std::ffi::{OsStr, OsString};
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::package::PackageName;
use crate::prefix::hooks::Place;
use crate::prefix::{Problem, Value};
use crate::report::Error;
use crate::shell::{Shell, Statements};
use crate::workspace::Secret;
use crate::workspace::template::Template;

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
    #[serde(skip)]
    Expect(Expectation),
}

/// A variable that must be set by now.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Expectation {
    pub name: OsString,
    pub may_be_empty: bool,
    /// What to say if it is not.
    pub problem: Problem,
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
    /// The value that the variable had before the plan, or else this one.
    #[serde(skip)]
    Default(OsString),
    #[serde(skip)]
    Expand(Template),
    /// The same once more, if the variable is still as that left it.
    #[serde(skip)]
    ExpandAgain(Template),
    #[serde(skip)]
    Secret(Secret),
}

/// A script hook.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Script {
    pub path: PathBuf,
    /// The folder of its package, or the workspace's root.
    pub folder: PathBuf,
    /// Whether it is one of `[workspace] scripts`. Those run in the root.
    #[serde(skip)]
    pub is_workspaces: bool,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub enum Origin {
    Package(PackageName, Place),
    /// An installed tree as a whole.
    Root(PathBuf),
    /// A dotted key of the settings.
    Setting(String),
    EnvFile(PathBuf),
    /// The `[env]` of the underlay's workspace or bundle in this folder.
    Inherited(PathBuf),
}

impl Script {
    pub fn new(path: PathBuf, folder: PathBuf) -> Self {
        Self { path, folder, is_workspaces: false }
    }

    /// The command by which an sh, bash or zsh that has `shells/helpers.sh` sources it.
    pub fn write_call<'a>(&self, out: &'a mut Statements) -> &'a mut Statements {
        if self.is_workspaces && out.shell() != Shell::Sh {
            return self.write_top_level_call(out);
        }
        out.code(if self.is_workspaces { "_devros_source_there " } else { "_devros_source " });
        out.quoted(&self.folder).code(" ").quoted(&self.path)
    }

    /// In a function, the script's `declare` would make local variables. Outside one it would get the
    /// caller's arguments, so an array keeps those meanwhile. That has a name for each script, as one
    /// may activate another workspace.
    fn write_top_level_call<'a>(&self, out: &'a mut Statements) -> &'a mut Statements {
        let digest = blake3::hash(self.path.as_os_str().as_encoded_bytes()).to_hex();
        let kept = format!("_devros_kept_{digest:.8}");
        out.code(format!(r#"{{ {kept}=("$-" "$PWD" "${{OLDPWD-}}" "$@"); set --; "#));
        out.code("_devros_begin_there ").quoted(&self.folder).code(" && . ").quoted(&self.path);
        out.code(format!(r#"; set -- "${{{kept}[@]}}"; unset {kept}; "#));
        out.code(r#"_devros_end_there "$@"; shift 3; }"#)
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

    /// Whether it sets or unsets a variable, as against adding to a list.
    pub fn replaces_value(&self) -> bool {
        let Action::Edit(_, edit) = &self.action else { return false };
        !matches!(edit, Edit::Prepend(_) | Edit::Raise(_) | Edit::Append(_))
    }

    /// The variable that the step edits. A script may edit any.
    pub fn variable(&self) -> Option<&OsStr> {
        match &self.action {
            Action::Edit(name, _) => Some(name),
            Action::Overlay | Action::Source(_) | Action::Expect(_) => None,
        }
    }

    /// What it makes the variable of, if that may have other variables in it.
    pub fn template(&self) -> Option<&Template> {
        match &self.action {
            Action::Edit(_, Edit::Expand(template) | Edit::ExpandAgain(template)) => Some(template),
            Action::Edit(_, Edit::Secret(secret)) => Some(secret.reveal()),
            _ => None,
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
            Self::EnvFile(file) => error.note(format_args!("{} asks for it", file.display())),
            Self::Inherited(root) => {
                error.note(format_args!("the [env] of {} asks for it", root.display()))
            }
        }
    }
}
