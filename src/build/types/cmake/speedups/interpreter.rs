//! Finding Python once for a whole build.
//!
//! ament asks CMake's `FindPython3` for an interpreter, which starts it six times: about half of a
//! small package's configure step. Its answer is three cache entries. It checks them against each
//! new request by itself, so they only have to come from a search of the same places.

use std::collections::HashMap;
use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use crate::build::PRIVATE;
use crate::build::types::cmake::arguments::Arguments;
use crate::build::types::cmake::read::cache::{self, CACHE};
use crate::build::types::cmake::read::generated::text_of;
use crate::package::Package;
use crate::system::write::{self, Mode};
use crate::system::{Environment, locked};

const ENTRIES: [&str; 3] =
    ["_Python3_EXECUTABLE", "_Python3_INTERPRETER_PROPERTIES", "_Python3_INTERPRETER_SIGNATURE"];
const VARIABLES: [&str; 5] =
    ["CMAKE_PROGRAM_PATH", "CONDA_PREFIX", "PYTHONHOME", "Python3_ROOT_DIR", "VIRTUAL_ENV"];
/// By these a project's own scripts may send the search elsewhere.
const HINTS: [&str; 7] = [
    "(Python3",
    "Python3_FIND",
    "Python3_ROOT",
    "ENV{PATH}",
    "_PREFIX_PATH",
    "_PROGRAM_PATH",
    "CMAKE_FIND_",
];

/// All that decides where the search leads.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Search(Vec<Option<OsString>>);

impl Search {
    /// `None` unless the package leaves the search to ament.
    pub fn of(package: &Package, arguments: &Arguments, environment: &Environment) -> Option<Self> {
        let scripts = package.contents(&[]).into_iter().filter(|it| is_script(it));
        let text: String = scripts.map(|script| text_of(&package.path.join(script))).collect();
        if !text.contains("(ament_cmake") || HINTS.iter().any(|hint| text.contains(hint)) {
            return None;
        }
        let prefixes = environment.entries("CMAKE_PREFIX_PATH").map(|prefix| prefix.join("bin"));
        let folders = prefixes.chain(environment.entries("PATH").map(Path::to_owned));
        let with_python =
            folders.filter(|folder| folder.join("python3").exists()).map(|it| Some(it.into()));
        let has_a_say = |word: &&OsString| !word.as_encoded_bytes().starts_with(b"-DAMENT_");
        let words = arguments.words.iter().filter(has_a_say).cloned().map(Some);
        let values = VARIABLES.map(|name| environment.get(name).map(Into::into));
        Some(Self(values.into_iter().chain(with_python).chain(words).collect()))
    }
}

/// The answers of one build, each as a script that enters it into a cache.
#[derive(Default)]
pub struct Interpreters(Mutex<HashMap<Search, String>>);

impl Interpreters {
    /// Puts the script into `build`, if another package has made this search.
    pub fn seed(&self, search: &Search, build: &Path) -> io::Result<Option<PathBuf>> {
        let Some(script) = locked(&self.0).get(search).cloned() else { return Ok(None) };
        let file = build.join(PRIVATE).join("interpreter.cmake");
        write::update(&file, script, Mode::Plain).map(|()| Some(file))
    }

    /// Takes the answer from a folder that has just been configured.
    pub fn learn(&self, search: &Search, build: &Path) {
        let cache = text_of(&build.join(CACHE));
        let entries: Vec<_> =
            cache::entries(&cache).filter(|(name, ..)| ENTRIES.contains(name)).collect();
        if entries.len() == ENTRIES.len() {
            locked(&self.0).entry(search.clone()).or_insert_with(|| cache::script(entries));
        }
    }
}

fn is_script(path: &Path) -> bool {
    path.ends_with("CMakeLists.txt") || path.extension().is_some_and(|it| it == "cmake")
}
