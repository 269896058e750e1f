//! Variables as inputs. Only digests are kept, since a value may be a secret.

use std::collections::HashSet;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use foldhash::HashMap;

use super::{Inspector, Roots, hash_of};
use crate::system::Environment;
use crate::tools::variables;
use crate::trace::{Aspect, Input};

pub struct Variables {
    digests: HashMap<OsString, blake3::Hash>,
    programs: Vec<PathBuf>,
    libraries: Vec<PathBuf>,
    /// For each of `LISTS`, the folders that it leads to, each also as any checkout would name it.
    searched: [Vec<(PathBuf, Vec<u8>)>; 3],
    /// In order: those that count for a program which goes through them all.
    names: Vec<String>,
}

/// The lists in which tools search for packages and modules.
const LISTS: [&str; 3] = ["PATH", "CMAKE_PREFIX_PATH", "PYTHONPATH"];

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
        let prefixes = Vec::from_iter(programs.iter().filter_map(|it| prefix_of(it)));
        let searched = [prefixes, distinct(LISTS[1].as_ref()), distinct(LISTS[2].as_ref())];
        let with_name = |entry: PathBuf| (entry.clone(), roots.portable(entry));
        let searched = searched.map(|list| list.into_iter().map(with_name).collect());
        let names = environment.iter().filter_map(|(name, _)| name.to_str());
        let mut names = Vec::from_iter(names.filter(|it| variables::counts(it)).map(String::from));
        names.sort_unstable();
        let mut digests = HashMap::from_iter(environment.iter().filter_map(digest));
        for name in &names {
            let digest = digests.get(OsStr::new(name)).copied();
            digests.extend(digest.map(|it| (variables::veiled(name).into(), it)));
        }
        digests.insert(variables::EVERY_NAME.into(), hash_of(&names));
        Self { digests, programs, libraries, searched, names }
    }

    pub(super) fn digest(&self, name: &OsStr) -> Option<blake3::Hash> {
        self.digests.get(name).copied()
    }

    pub(super) fn names(&self) -> Vec<&str> {
        self.names.iter().map(String::as_str).collect()
    }

    pub(super) fn searched(&self, name: &Path) -> impl Iterator<Item = (&Path, &[u8])> {
        let lists = LISTS.iter().zip(&self.searched).filter(move |(it, _)| name == Path::new(it));
        lists.flat_map(|(_, entries)| entries).map(|(entry, portable)| (&**entry, &**portable))
    }

    /// The folders in which a program or library is sought.
    pub(super) fn folders(&self, aspect: Aspect) -> impl Iterator<Item = &Path> {
        let folders = if aspect == Aspect::Program { &self.programs } else { &self.libraries };
        folders.iter().map(PathBuf::as_path).filter(|folder| folder.is_absolute())
    }

    /// The digest of where the search for a program or library ends.
    pub(super) fn search(&self, input: &Input, inspector: &Inspector) -> Option<blake3::Hash> {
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
        let may_have = |folder: &&Path| {
            input.aspect == Aspect::Program || !inspector.lacks(folder, input.path.as_os_str())
        };
        let files =
            self.folders(input.aspect).filter(may_have).map(|folder| folder.join(&input.path));
        let mut files = files.filter_map(|file| Some((inspector.status(&file).stamp?, file)));

        let (stamp, file) = files.find(|(stamp, file)| stamp.kind().is_file() && counts(file))?;
        // `/bin` and `/usr/bin` are often one folder.
        Some((inspector.real(file.parent()?)?.to_path_buf(), stamp.runs()))
    }
}

/// The prefix that CMake makes of a folder on `PATH`, unless it is one of the system's own.
fn prefix_of(folder: &Path) -> Option<PathBuf> {
    let above = folder.parent().filter(|_| folder.ends_with("bin") || folder.ends_with("sbin"));
    let prefix = above.unwrap_or(folder);
    let is_systems = ["/", "/usr", "/usr/local"].map(Path::new).contains(&prefix);
    (prefix.is_absolute() && !is_systems).then(|| prefix.to_owned())
}
