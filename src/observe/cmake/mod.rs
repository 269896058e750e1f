//! Telling CMake's searches from its globs, and its glances at libraries from its copies of them.
//!
//! `find_package` and `find_library` list the standard folders of every prefix, `/usr/share`
//! among them. Such a listing counts only for the names that were sought.

mod folders;
mod scripts;

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

pub use folders::is_search_folder;
use foldhash::{HashMap, HashSet};
use scripts::Author;

use super::input::Aspect;
use super::log::Access;
use super::places::Zone;
use super::programs::is_library;
use super::tally::{PathId, Tally, User};
use crate::system::read::{self, Limit};
use crate::system::{Environment, paths};

const SYSTEM_PREFIXES: [&str; 7] =
    ["/", "/opt", "/usr", "/usr/X11R6", "/usr/lib/X11", "/usr/local", "/usr/pkg"];

/// The stamp of one of `FetchContent`'s steps, where CMake takes them itself, with no sub-build.
pub fn is_fetch_stamp(path: &Path) -> bool {
    path.extension().is_some_and(|it| it == "stamp")
        && path.ancestors().nth(2).is_some_and(|it| it.ends_with("CMakeFiles/fc-stamp"))
}

/// What CMake's processes did that can be judged only when they have ended.
pub struct Notes {
    prefixes: HashSet<PathBuf>,
    looks: Vec<(User, Access, PathId)>,
    /// Copying or globbing a tree asks whether each folder is a link. A search does not.
    walked: HashSet<PathId>,
    /// By task, how often a library was opened for more than its header.
    libraries: HashMap<(usize, PathId), (User, i32)>,
    scripts: HashSet<PathId>,
    /// The stamp of the `FetchContent` step that is under way.
    pub fetching: Option<PathBuf>,
}

impl Notes {
    pub fn new(install_base: &Path, environment: &Environment) -> Self {
        let programs = environment.entries("PATH").flat_map(|it| [Some(it), it.parent()]).flatten();
        let given = ["CMAKE_PREFIX_PATH", "CMAKE_LIBRARY_PATH"].map(|it| environment.entries(it));
        let all = SYSTEM_PREFIXES.map(Path::new).into_iter().chain(programs).chain([install_base]);
        let prefixes = all.chain(given.into_iter().flatten()).map(paths::normalize).collect();
        let (looks, walked, libraries, scripts, fetching) = Default::default();
        Self { prefixes, looks, walked, libraries, scripts, fetching }
    }

    pub fn start(&self, arguments: &str, tally: &mut Tally) {
        scripts::add_names(arguments, Author::Dependency, true, &mut tally.trace.sought);
    }

    /// Notes the access. Returns whether it is left for [`Self::finish`] to count.
    pub fn takes(&mut self, user: &User, access: Access, id: PathId, tally: &mut Tally) -> bool {
        let path = tally.path(id);
        match access {
            Access::Read | Access::Skim if is_library(path) => {
                let (_, reads) = self.libraries.entry((user.task, id)).or_insert((user.clone(), 0));
                *reads += if access == Access::Read { 1 } else { -1 };
                return true;
            }
            Access::Read if scripts::is_script(path) => drop(self.scripts.insert(id)),
            Access::LookAtLink => drop(self.walked.insert(id)),
            Access::Look | Access::Miss | Access::List | Access::Read => {
                let name = path.file_name().and_then(OsStr::to_str).unwrap_or_default();
                if let Some(package) = name.strip_suffix("Config.cmake").map(str::to_lowercase) {
                    // The search will now go through the folders below this one.
                    let folder =
                        path.parent().filter(|it| access == Access::Miss && !it.ends_with("cmake"));
                    self.prefixes.extend(folder.map(Path::to_owned));
                    tally.trace.sought.packages.insert(package);
                }
                self.looks.push((user.clone(), access, id));
                return true;
            }
            _ => {}
        }
        false
    }

    /// Enters the searches and libraries, and returns the accesses that count as any program's do.
    pub fn finish(&mut self, tally: &mut Tally) -> Vec<(User, Access, PathId)> {
        let mut measures_files = false;
        for &script in &self.scripts {
            let (text, author) =
                (read::lossy(tally.path(script), Limit(16)), self.author(script, tally));
            measures_files |= author == Author::Project && scripts::measures_files(&text);
            let is_generated = tally.zone(script) == Zone::Build;
            scripts::add_names(&text, author, is_generated, &mut tally.trace.sought);
        }
        for (&(_, library), (user, reads)) in &self.libraries {
            let aspect = if *reads > 0 { Aspect::Contents } else { Aspect::Interface };
            tally.input(user, aspect, library, Some(true));
        }
        let mut rest = Vec::new();
        for (user, access, id) in std::mem::take(&mut self.looks) {
            let path = tally.path(id);
            let is_shared = matches!(tally.zone(id), Zone::Install | Zone::Outside);
            let is_walk = access == Access::List && self.walked.contains(&id);
            match self
                .prefix_above(path)
                .filter(|_| is_shared && !is_walk && !path.is_file())
                .map(Path::to_owned)
            {
                Some(prefix) => {
                    let prefix = tally.id(&prefix);
                    tally.input(&user, Aspect::Packages, prefix, None);
                }
                None if access == Access::Look && measures_files && !path.starts_with("/usr") => {
                    rest.push((user, Access::Read, id));
                }
                None => rest.push((user, access, id)),
            }
        }
        rest
    }

    /// The prefix of which this is a standard folder.
    fn prefix_above<'a>(&self, mut folder: &'a Path) -> Option<&'a Path> {
        while !self.prefixes.contains(folder) {
            folder =
                folder.parent().filter(|_| folder.file_name().is_some_and(is_search_folder))?;
        }
        Some(folder)
    }

    fn author(&self, script: PathId, tally: &Tally) -> Author {
        let is_in_prefix = |folder: &Path| {
            folder.file_name().is_some_and(is_search_folder) && self.prefix_above(folder).is_some()
        };
        let is_cmakes = |folder: &Path| {
            folder.ends_with("Modules") && folder.join("CMakeGenericSystem.cmake").exists()
        };
        let mut folders = tally.path(script).ancestors();
        match tally.zone(script) {
            // The others in the build folder are generated, and most are only written.
            Zone::Build if !tally.path(script).ends_with("CMakeLists.txt") => Author::Dependency,
            Zone::Source | Zone::Build => Author::Project,
            _ if folders.clone().any(is_cmakes) => Author::Cmake,
            _ if folders.any(is_in_prefix) => Author::Dependency,
            _ => Author::Project,
        }
    }
}
