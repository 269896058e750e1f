//! Variables as inputs. Only digests are kept, since a value may be a secret.

use std::collections::HashSet;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use foldhash::HashMap;

use super::{Inspector, Roots, hash_of};
use crate::observe::{Aspect, Input};
use crate::system::Environment;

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
        self.digests.get(name).copied()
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

    /// The variable's value, or which file a search for the name comes to.
    pub(super) fn value(&self, input: &Input, inspector: &Inspector) -> Option<blake3::Hash> {
        if input.aspect == Aspect::Variable {
            return self.digest(input.path.as_os_str());
        }
        let files = self.folders(input.aspect).map(|folder| folder.join(&input.path));
        let mut files = files.filter_map(|file| Some((inspector.status(&file).stamp?, file)));

        let (stamp, file) = files.find(|(stamp, _)| stamp.kind().is_file())?;
        // `/bin` and `/usr/bin` are often one folder.
        let real = file.parent()?.canonicalize().ok()?;
        Some(hash_of([real.as_os_str().as_encoded_bytes(), &[stamp.runs().into()]]))
    }
}
