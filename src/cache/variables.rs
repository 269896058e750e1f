//! Variables as inputs. Only digests are kept, since a value may be a secret.

use std::collections::HashSet;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use foldhash::HashMap;

use super::{Inspector, Roots, hash_of};
use crate::observe::{Aspect, Input, PROCESSOR};
use crate::system::{Environment, read};

/// What a compiler can learn of this machine's processor.
static PROCESSOR_MODEL: LazyLock<blake3::Hash> = LazyLock::new(|| {
    let names =
        ["CPU ", "Features", "cache size", "cpu family", "flags", "isa", "model", "vendor_id"];
    let text = read::head("/proc/cpuinfo".as_ref(), 64 << 10);
    let first = text.split(|&it| it == b'\n').take_while(|line| !line.is_empty());
    hash_of(first.filter(|line| names.iter().any(|name| line.starts_with(name.as_bytes()))))
});

pub struct Variables {
    digests: HashMap<OsString, blake3::Hash>,
    programs: Vec<PathBuf>,
    libraries: Vec<PathBuf>,
}

impl Variables {
    /// The lists that are searched by name.
    pub(super) const SEARCH_PATHS: [&str; 2] = ["PATH", "LD_LIBRARY_PATH"];

    pub fn of(environment: &Environment, roots: &Roots) -> Self {
        let distinct = |name: &OsStr| {
            let mut seen = HashSet::new();
            let entries = environment.entries(name).filter(|entry| seen.insert(*entry));
            entries.map(Path::to_owned).collect::<Vec<_>>()
        };
        let digest = |(name, value): (&OsStr, &OsStr)| {
            let is_list =
                ["PATH", "_DIRS"].iter().any(|it| name.as_encoded_bytes().ends_with(it.as_bytes()));
            let entries = if is_list { distinct(name) } else { vec![value.into()] };
            let digest = hash_of(entries.iter().map(|entry| roots.portable(entry)));
            (!entries.is_empty()).then(|| (name.to_owned(), digest))
        };
        let [programs, libraries] = Self::SEARCH_PATHS.map(|name| distinct(name.as_ref()));
        Self { digests: environment.iter().filter_map(digest).collect(), programs, libraries }
    }

    pub(super) fn digest(&self, name: &OsStr) -> Option<blake3::Hash> {
        if name == PROCESSOR { Some(*PROCESSOR_MODEL) } else { self.digests.get(name).copied() }
    }

    /// The folders in which a program or library is sought.
    pub(super) fn folders(&self, aspect: Aspect) -> impl Iterator<Item = &Path> {
        let folders = if aspect == Aspect::Program { &self.programs } else { &self.libraries };
        folders.iter().map(PathBuf::as_path).filter(|folder| folder.is_absolute())
    }

    /// The prefixes that CMake makes of `PATH`, less the system's own.
    pub(super) fn prefixes(&self) -> impl Iterator<Item = &Path> {
        let prefixes = self.folders(Aspect::Program).map(|folder| {
            folder
                .parent()
                .filter(|_| folder.ends_with("bin") || folder.ends_with("sbin"))
                .unwrap_or(folder)
        });
        prefixes.filter(|it| !["/", "/usr", "/usr/local"].map(Path::new).contains(it))
    }

    /// The digest of the variable's value, or of where the search for a program or library ends.
    pub(super) fn value(&self, input: &Input, inspector: &Inspector) -> Option<blake3::Hash> {
        if input.aspect == Aspect::Variable {
            return self.digest(input.path.as_os_str());
        }
        let (real, runs) = self.find(input, inspector, |_| true)?;
        Some(hash_of([real.as_os_str().as_encoded_bytes(), &[runs.into()]]))
    }

    /// The folder in which a search for the name ends, and whether the file there may be run.
    pub(super) fn find(
        &self,
        input: &Input,
        inspector: &Inspector,
        counts: impl Fn(&Path) -> bool,
    ) -> Option<(PathBuf, bool)> {
        let files = self.folders(input.aspect).map(|folder| folder.join(&input.path));
        let mut files = files.filter_map(|file| Some((inspector.status(&file).stamp?, file)));

        let (stamp, file) = files.find(|(stamp, file)| stamp.kind().is_file() && counts(file))?;
        // `/bin` and `/usr/bin` are often one folder.
        Some((file.parent()?.canonicalize().ok()?, stamp.runs()))
    }
}
