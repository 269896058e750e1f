//! One repository of a `.repos` file. Its values are checked here, before any reaches git.

use std::fmt::Display;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use super::version::Version;
use crate::report::{Error, Result, printable};
use crate::system::paths;
use crate::system::yaml::Node;

/// Where repositories go, from the root.
pub const FOLDER: &str = "src";

#[derive(Debug, Clone)]
pub struct Entry {
    /// From `src/`, and only of plain names.
    pub path: PathBuf,
    /// The file's `type`.
    pub kind: String,
    pub url: String,
    pub version: Option<String>,
    /// In an entry of the lock, the listed version for which its commit stands.
    pub stands_for: Option<String>,
    /// Whether the key starts at the root, as for `vcs import .`, and so is `src/` and the path.
    pub starts_at_root: bool,
    /// As it is shown to the user.
    pub file: Arc<Path>,
    pub line: usize,
}

impl Entry {
    pub(super) fn new(
        place: &Node,
        [path, kind, url]: [&str; 3],
        version: Option<&str>,
    ) -> Result<Self> {
        let entry = Self {
            path: paths::normalize(Path::new(path)),
            kind: kind.into(),
            url: url.into(),
            version: version.filter(|it| !it.is_empty()).map(Into::into),
            stands_for: None,
            starts_at_root: false,
            file: place.file.clone(),
            line: place.line,
        };
        let refuse = |what: &str, text: &str, cause: &str, help: &str| {
            let message = format!("the {what} \"{}\" {cause}", printable(text));
            Err(place.error(message).help(help))
        };
        let version = version.unwrap_or_default();
        for (what, text) in [("path", path), ("type", kind), ("URL", url), ("version", version)] {
            if text.contains(char::is_control) {
                return refuse(what, text, "has a control character", "remove it");
            }
        }
        let is_name = |part| matches!(part, Component::Normal(_));
        if entry.path.as_os_str().is_empty() || !entry.path.components().all(is_name) {
            let help = "name a folder below src/, as in `drivers/lidar`";
            return refuse("path", path, "does not lead into src/", help);
        }
        if entry.path.iter().any(|name| name.eq_ignore_ascii_case(".git")) {
            return refuse("path", path, "leads into git's own files", "choose another name");
        }
        if url.is_empty() || url.starts_with('-') {
            return refuse("URL", url, "is no address", "write what you would give to `git clone`");
        }
        if entry.is_git() && !entry.wanted().is_plain() {
            let help = "write its name alone, as in `main` or `1.2.0`";
            return refuse("version", version, "is no branch, tag or commit", help);
        }
        Ok(entry)
    }

    pub fn is_git(&self) -> bool {
        self.kind == "git"
    }

    pub(super) fn wanted(&self) -> Version<'_> {
        Version::of(self.version.as_deref())
    }

    /// The version as the `.repos` file has it, or `HEAD` for none.
    pub(super) fn listed_version(&self) -> &str {
        self.stands_for.as_deref().or(self.version.as_deref()).unwrap_or("HEAD")
    }

    pub fn shown_version(&self) -> &str {
        self.version.as_deref().unwrap_or("the default branch")
    }

    /// The path without any `src/` in front, which is the same wherever the clone lies.
    pub(super) fn name(&self) -> &Path {
        let mut name = &*self.path;
        while let Some(rest) = below_folder(name) {
            name = rest;
        }
        name
    }

    /// From the root.
    pub fn folder(&self) -> PathBuf {
        Path::new(FOLDER).join(&self.path)
    }

    /// Whether nothing is in its place yet, or only an empty folder.
    pub fn is_absent(&self, root: &Path) -> bool {
        let folder = root.join(self.folder());
        folder.symlink_metadata().is_err()
            || (!folder.is_symlink() && folder.read_dir().is_ok_and(|mut it| it.next().is_none()))
    }

    /// Whether its folder or its URL ends in this name.
    pub fn is_called(&self, name: &str) -> bool {
        self.path.ends_with(name) || address(&self.url).rsplit('/').next() == Some(name)
    }

    /// Whether `url` is this repository's, by whichever protocol.
    pub(super) fn is_at(&self, url: &str) -> bool {
        is_same_address(&self.url, url)
    }

    /// Without the user name and token that it may hold.
    pub fn shown_url(&self) -> String {
        match self.url.split_once("://") {
            Some((scheme, rest)) => format!("{scheme}://{}", without_user(rest)),
            None => self.url.clone(),
        }
    }

    pub fn error(&self, message: impl Display) -> Error {
        Error::at(&self.file, self.line, message)
    }
}

/// `core`, for `src/core`.
pub(super) fn below_folder(path: &Path) -> Option<&Path> {
    path.strip_prefix(FOLDER).ok().filter(|rest| !rest.as_os_str().is_empty())
}

pub(super) fn is_same_address(one: &str, other: &str) -> bool {
    address(one) == address(other)
}

/// `host/team/core`, for both `https://host/team/core.git` and `git@host:team/core`.
fn address(url: &str) -> String {
    let rest = without_user(url.split_once("://").map_or(url, |(_, rest)| rest));
    rest.trim_end_matches('/').trim_end_matches(".git").replace(':', "/")
}

fn without_user(rest: &str) -> &str {
    let host = rest.split('/').next().unwrap_or_default();
    &rest[host.rfind('@').map_or(0, |at| at + 1)..]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_repository_has_one_address_by_every_protocol() {
        for url in ["https://me:t@host/a/b.git", "git@host:a/b.git", "ssh://git@host/a/b/"] {
            assert_eq!(address(url), "host/a/b");
        }
        assert_eq!(address("/srv/a@b/c"), "/srv/a@b/c");
    }
}
