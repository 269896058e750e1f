//! Programs and libraries: where they look for each other, and their debug information.

use std::collections::{BTreeSet, HashMap};
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::process::Stdio;

use super::contents::Contents;
use super::places::{self, Piece, Place, Places, way_after};
use crate::build::{self, Overlay};
use crate::package::Package;
use crate::relocate::{self, Linkage};
use crate::report::{Error, Result};
use crate::system::{Environment, paths};

pub const MAGIC: &[u8] = b"\x7fELF";

/// More constants than this are not searched.
const MOST_CONSTANTS: u64 = 64 << 20;

/// A path with one of these is a `__FILE__`, which is only ever printed.
const SOURCE_EXTENSIONS: [&str; 14] =
    ["c", "cc", "cpp", "cu", "cuh", "cxx", "h", "hh", "hpp", "hxx", "inl", "ipp", "rs", "tpp"];

pub struct Libraries<'a> {
    places: &'a Places,
    /// For each file name in the bundle, the folders that have it.
    folders: HashMap<&'a OsStr, Vec<&'a Path>>,
    /// The libraries that are linked and not in the bundle.
    pub wanted: BTreeSet<OsString>,
    /// The folders for which some `RUNPATH` had no room.
    pub unreachable: BTreeSet<PathBuf>,
}

impl<'a> Libraries<'a> {
    pub fn new(places: &'a Places, contents: &'a Contents) -> Self {
        let mut folders = HashMap::<_, Vec<_>>::new();
        for (name, folder) in contents.paths().filter_map(|it| it.file_name().zip(it.parent())) {
            folders.entry(name).or_default().push(folder);
        }
        Self { places, folders, wanted: BTreeSet::new(), unreachable: BTreeSet::new() }
    }

    /// Makes the `RUNPATH` of `file`, a copy of `source` at `path` in the bundle, lead from there to
    /// the bundle's libraries. Returns whether it can do without the workspace.
    pub fn relocate(&mut self, file: &Path, path: &Path, source: &Path) -> Result<bool> {
        let (file, _) = fs_err::OpenOptions::new().read(true).write(true).open(file)?.into_parts();
        let linkage = Linkage::of(&file);
        let needed = Vec::from_iter(linkage.needed.iter().map(|it| OsStr::from_bytes(it)));
        let absent = needed.iter().filter(|it| !self.folders.contains_key(**it));
        self.wanted.extend(absent.map(|it| it.to_os_string()));

        let (here, origin) = (path.parent().unwrap_or(path), fs_err::canonicalize(source)?);
        let mut entries = Vec::new();
        // CMake pads with empty entries, each of which would stand for the current folder.
        for entry in linkage.run_path.split(|&it| it == b':').filter(|it| !it.is_empty()) {
            let folder = expanded(entry, origin.parent().unwrap_or(&origin));
            let inside = match self.places.locate(&folder) {
                Some((Place::Tree, inside)) => vec![inside],
                Some((Place::Workspace, _)) => self.installed_from(&folder, &needed),
                _ if relocate::is_room(entry) => Vec::new(),
                _ => {
                    entries.push((entry.to_vec(), None));
                    continue;
                }
            };
            for folder in inside {
                let entry = (way_after("$ORIGIN", here, folder), Some(folder.to_owned()));
                entries.extend((!entries.contains(&entry)).then_some(entry));
            }
        }
        loop {
            let new = Vec::from_iter(entries.iter().map(|it| &it.0[..])).join(&b':');
            if new == linkage.run_path {
                break;
            }
            if let Some(bytes) = linkage.replaced(&new) {
                file.write_all_at(&bytes, linkage.offset)?;
                break;
            }
            let Some(last) = entries.iter().rposition(|it| it.1.is_some()) else { break };
            self.unreachable.extend(entries.remove(last).1);
        }
        let is_linked_by_path = needed.iter().any(|it| self.places.stays_behind(it.as_ref()));
        Ok(!is_linked_by_path && !self.opens_a_path(&relocate::constants(&file, MOST_CONSTANTS)))
    }

    /// Where the bundle has the `needed` libraries that are in a build or source folder.
    fn installed_from(&self, folder: &Path, needed: &[&OsStr]) -> Vec<&'a Path> {
        let found = needed.iter().filter(|name| folder.join(name).exists());
        found.filter_map(|name| self.folders.get(name)?.first().copied()).collect()
    }

    fn opens_a_path(&self, constants: &[u8]) -> bool {
        let is_source = |rest: &[u8]| {
            let end = rest.iter().position(|it| b"\0\n :(\"".contains(it)).unwrap_or(rest.len());
            let extension = places::path(&rest[..end]).extension();
            SOURCE_EXTENSIONS.iter().any(|it| extension == Some(it.as_ref()))
        };
        let mut rests = self.places.split(constants).into_iter().skip(1);
        rests.any(|piece| matches!(piece, Piece::Text(rest) if !is_source(rest)))
    }
}

/// The folder that an entry stands for in a file in `origin`.
fn expanded(entry: &[u8], origin: &Path) -> PathBuf {
    let entry = places::path(entry);
    let rest = ["$ORIGIN", "${ORIGIN}"].iter().find_map(|word| entry.strip_prefix(word).ok());
    paths::normalize(&rest.map_or_else(|| entry.to_owned(), |rest| origin.join(rest)))
}

/// `$STRIP`, or else the one that CMake found beside the compiler, which knows a cross build's files.
pub fn strip_program(overlay: &Overlay, packages: &[&Package]) -> OsString {
    let folders = packages.iter().map(|it| overlay.workspace.build_base().join(&it.name));
    let mut cached = folders.filter_map(|folder| build::cached(&folder, "CMAKE_STRIP"));
    let named = overlay.outline.non_empty("STRIP").map(Into::into);
    (named.or_else(|| cached.find(|it| Path::new(it).is_file()).map(Into::into)))
        .unwrap_or_else(|| "strip".into())
}

/// Symbols stay, so that a backtrace still has names.
pub fn strip(file: &Path, path: &Path, program: &OsStr, environment: &Environment) -> Result<()> {
    if !relocate::has_debug_information(fs_err::File::open(file)?.file()) {
        return Ok(());
    }
    let mut command = environment.command(program);
    let complaint = match command.arg("--strip-debug").arg(file).stdin(Stdio::null()).output() {
        Ok(output) if output.status.success() => return Ok(()),
        Ok(output) => String::from_utf8_lossy(&output.stderr).into_owned(),
        Err(error) => Error::from(error).to_string(),
    };
    Err(Error::in_file(path, format_args!("cannot strip it with {}", program.display()))
        .note(complaint)
        .help("set STRIP to the strip program for its processor, or leave out --strip"))
}
