//! The difference between two environments, and taking a workspace out of one.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use super::entries::entries;
use crate::system::Environment;

/// A variable whose value differs.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Change<'a> {
    pub name: &'a OsStr,
    pub before: Option<&'a OsStr>,
    pub after: Option<&'a OsStr>,
}

/// In order of name.
pub fn diff<'a>(before: &'a Environment, after: &'a Environment) -> Vec<Change<'a>> {
    let gone = before.iter().filter(|(name, _)| after.get(name).is_none());
    let mut changes: Vec<_> = (after.iter().chain(gone))
        .map(|(name, _)| Change { name, before: before.get(name), after: after.get(name) })
        .filter(|change| change.before != change.after)
        .collect();
    changes.sort_by_key(|change| change.name);
    changes
}

/// `environment` less the values and list entries that point into `folders`, under their given
/// names or through a symbolic link. A variable that had nothing else is unset.
pub fn without(environment: &Environment, folders: &[&Path]) -> Environment {
    let real: Vec<_> = folders.iter().filter_map(|folder| folder.canonicalize().ok()).collect();
    let is_inside = |entry: &Path| {
        let is_reached_by_link = |folder: &PathBuf| {
            let namesakes = entry.ancestors().filter(|up| up.file_name() == folder.file_name());
            namesakes.filter_map(|up| up.canonicalize().ok()).any(|up| up == *folder)
        };
        entry.is_absolute()
            && (folders.iter().any(|folder| entry.starts_with(folder))
                || real.iter().any(is_reached_by_link))
    };
    let mut rest = environment.clone();
    for (name, value) in environment.iter() {
        let (inside, kept): (Vec<_>, Vec<_>) =
            entries(value).partition(|entry| is_inside(entry.as_ref()));
        if !inside.is_empty() {
            let nothing_else = kept.iter().all(|entry| entry.is_empty());
            rest.set_entries(name, if nothing_else { &[] } else { &kept[..] });
        }
    }
    rest
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_points_into_the_folders_is_taken_out() {
        let environment = Environment::from_iter([
            ("PATH", "/ws/install/a/bin:/ws/installer::/bin"),
            ("MODEL", "/ws/build/a"),
            ("NOTE", "see /ws/install"),
        ]);
        let rest = without(&environment, &["/ws/install".as_ref(), "/ws/build".as_ref()]);
        let expected = [("PATH", "/ws/installer::/bin"), ("NOTE", "see /ws/install")];
        assert_eq!(rest, Environment::from_iter(expected));
    }

    #[test]
    fn a_workspace_that_was_sourced_through_a_link_is_taken_out() {
        let top = tempfile::tempdir().unwrap();
        let install = top.path().join("ws/install");
        std::fs::create_dir_all(&install).unwrap();
        std::os::unix::fs::symlink("ws", top.path().join("link")).unwrap();
        let environment = Environment::from_iter([("PATH", top.path().join("link/install/a/bin"))]);
        assert_eq!(without(&environment, &[&install]), Environment::default());
    }
}
