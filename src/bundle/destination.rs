//! Where a bundle goes, and whether it may.

use std::path::{Path, PathBuf};

use super::archive::{self, Found};
use super::folder::{self, Changes};
use super::ledger::Ledger;
use crate::build::Overlay;
use crate::report::{Error, Result};
use crate::system::guard;
use crate::workspace::real;

const ARCHIVE: &str = ".tar.zst";
/// Whoever names one of these wants no folder of that name.
const OTHER_ARCHIVES: [&str; 9] = ["7z", "bz2", "gz", "tar", "tgz", "tzst", "xz", "zip", "zst"];

/// Each with its links resolved.
pub enum Destination {
    Folder(PathBuf),
    Archive(PathBuf),
}

impl Destination {
    /// Refuses a `path` at which writing could lose anything.
    pub fn new(path: &Path, overlay: &Overlay) -> Result<Self> {
        let is_archive = path.as_os_str().as_encoded_bytes().ends_with(ARCHIVE.as_bytes());
        let is_other = path.extension().is_some_and(|it| OTHER_ARCHIVES.iter().any(|x| it == *x));
        if is_other && !is_archive {
            return Err(Error::in_file(path, "devros does not write this kind of archive")
                .help(format_args!("name a folder, or a file that ends in {ARCHIVE}")));
        }
        let (path, outputs) = (real(path), overlay.workspace.all_output_folders());
        let mut taken = outputs.iter().chain(&overlay.underlays).map(|it| real(it));
        if let Some(folder) = taken.find(|it| it.starts_with(&path) || path.starts_with(it)) {
            let folder = overlay.workspace.shown(&folder);
            let message = format!("a bundle here would mix with {folder}, which builds use");
            return Err(Error::in_file(&path, message).help("name a new folder"));
        }
        let this = if is_archive { Self::Archive(path) } else { Self::Folder(path) };
        this.check().map(|()| this)
    }

    pub fn path(&self) -> &Path {
        let (Self::Folder(path) | Self::Archive(path)) = self;
        path
    }

    fn check(&self) -> Result<()> {
        let (is_free, help) = match self {
            _ if self.path().symlink_metadata().is_err() => return Ok(()),
            Self::Folder(it) => {
                let is_empty = it.read_dir().is_ok() && guard::entries(it).next().is_none();
                (is_empty || Ledger::of_bundle(it).is_some(), "name a new or an empty folder")
            }
            Self::Archive(it) => {
                let help = "name another file, or remove this one";
                match archive::examine(it) {
                    Found::Changed(sign) => {
                        let message = "this bundle has changed since devros wrote it";
                        return Err(Error::in_file(it, message).note(sign).help(help));
                    }
                    found => (matches!(found, Found::Untouched), help),
                }
            }
        };
        let message = "something is here that is not an earlier bundle";
        if is_free { Ok(()) } else { Err(Error::in_file(self.path(), message).help(help)) }
    }

    /// Takes the tree at `staged`, whose files `ledger` has. Also returns the bundle's size.
    pub(super) fn receive(&self, staged: &Path, ledger: &Ledger) -> Result<(Changes, u64)> {
        // The build may have taken an hour.
        self.check()?;
        let size = |path: &Path| path.symlink_metadata().map_or(0, |it| it.len());
        match self {
            Self::Folder(root) => {
                let changes = folder::update(root, staged, ledger)?;
                Ok((changes, ledger.iter().map(|(path, _)| size(&root.join(path))).sum()))
            }
            Self::Archive(file) => {
                let written = if archive::write(file, staged, ledger)? { ledger.len() } else { 0 };
                Ok((Changes { written, ..Changes::default() }, size(file)))
            }
        }
    }
}
