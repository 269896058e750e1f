//! A package's build folder: proving that it is this workspace's, and emptying it.

use std::io;
use std::path::{Path, PathBuf};

use super::unmarked;
pub use super::unmarked::STARTED;
use crate::package::PackageName;
use crate::report::{Diagnostic, Error, Result, listed};
use crate::system::guard::{self, Proof, Proven};
use crate::system::mark::{Kind, Mark, Origin};
use crate::system::projects;
use crate::workspace::Workspace;

/// The folder within it for devros's own files.
pub const PRIVATE: &str = ".devros";
/// Within that one, where an entry of the store is unpacked.
pub const STAGING: &str = "restoring";
/// Within that one too, what a build type has learnt about the machine. It goes as soon as a build
/// has any other reason than a change to the workspace's files.
pub const DETECTED: &str = "detected";
pub const INVENTORY: &str = ".devros/inventory";
pub const ENV_SCRIPT: &str = "env.sh";
pub const ENV_SCRIPT_HEADER: &str =
    "#!/bin/sh\n# Runs a command with the variables of this package's last build.\n";
pub const ENV_SCRIPT_PROOF: Proof = Proof::OpensWith(&[ENV_SCRIPT_HEADER]);

/// A build folder that is this workspace's, or is missing or empty.
pub struct BuildFolder {
    mark: Mark,
    /// Whether a build has been in it.
    is_used: bool,
    /// What stays besides the user's projects, relative to it.
    spared: Vec<PathBuf>,
}

impl BuildFolder {
    /// `source` is the package's folder, if it still has one.
    pub fn prove(workspace: &Workspace, name: &PackageName, source: Option<&Path>) -> Result<Self> {
        let (root, path) = (&workspace.root, &workspace.build_base().join(name));
        let refuse = |cause: String| {
            let message = format!("this is where package \"{name}\" is built, but {cause}");
            Err(Error::in_file(path, message).help("move it away, or choose another --build-base"))
        };
        let real = crate::workspace::real(path);
        let is_held = |other: &&Path| crate::workspace::real(other).starts_with(&real);
        let mut others = workspace.output_folders().into_iter().chain([&**root]).chain(source);
        if let Some(other) = others.find(is_held) {
            return refuse(format!("it holds {}", other.display()));
        }
        let is_vacant = path.symlink_metadata().is_err()
            || path.read_dir().is_ok_and(|mut entries| entries.next().is_none());
        let mut mark = match Mark::read(path, Kind::Build) {
            Some(mark) => match mark.origin(root, path) {
                Origin::Here | Origin::Inherited => mark.moved_to(root, path),
                Origin::Another => {
                    return refuse(format!("the workspace {} builds there", mark.root().display()));
                }
                Origin::Displaced => {
                    return refuse(format!("it was made as {}", mark.folder().display()));
                }
            },
            None if is_vacant || unmarked::is_tied(workspace, name, source) => {
                Mark::new(Kind::Build, root, path)
            }
            None => return refuse("no build of this workspace is known to have made it".into()),
        };
        mark.kept = projects::of_the_user(path, &projects::signs(path), &mark.made);
        if mark.kept.iter().any(|folder| folder.is_empty()) {
            return refuse("it has become a repository or a package".into());
        }
        Ok(Self { mark, is_used: !is_vacant, spared: Vec::new() })
    }

    pub fn path(&self) -> &Path {
        self.mark.folder()
    }

    pub fn is_used(&self) -> bool {
        self.is_used
    }

    /// Marks it, which lets [`guard::remove_built`] work in it.
    pub fn claim(&self) -> io::Result<()> {
        self.mark.write()
    }

    /// Has this file or folder stay when the rest is removed.
    pub fn spare(&mut self, inside: &Path) {
        self.spared.push(inside.to_owned());
    }

    /// Leaves nothing in the claimed folder but its mark and inventory, what is being restored, what
    /// has been spared, and the user's projects.
    pub fn empty(mut self, workspace: &Workspace) -> io::Result<Option<Diagnostic>> {
        self.spared.extend([Path::new(PRIVATE).join(STAGING), INVENTORY.into()]);
        self.contents().iter().try_for_each(Proven::remove)?;
        let shown = |inside| workspace.shown(&self.path().join(inside)).to_string();
        let kept = Vec::from_iter(self.projects().map(shown));
        let warning = (!kept.is_empty()).then(|| {
            let message = format!("no build fetched these, so they stay: {}", listed(&kept));
            Diagnostic::Warning(Error::new(message).help("move them out of the build folder"))
        });
        let mut mark = self.mark.clone();
        mark.made.clear();
        mark.write().map(|()| warning)
    }

    /// What can be removed.
    pub fn contents(&self) -> Vec<Proven> {
        let mut sparing = self.mark.clone();
        sparing.kept.extend(self.spared.iter().map(Into::into));
        guard::built_contents(&sparing)
    }

    /// Whether anything in it stays.
    pub fn keeps_anything(&self) -> bool {
        !self.mark.kept.is_empty() || !self.spared.is_empty()
    }

    /// The folders that hold the user's projects, relative to it.
    pub fn projects(&self) -> impl Iterator<Item = &Path> {
        self.mark.kept.iter().map(Path::new)
    }

    /// Once the tools have ended, notes the projects that they fetched or generated in `build`.
    pub fn settle(build: &Path) -> io::Result<()> {
        let Some(mut mark) = Mark::read(build, Kind::Build) else { return Ok(()) };
        let mut signs = projects::signs(build);
        signs.retain(|sign| !mark.kept.iter().any(|kept| sign.starts_with(kept)));
        mark.made = signs.into_iter().map(Into::into).collect();
        mark.write()
    }
}
