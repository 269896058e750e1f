//! Which packages the requirements lead to. Only pip or uv can resolve them, so this errs towards
//! too many: it decides what may be removed, and what stays by mistake does no harm.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::python::{Distribution, Name};
use crate::report::{Error, Result};
use crate::system::paths;
use crate::system::read::{self, Limit};

/// With those that they include by `-r`.
const MOST_FILES: usize = 64;

#[derive(Debug, Default)]
pub struct Requirements {
    /// Each with whether some line asks for its extras.
    names: BTreeMap<Name, bool>,
    /// Whether a line is a path or a URL, and so does not tell its package's name.
    has_unnamed: bool,
    /// Whether some are in a file that is not here to be read.
    has_unread: bool,
}

impl Requirements {
    pub fn read(files: &[PathBuf], root: &Path) -> Result<Self> {
        let (mut this, mut seen, mut pending) = (Self::default(), BTreeSet::new(), files.to_vec());
        while let Some(file) = pending.pop() {
            let shown = paths::shown(&file, root);
            if !seen.insert(file.clone()) {
                continue;
            }
            if seen.len() > MOST_FILES {
                let message = format!("it is over the limit of {MOST_FILES} requirements files");
                return Err(Error::in_file(shown, message).help("merge some of them"));
            }
            let Some(bytes) = read::bytes(&file, Limit(4))? else {
                if files.contains(&file) {
                    let error = Error::in_file(shown, "no such file");
                    return Err(error.help("check `requirements` in [workspace]"));
                }
                // A URL, a path with a variable, or a mistake that the installer will tell of.
                this.has_unread = true;
                continue;
            };
            // pip reads UTF-16 too, which is what `pip freeze >` gives in PowerShell.
            let text =
                encoding_rs::UTF_8.decode(&bytes).0.replace("\r\n", "\n").replace("\\\n", "");
            for line in text.lines() {
                let line = line.split(" #").next().unwrap_or_default().trim();
                match included(line) {
                    Some(name) => {
                        pending.push(paths::normalize(&file.with_file_name("").join(name)))
                    }
                    None => this.add(line),
                }
            }
        }
        Ok(this)
    }

    /// One line of a file, or one package of rosdep's.
    pub fn add(&mut self, line: &str) {
        if line.starts_with("-e") || line.starts_with("--e") && !line.starts_with("--extra") {
            self.has_unnamed = true;
        } else if !line.is_empty() && !line.starts_with(['#', '-']) {
            let (name, has_extras) = named_in(line);
            let is_archive = [".whl", ".zip", ".tar", ".tgz"].iter().any(|it| line.contains(it));
            self.has_unnamed |= is_archive || line.contains(['/', '$']) || line.starts_with('.');
            *self.names.entry(name).or_default() |= has_extras;
        }
    }

    /// Those of `ours` that neither the requirements nor any other package of the venv leads to.
    pub fn needless(&self, all: &[Distribution], ours: &BTreeSet<Name>) -> BTreeSet<Name> {
        if self.has_unread {
            return BTreeSet::new();
        }
        let mut pending = Vec::from_iter(self.names.clone());
        for it in all.iter().filter(|it| it.is_in_venv) {
            if !ours.contains(&it.name) || (it.is_direct && self.has_unnamed) {
                // Nothing says which extras it was installed with, unless it came with the venv.
                let is_seed = ["pip", "setuptools"].contains(&it.name.as_str());
                pending.push((it.name.clone(), !is_seed));
            }
        }
        let (mut needless, mut seen) = (ours.clone(), BTreeSet::new());
        while let Some((name, has_extras)) = pending.pop() {
            if seen.insert((name.clone(), has_extras)) {
                needless.remove(&name);
                let requires = all.iter().filter(|it| it.name == name).flat_map(|it| &it.requires);
                let is_optional =
                    |line: &str| line.split_once(';').is_some_and(|it| it.1.contains("extra"));
                pending.extend(
                    requires.filter(|it| has_extras || !is_optional(it)).map(|it| named_in(it)),
                );
            }
        }
        needless
    }
}

/// The file of `-r FILE`.
fn included(line: &str) -> Option<&str> {
    let rest = line.strip_prefix("--requirement").or_else(|| line.strip_prefix("-r"))?;
    Some(rest.trim_start_matches('=').trim().trim_matches(['"', '\'']))
}

/// The name that `Foo[bar]>=1` starts with, and whether extras follow it.
fn named_in(requirement: &str) -> (Name, bool) {
    let rest =
        requirement.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || "-_.".contains(c));
    let name = &requirement[..requirement.len() - rest.len()];
    (Name::of(name), rest.trim_start().starts_with('['))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn needless(lines: &[&str]) -> String {
        let package = |name: &str, requires: &[&str]| Distribution {
            name: Name::of(name),
            version: "1".into(),
            is_in_venv: true,
            is_direct: name == "local",
            requires: requires.iter().map(|it| it.to_string()).collect(),
        };
        let ours = ["my-app", "base", "plot", "local"];
        let all = [
            package("my-app", &["Base (>=1)", "plot; extra == 'gui'"]),
            package("base", &["my_app"]),
            package("plot", &[]),
            package("local", &[]),
            package("setuptools", &["plot; extra == 'test'"]),
        ];
        let mut requirements = Requirements::default();
        for line in lines {
            requirements.add(line);
        }
        let names = requirements.needless(&all, &ours.map(Name::of).into());
        Vec::from_iter(names.iter().map(Name::as_str)).join(" ")
    }

    #[test]
    fn a_package_is_needed_by_its_name_by_an_extra_or_as_a_path() {
        assert_eq!(
            needless(&["# my-app", "--extra-index-url http://127.0.0.1/"]),
            "base local my-app plot"
        );
        assert_eq!(needless(&["My.App==1 ; python_version > '3'"]), "local plot");
        assert_eq!(needless(&["my_app [gui]"]), "local");
        for path in ["-e .", "--editable lib", "./lib", "local-1-py3-none-any.whl"] {
            assert_eq!(needless(&[path]), "base my-app plot");
        }
    }
}
