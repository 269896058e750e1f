//! The folder in which a bundle is put together.

use std::fs::{DirBuilder, Permissions};
use std::io;
use std::os::unix::fs::{DirBuilderExt, PermissionsExt};
use std::path::{Path, PathBuf};

use crate::report::{Error, Result};
use crate::system::guard::{self, Proven};
use crate::system::mark::{Kind, Mark};
use crate::system::write::{self, Mode};
use crate::workspace::Workspace;

/// It lies in the state folder, under the tree's lock. What a killed run leaves, the next removes.
/// Only its owner can enter it, so the modes of the files in it guard nothing.
pub struct Staging {
    mark: Mark,
    root: PathBuf,
}

impl Staging {
    pub fn new(workspace: &Workspace) -> Result<Self> {
        let folder = workspace.state_of(workspace.tree(), "staged-bundle");
        if guard::entries(&folder).next().is_some() && Mark::read(&folder, Kind::Build).is_none() {
            return Err(Error::in_file(&folder, "devros needs this folder, and did not make it")
                .help("move it away"));
        }
        let mark = Mark::new(Kind::Build, &workspace.root, &folder);
        guard::built_contents(&mark).iter().try_for_each(Proven::remove)?;
        mark.write()?;
        let root = folder.join("tree");
        DirBuilder::new().mode(0o700).create(&root).map_err(|it| Error::in_file(&root, it))?;
        Ok(Self { mark, root })
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    pub fn path(&self, inside: &Path) -> PathBuf {
        self.root.join(inside)
    }

    pub fn put(&self, inside: &Path, contents: &[u8], mode: Mode) -> io::Result<()> {
        write::replace(&self.path(inside), contents, mode)
    }

    pub fn link(&self, inside: &Path, target: &Path) -> io::Result<()> {
        fs_err::os::unix::fs::symlink(target, self.with_folder(inside)?)
    }

    /// The copy can be rewritten, even if the source is read-only.
    pub fn copy(&self, source: &Path, inside: &Path) -> io::Result<()> {
        let file = self.with_folder(inside)?;
        fs_err::copy(source, &file)?;
        let mode = fs_err::metadata(&file)?.permissions().mode() & 0o100 | 0o600;
        fs_err::set_permissions(file, Permissions::from_mode(mode))
    }

    fn with_folder(&self, inside: &Path) -> io::Result<PathBuf> {
        let path = self.path(inside);
        path.parent().map_or(Ok(()), fs_err::create_dir_all).map(|()| path)
    }
}

impl Drop for Staging {
    fn drop(&mut self) {
        let _ = guard::built_contents(&self.mark).iter().try_for_each(Proven::remove);
        guard::remove_empty(self.mark.folder());
    }
}
