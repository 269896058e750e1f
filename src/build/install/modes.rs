//! The permissions that an install gives to folders, which must not outlast its asking for them.

use std::collections::BTreeSet;
use std::fs::Permissions;
use std::io;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::Path;

use crate::cache::{FolderMode, Ledger};
use crate::system::{guard, modes};

/// The folders of the package's files whose permissions are not the usual ones.
pub fn unusual(base: &Path, ledger: &Ledger) -> Vec<FolderMode> {
    let folders = ledger.files.paths().flat_map(|file| file.ancestors().skip(1));
    let with_mode = |folder: &Path| {
        let found = base.join(folder).symlink_metadata().ok().filter(|it| it.is_dir())?;
        let is_unusual = folder != Path::new("") && !modes::is_usual_for_a_folder(found.mode());
        is_unusual.then(|| FolderMode { folder: folder.to_owned(), mode: found.mode() })
    };
    BTreeSet::from_iter(folders).into_iter().filter_map(with_mode).collect()
}

/// Takes back those that the last install gave. One that the user has changed since stays.
pub fn reset(base: &Path, ledger: &mut Ledger) -> io::Result<()> {
    for FolderMode { folder, mode } in std::mem::take(&mut ledger.modes) {
        let path = base.join(folder);
        if guard::is_inside(base, &path)
            && path.symlink_metadata().is_ok_and(|it| it.mode() == mode)
        {
            fs_err::set_permissions(path, Permissions::from_mode(modes::of_new_folder()))?;
        }
    }
    Ok(())
}
