//! Detecting the compilers once for a whole build, and not once for each package.
//!
//! CMake skips detection if its cache says that `CMakeFiles/<version>/` holds the results. They
//! depend only on the arguments, the variables and the languages, so one empty project's will do
//! for every package that agrees with it in those.

use std::collections::HashMap;
use std::ffi::OsString;
use std::fs::Permissions;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};

use tempfile::TempDir;

use crate::build::types::cmake::arguments::{Arguments, names};
use crate::build::types::cmake::command::command;
use crate::build::types::cmake::read::cache::{self, CACHE};
use crate::build::types::cmake::read::generated::{GENERATED, text_of};
use crate::build::types::cmake::read::opening::Opening;
use crate::build::{Context, PRIVATE};
use crate::exec::{Invocation, Runner, Stage};
use crate::report::Result;
use crate::system::write::{self, Mode};
use crate::system::{Environment, locked, read};
use crate::trace::Excerpt;

/// Programs and variables by which a dependency's hooks could sway detection.
const PROGRAMS: [&str; 6] = ["cc", "c++", "gcc", "g++", "ld", "ar"];
const VARIABLES: [&str; 9] = [
    "CC",
    "CFLAGS",
    "CPATH",
    "CPLUS_INCLUDE_PATH",
    "CXX",
    "CXXFLAGS",
    "C_INCLUDE_PATH",
    "LDFLAGS",
    "LIBRARY_PATH",
];

/// All that detection depends on.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Question {
    cmake: OsString,
    languages: Vec<String>,
    arguments: Vec<OsString>,
    surroundings: Vec<Option<OsString>>,
}

impl Question {
    /// `None` if the package could come to another answer than an empty project.
    pub fn of(context: &Context, arguments: &Arguments, environment: &Environment) -> Option<Self> {
        let opening = Opening::read(&context.package.path).filter(|it| it.is_plain)?;
        let is_known = |language: &String| language == "C" || language == "CXX";
        let words =
            arguments.words.iter().filter(|word| word.to_string_lossy().starts_with("-DCMAKE_"));
        if opening.languages.is_empty()
            || !opening.languages.iter().all(is_known)
            || arguments.chooses_compilers(environment)
        {
            return None;
        }
        let programs = PROGRAMS.map(|name| environment.find_program(name).map(Into::into));
        let values = VARIABLES.map(|name| environment.get(name).map(Into::into));
        Some(Self {
            cmake: command(Stage::Configure, context).program,
            languages: opening.languages,
            arguments: words
                .cloned()
                .chain([format!("-G{}", arguments.generator).into()])
                .collect(),
            surroundings: programs.into_iter().chain(values).collect(),
        })
    }
}

/// The answers of one build. They are not kept, so they cannot go stale.
#[derive(Default)]
pub struct Detections(Mutex<HashMap<Question, Slot>>);

type Slot = Arc<OnceLock<Option<Probe>>>;

struct Probe {
    folder: TempDir,
    /// What it was seen to read, which counts for every package that takes its answer.
    notes: Excerpt,
}

impl Detections {
    /// Puts the answer into `build`, and returns the script that enters it into the cache. The
    /// first package to ask detects by itself, since alone it would gain nothing.
    pub fn seed(&self, question: &Question, build: &Path, runner: &mut Runner) -> Option<PathBuf> {
        let mut slots = locked(&self.0);
        let is_first = !slots.contains_key(question);
        let slot = Arc::clone(slots.entry(question.clone()).or_default());
        drop(slots);
        if is_first {
            return None;
        }
        // If the probe fails, so will the package, and with better words.
        let probe = slot.get_or_init(|| probe(question, runner)).as_ref()?;
        runner.watch.as_mut()?.add(&probe.notes)?;
        copy_answer(&probe.folder.path().join("build"), build, runner).ok()
    }
}

fn probe(question: &Question, runner: &mut Runner) -> Option<Probe> {
    let private = Permissions::from_mode(Mode::PrivateExecutable as u32);
    let folder =
        tempfile::Builder::new().prefix("devros-probe-").permissions(private).tempdir().ok()?;
    let languages = question.languages.join(" ");
    let reading = cache::reading(names(&question.arguments));
    let lists =
        format!("cmake_minimum_required(VERSION 3.16)\nproject(probe {languages})\n{reading}");
    std::fs::write(folder.path().join("CMakeLists.txt"), lists).ok()?;
    let command = Invocation::new(Stage::Configure, &question.cmake, folder.path())
        .args(["-S.", "-Bbuild"])
        .args(&question.arguments);
    let before = runner.watch.as_mut()?.position()?;
    runner.execute(&command).ok()?;
    Some(Probe { folder, notes: runner.watch.as_mut()?.since(before)? })
}

fn copy_answer(probe: &Path, build: &Path, runner: &mut Runner) -> Result<PathBuf> {
    for file in platform_files(probe) {
        let relative = file.strip_prefix(probe).unwrap_or(&file);
        let contents = read::bytes(&file, GENERATED)?.unwrap_or_default();
        write::update(&build.join(relative), contents, Mode::Plain)?;
        runner.wrote(&build.join(relative))?;
    }
    let cache = text_of(&probe.join(CACHE));
    let is_detected = |&(name, kind, _): &(&str, &str, &str)| {
        let internal =
            ["CMAKE_EXECUTABLE_FORMAT", "CMAKE_PLATFORM_INFO_INITIALIZED", "CMAKE_UNAME"];
        internal.contains(&name) || kind == "FILEPATH" || name.ends_with("_COMPILER")
    };
    let script = cache::script(cache::entries(&cache).filter(is_detected));
    let file = build.join(PRIVATE).join("detected.cmake");
    write::update(&file, script, Mode::Private)?;
    Ok(file)
}

/// The scripts in which CMake keeps what it has detected.
fn platform_files(build: &Path) -> Vec<PathBuf> {
    let entries = |folder: &Path| std::fs::read_dir(folder).into_iter().flatten().flatten();
    let versions = entries(&build.join("CMakeFiles")).filter(|entry| {
        entry.file_name().as_encoded_bytes().first().is_some_and(u8::is_ascii_digit)
    });
    let files = versions.flat_map(|version| entries(&version.path())).map(|entry| entry.path());
    files.filter(|file| file.extension().is_some_and(|it| it == "cmake")).collect()
}
