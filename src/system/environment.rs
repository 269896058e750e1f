//! An environment as a value. Names and values are bytes, as the kernel has them.

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use rustix::fs::Access;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Environment(BTreeMap<OsString, OsString>);

impl Environment {
    pub fn get(&self, name: impl AsRef<OsStr>) -> Option<&OsStr> {
        self.0.get(name.as_ref()).map(OsString::as_os_str)
    }

    /// The value, unless it is unset or empty.
    pub fn non_empty(&self, name: impl AsRef<OsStr>) -> Option<&OsStr> {
        self.get(name).filter(|value| !value.is_empty())
    }

    /// The home folder, or else the root.
    pub fn home(&self) -> &Path {
        self.non_empty("HOME").map_or(Path::new("/"), Path::new)
    }

    pub fn set(&mut self, name: impl Into<OsString>, value: impl Into<OsString>) {
        self.0.insert(name.into(), value.into());
    }

    pub fn remove(&mut self, name: impl AsRef<OsStr>) -> Option<OsString> {
        self.0.remove(name.as_ref())
    }

    /// Sets the variable, or removes it if there is no value.
    pub fn assign(&mut self, name: &OsStr, value: Option<&OsStr>) {
        match value {
            Some(value) => self.set(name, value),
            None => drop(self.remove(name)),
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (&OsStr, &OsStr)> {
        self.0.iter().map(|(name, value)| (name.as_os_str(), value.as_os_str()))
    }

    /// The non-empty entries of a `:`-separated list.
    pub fn entries(&self, name: impl AsRef<OsStr>) -> impl Iterator<Item = &Path> {
        let list = self.get(name).unwrap_or_default().as_bytes();
        let entries = list.split(|&byte| byte == b':').filter(|entry| !entry.is_empty());
        entries.map(|entry| Path::new(OsStr::from_bytes(entry)))
    }

    /// Sets a `:`-separated list, or unsets the variable if there are no entries.
    pub fn set_entries(&mut self, name: impl AsRef<OsStr>, entries: &[impl AsRef<OsStr>]) {
        if entries.is_empty() {
            self.remove(name);
        } else {
            let entries: Vec<&OsStr> = entries.iter().map(AsRef::as_ref).collect();
            self.set(name.as_ref(), entries.join(OsStr::new(":")));
        }
    }

    /// Where this environment's `PATH` finds `program`.
    pub fn find_program(&self, program: impl AsRef<OsStr>) -> Option<PathBuf> {
        let program = program.as_ref();
        let runs =
            |path: &PathBuf| path.is_file() && rustix::fs::access(path, Access::EXEC_OK).is_ok();
        if program.as_bytes().contains(&b'/') {
            return Some(PathBuf::from(program)).filter(runs);
        }
        self.entries("PATH").map(|folder| folder.join(program)).find(runs)
    }

    /// A command that sees this environment and nothing else.
    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command.env_clear().envs(self.iter());
        command
    }
}

impl<N: Into<OsString>, V: Into<OsString>> FromIterator<(N, V)> for Environment {
    fn from_iter<I: IntoIterator<Item = (N, V)>>(pairs: I) -> Self {
        Self(pairs.into_iter().map(|(name, value)| (name.into(), value.into())).collect())
    }
}

/// Letters, digits and `_`, not starting with a digit: what every shell takes as a name.
pub fn is_variable_name(name: impl AsRef<OsStr>) -> bool {
    let name = name.as_ref().as_bytes();
    name.first().is_some_and(|first| !first.is_ascii_digit())
        && name.iter().all(|&byte| byte.is_ascii_alphanumeric() || byte == b'_')
}
