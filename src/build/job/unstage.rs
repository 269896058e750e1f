//! Moving an entry's unpacked files to where they belong.

use std::collections::HashSet;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use super::folder::STAGING;
use crate::build::Context;
use crate::build::install::scan::RESTORED_LIST;
use crate::build::staged::{is_in_place, put};
use crate::build::types::BuildType;
use crate::engine::TaskGraph;
use crate::report::{Error, Result};
use crate::store::{Item, Kind, Place};
use crate::system::guard;
use crate::system::write::{self, Mode};

pub struct Unstage<'a> {
    pub context: &'a Context<'a>,
    pub kind: &'a dyn BuildType,
    pub items: &'a [Item],
}

impl Unstage<'_> {
    /// `placed` has the files that restores have put in the build folder.
    pub fn perform(&self, placed: &mut Vec<PathBuf>) -> Result<()> {
        let (Context { build, prefix, .. }, staging) =
            (self.context, self.context.private(STAGING));
        self.clear_build_folder(placed)?;
        let mut folders = HashSet::new();
        for item in self.of(Place::Build) {
            make_folders(build, item, &mut folders, |it| Ok(guard::remove_built(it)?))?;
            let (staged, target) = (item.staged_in(&staging), build.join(&item.path));
            if !item.is_folder() && !is_in_place(&staged, &target) {
                guard::remove_built(&target)?;
                put(&staged, &target)?;
                placed.push(item.path.clone());
            }
        }
        placed.extend(self.kind.write_stand_ins(self.context)?);
        placed.sort_unstable();
        placed.dedup();

        // First, so that after a crash it names all that may have arrived.
        let targets = Vec::from_iter(self.of(Place::Prefix).map(|it| prefix.join(&it.path)));
        let lines =
            Vec::from_iter(targets.iter().flat_map(|it| [it.as_os_str().as_bytes(), b"\n"]));
        write::replace(&build.join(RESTORED_LIST), lines.concat(), Mode::Plain)?;
        fs_err::create_dir_all(prefix)?;
        let refuse = |path: &Path| {
            Err(Error::in_file(path, "files would be installed through this, which is no folder"))
        };
        for (item, target) in self.of(Place::Prefix).zip(&targets) {
            make_folders(prefix, item, &mut folders, refuse)?;
            let staged = item.staged_in(&staging);
            if !item.is_folder() && !is_in_place(&staged, target) {
                guard::remove_hollow(target);
                put(&staged, target)?;
            }
        }
        Ok(guard::remove_built(&staging)?)
    }

    fn of(&self, place: Place) -> impl Iterator<Item = &Item> {
        self.items.iter().filter(move |it| it.place == place)
    }

    /// Removes what would pass for this entry's: another's files, and all else in a linked folder.
    fn clear_build_folder(&self, placed: &mut Vec<PathBuf>) -> io::Result<()> {
        let build = &self.context.build;
        let wanted =
            HashSet::<_>::from_iter(self.of(Place::Build).flat_map(|it| it.path.ancestors()));
        let whole = self.of(Place::Build).filter(|it| it.kind == Kind::Folder { is_whole: true });
        let others = whole.flat_map(|it| guard::entries(&build.join(&it.path)));
        let companions = self.kind.companions(self.context, &TaskGraph::default());
        let earlier = Vec::from_iter(
            placed.extract_if(.., |it| !wanted.contains(&**it)).map(|it| build.join(it)),
        );
        let is_unwanted = |path: &PathBuf| {
            guard::is_inside(build, path)
                && !wanted.contains(path.strip_prefix(build).unwrap_or(path))
        };
        let all = others.chain(companions.into_iter().filter(|it| it.is_file())).chain(earlier);
        all.filter(is_unwanted).try_for_each(|path| guard::remove_built(&path))
    }
}

/// Makes the folders from `top` down to the item. `clear` is given anything else that is there.
fn make_folders(
    top: &Path,
    item: &Item,
    made: &mut HashSet<PathBuf>,
    clear: impl Fn(&Path) -> Result<()>,
) -> Result<()> {
    let folders = item.path.ancestors().skip(usize::from(!item.is_folder())).filter(|it| *it != "");
    let new = Vec::from_iter(folders.map(|it| top.join(it)).take_while(|it| !made.contains(it)));
    for folder in new.into_iter().rev() {
        let is_folder = || folder.symlink_metadata().is_ok_and(|it| it.is_dir());
        if std::fs::create_dir(&folder).is_err() && !is_folder() {
            folder.symlink_metadata().map_or(Ok(()), |_| clear(&folder))?;
            fs_err::create_dir(&folder)?;
        }
        made.insert(folder);
    }
    Ok(())
}
