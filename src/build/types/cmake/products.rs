//! The files that configure steps have written in a build folder.

use std::ffi::OsStr;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::CACHE;
use crate::build::folder::PRIVATE;
use crate::cache::Moment;
use crate::system::guard;
use crate::system::write::{self, Mode};

/// CMake's own files and devros's.
const NOT_PRODUCTS: [&str; 8] =
    ["CMakeFiles", ".cmake", PRIVATE, "_deps", CACHE, "Makefile", "build.ninja", ".ninja_log"];

fn list(build: &Path) -> PathBuf {
    build.join(PRIVATE).join("configured")
}

/// Those that no later step has changed, relative to `build`.
pub fn known(build: &Path) -> Vec<PathBuf> {
    let (listed, written) =
        (std::fs::read(list(build)).unwrap_or_default(), Moment::of_change(&list(build)));
    let paths = listed.split(|&byte| byte == 0).filter(|it| !it.is_empty()).map(OsStr::from_bytes);
    let is_unchanged =
        |path: &PathBuf| Moment::of_change(&build.join(path)).is_some_and(|it| Some(it) <= written);
    paths.map(PathBuf::from).filter(is_unchanged).collect()
}

/// Lists `products`, and whatever has been written `since` a configure step started.
pub fn note(build: &Path, mut products: Vec<PathBuf>, since: Moment) -> io::Result<()> {
    let walk = WalkDir::new(build).min_depth(1).into_iter().filter_entry(|entry| {
        let is_checkout = entry.file_type().is_dir() && entry.path().join(".git").exists();
        !is_checkout && !NOT_PRODUCTS.iter().any(|name| entry.file_name() == *name)
    });
    let files =
        walk.flatten().filter(|entry| !entry.file_type().is_dir()).map(|entry| entry.into_path());
    let written = files.filter(|file| Moment::of_change(file) >= Some(since));
    products.extend(written.filter_map(|file| file.strip_prefix(build).ok().map(Path::to_owned)));
    products.sort_unstable();
    products.dedup();
    let names: Vec<&[u8]> = products.iter().map(|path| path.as_os_str().as_bytes()).collect();
    write::replace(&list(build), names.join(&0), Mode::Plain)
}

/// Products that are out of the way of a configure step, so that only those it still makes return.
pub struct Aside<'a> {
    build: &'a Path,
    products: Vec<PathBuf>,
}

impl<'a> Aside<'a> {
    pub fn put(build: &'a Path, products: Vec<PathBuf>) -> io::Result<Self> {
        let this = Self { build, products };
        fs_err::create_dir_all(this.folder())?;
        for (product, aside) in this.places() {
            fs_err::rename(build.join(product), aside)?;
            guard::remove_empty_above(build, &build.join(product));
        }
        Ok(this)
    }

    /// Brings back those that a failed step did not get to. Their timestamps are what spares a
    /// download or a compile once the fault is mended.
    pub fn restore(&self) -> io::Result<()> {
        for (product, aside) in self.places() {
            let home = self.build.join(product);
            let has_folder = || home.parent().is_some_and(|it| std::fs::create_dir_all(it).is_ok());
            if home.symlink_metadata().is_err() && has_folder() {
                fs_err::rename(aside, home)?;
            }
        }
        Ok(())
    }

    pub fn discard(self) -> io::Result<()> {
        write::remove_tree(&self.folder())
    }

    fn folder(&self) -> PathBuf {
        self.build.join(PRIVATE).join("aside")
    }

    fn places(&self) -> impl Iterator<Item = (&PathBuf, PathBuf)> {
        self.products.iter().zip((0_usize..).map(|number| self.folder().join(number.to_string())))
    }
}
