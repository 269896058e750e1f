//! The file by which a folder says which workspace made it, and where.

use std::ffi::OsString;
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::Sealed;
use super::paths::relative_path;
use super::read::{self, Limit};
use super::write::{self, Mode};

pub const FILE: &str = ".devros-mark";

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Kind {
    /// One package's build folder.
    Build,
    /// The logs of one run.
    Logs,
    State,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Mark {
    kind: Kind,
    root: OsString,
    folder: OsString,
    /// In a build folder, the signs of the projects that builds fetched or generated. Among logs,
    /// every file. In the state folder, the install bases that its ledgers are about.
    pub made: Vec<OsString>,
    /// The user's projects in a build folder.
    pub kept: Vec<OsString>,
}

impl Sealed for Mark {
    const HEADER: &str = "devros mark 1\n";
}

/// Whose a marked folder is, seen from one workspace.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    Here,
    /// It came along when the workspace was copied or moved, or that workspace is gone.
    Inherited,
    /// Another workspace still has this very folder.
    Another,
    /// Somebody has copied or moved it to where no build put it.
    Displaced,
}

impl Mark {
    pub fn new(kind: Kind, root: &Path, folder: &Path) -> Self {
        Self { kind, root: root.into(), folder: folder.into(), made: Vec::new(), kept: Vec::new() }
    }

    pub fn read(folder: &Path, kind: Kind) -> Option<Self> {
        Self::unseal(&read::bytes(&folder.join(FILE), Limit(16)).ok()??)
            .filter(|mark| mark.kind == kind)
    }

    pub fn write(&self) -> io::Result<()> {
        write::update(&self.folder().join(FILE), self.seal()?, Mode::Plain)
    }

    pub fn root(&self) -> &Path {
        Path::new(&self.root)
    }

    pub fn folder(&self) -> &Path {
        Path::new(&self.folder)
    }

    /// For the mark that was found in `folder` by the workspace at `root`.
    pub fn origin(&self, root: &Path, folder: &Path) -> Origin {
        match (is_same(self.folder(), folder), is_same(self.root(), root)) {
            (true, true) => Origin::Here,
            (true, false) if self.root().exists() => Origin::Another,
            (true, false) => Origin::Inherited,
            _ if relative_path(self.root(), self.folder()) == relative_path(root, folder) => {
                Origin::Inherited
            }
            _ => Origin::Displaced,
        }
    }

    /// The same lists, for the workspace at `root`.
    #[must_use]
    pub fn moved_to(self, root: &Path, folder: &Path) -> Self {
        Self { root: root.into(), folder: folder.into(), ..self }
    }
}

/// Whether both paths lead to one file or folder, by whatever links and mounts.
pub fn is_same(one: &Path, other: &Path) -> bool {
    let identity = |path: &Path| path.metadata().ok().map(|it| (it.dev(), it.ino()));
    identity(one).is_some_and(|it| Some(it) == identity(other))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mark_of_version_1_opens() {
        let mark = Mark::unseal(include_bytes!("../../tests/formats/mark-1")).unwrap();
        assert_eq!((mark.root(), mark.folder()), (Path::new("/ws"), Path::new("/ws/build/a")));
        assert_eq!((mark.made, mark.kept), (vec!["fetched/.git".into()], vec!["mine".into()]));
    }
}
