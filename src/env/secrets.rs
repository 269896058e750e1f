//! Which variables have a value from an env file in them.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use memchr::memmem;

use super::{Edit, Script, diff, looks_like_list};
use crate::system::read::{self, Limit};
use crate::system::{Environment, paths};

/// Those that env files set, and those that a rule or a script has made of one of them.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Secrets(BTreeSet<OsString>);

impl Secrets {
    pub fn has(&self, name: impl AsRef<OsStr>) -> bool {
        self.0.contains(name.as_ref())
    }

    pub fn names(&self) -> impl Iterator<Item = &OsStr> {
        self.0.iter().map(OsString::as_os_str)
    }

    /// The files whose paths are secrets in `environment`, each with its variable. A program that
    /// `PATH` leads to, such as a compiler, is no secret, and is used whether or not one names it.
    pub fn files(&self, environment: &Environment, root: &Path) -> Vec<(PathBuf, &OsStr)> {
        let mut files = Vec::new();
        for name in self.names() {
            let Some(value) = environment.non_empty(name) else { continue };
            let file = paths::normalize(&root.join(value));
            if file.is_file() && environment.entries("PATH").all(|it| file.parent() != Some(it)) {
                files.extend(file.canonicalize().map(|real| (real, name)));
                files.push((file, name));
            }
        }
        files
    }

    pub(super) fn set(&mut self, name: &OsStr, is_secret: bool) {
        if is_secret {
            self.0.insert(name.to_owned());
        } else {
            self.0.remove(name);
        }
    }

    /// Whether the edit has one, or makes its text of one.
    pub(super) fn are_in(&self, edit: &Edit) -> bool {
        match edit {
            Edit::Expand(template) | Edit::ExpandAgain(template) => {
                template.variables().iter().any(|name| self.has(name))
            }
            _ => matches!(edit, Edit::Secret(_)),
        }
    }

    /// Whether the value that one of them has in `environment` is part of `text`.
    fn appear_in(&self, text: &[u8], environment: &Environment) -> bool {
        let mut values = self.names().filter_map(|name| environment.non_empty(name));
        values.any(|value| memmem::find(text, value.as_bytes()).is_some())
    }

    /// Removes each path that has the value of one in it.
    pub fn strike_from<T>(&self, paths: &mut BTreeMap<PathBuf, T>, environment: &Environment) {
        paths.retain(|path, _| !self.appear_in(path.as_os_str().as_bytes(), environment));
    }

    /// Whether a script may make something of one of them, say by encoding it.
    pub fn are_named_by(&self, script: &Script) -> bool {
        let text =
            if self.0.is_empty() { Vec::new() } else { read::or_empty(&script.path, Limit(4)) };
        self.names().any(|name| memmem::find(&text, name.as_bytes()).is_some())
    }

    /// Adds those that the script may have made of one. Of a list only the new entries tell.
    pub(super) fn follow(&mut self, script: &Script, before: &Environment, after: &Environment) {
        if self.0.is_empty() {
            return;
        }
        let is_named = self.are_named_by(script);
        let mut made = Vec::new();
        for change in diff(before, after) {
            let value = change.after.unwrap_or_default();
            let is_made = if looks_like_list(change.name, value) {
                let mut new = after
                    .entries(change.name)
                    .filter(|it| before.entries(change.name).all(|old| old != *it));
                new.any(|entry| self.appear_in(entry.as_os_str().as_bytes(), before))
            } else {
                is_named || self.appear_in(value.as_bytes(), before)
            };
            if is_made {
                made.push(change.name.to_owned());
            }
        }
        self.0.extend(made);
    }
}
