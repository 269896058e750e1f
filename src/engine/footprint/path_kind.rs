//! Which file a build in another folder would use in place of one that this build used.
//!
//! Only the path is known, not how a script came by it. `/a/common/x.h` may have been spelt so, or
//! as `../common/x.h` from the workspace `/a/ws`. Where both are possible, both must hold.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use foldhash::HashSet;

use crate::system::{Environment, paths};

/// Nothing reaches these by climbing out of a workspace that is not in them.
const SYSTEM: [&str; 12] = [
    "/bin", "/etc", "/lib", "/lib32", "/lib64", "/libx32", "/nix", "/opt", "/run", "/sbin",
    "/snap", "/var",
];

/// Manifests store it, so the variants keep their places.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum PathKind {
    /// It is in the workspace.
    Inside,
    /// It is the same from everywhere, or no path at all.
    Fixed,
    /// It may have been reached by climbing from the workspace.
    Beside,
    /// It was sought in the workspace and in each folder above, as `.git` is.
    Above,
}

/// The folders outside a workspace that a build knows by their absolute paths: the system's, and
/// those that its variables name.
pub struct Anchors<'a> {
    root: &'a Path,
    home: &'a Path,
    folders: HashSet<&'a OsStr>,
    /// Whoever resolves one of those, or makes a temporary file, looks at each of these.
    above: HashSet<&'a OsStr>,
}

impl<'a> Anchors<'a> {
    pub fn new(root: &'a Path, home: &'a Path, environment: &'a Environment) -> Self {
        let names = environment.iter().map(|it| it.0).filter(|it| *it != "PWD" && *it != "OLDPWD");
        let named = names.flat_map(|name| environment.entries(name));
        let named = named.flat_map(|it| it.ancestors().take(1 + usize::from(it.ends_with("bin"))));
        let folders = named.chain(SYSTEM.map(Path::new));
        let folders = folders.filter(|it| it.is_absolute() && !root.starts_with(it) && *it != home);
        let folders = Vec::from_iter(folders);
        let above = folders.iter().flat_map(|it| it.ancestors()).chain(["/tmp".as_ref()]);
        let folders = folders.iter().map(|it| it.components().as_path().as_os_str()).collect();
        Self { root, home, above: above.map(Path::as_os_str).collect(), folders }
    }

    /// For a path outside the workspace. `was_sought` is asked whether the build also looked in
    /// vain for its namesake in the root.
    pub fn kind_of(&self, path: &Path, was_sought: impl Fn(&Path) -> bool) -> PathKind {
        if paths::is_within(path, "/usr".as_ref()) || path.parent().is_none() {
            return PathKind::Fixed;
        }
        let (_, rest) = climb(self.root, path);
        let is_hidden = |it: &Path| it.as_os_str().as_encoded_bytes().starts_with(b".");
        if was_sought(&self.root.join(rest)) && rest != "" {
            PathKind::Above
        } else if self.above.contains(path.as_os_str())
            || path.ancestors().any(|it| self.folders.contains(it.as_os_str()))
            || path.strip_prefix(self.home).is_ok_and(is_hidden)
        {
            PathKind::Fixed
        } else {
            PathKind::Beside
        }
    }
}

/// How many folders up from `root` the way to `path` turns down again, and the rest of that way.
fn climb<'a>(root: &Path, path: &'a Path) -> (usize, &'a Path) {
    let mut ways = root.ancestors().enumerate();
    ways.find_map(|(up, folder)| Some((up, path.strip_prefix(folder).ok()?))).unwrap_or((0, path))
}

impl PathKind {
    /// What a build in `new` may use for the `path` that one in `old` used, besides that path.
    pub fn others(self, path: &Path, old: &Path, new: &Path) -> Vec<PathBuf> {
        if old == new || matches!(self, Self::Inside | Self::Fixed) {
            return Vec::new();
        }
        let (up, rest) = climb(old, path);
        let folders = match self {
            Self::Above => new.ancestors().skip(1).collect(),
            _ => vec![new.ancestors().nth(up).unwrap_or("/".as_ref())],
        };
        folders.into_iter().map(|it| it.join(rest)).filter(|it| it != path).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_near_the_workspace_must_hold_near_the_other_too() {
        let environment = Environment::from_iter([("PATH", "/home/a/tools/bin:/usr/bin")]);
        let (root, new) = (Path::new("/home/a/ws"), Path::new("/srv/b/c"));
        let anchors = Anchors::new(root, "/home/a".as_ref(), &environment);
        let others = |path: &str| {
            let path_kind = anchors.kind_of(path.as_ref(), |it| it == "/home/a/ws/.git");
            let all = path_kind.others(path.as_ref(), root, new);
            Vec::from_iter(all.iter().map(|it| it.to_str().unwrap())).join(" ")
        };
        for fixed in ["/usr/include/a.h", "/opt/ros/a", "/home/a/tools/lib/a", "/home/a/.local/a"] {
            assert_eq!(others(fixed), "", "{fixed}");
        }
        assert_eq!(others("/home/a/common/x.h"), "/srv/b/common/x.h");
        assert_eq!(others("/home/.git"), "/srv/b/.git /srv/.git /.git");
    }
}
