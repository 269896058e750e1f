//! Detecting the compilers once for a whole build, and not once for each package.
//!
//! CMake skips detection if its cache says that `CMakeFiles/<version>/` holds the results. They
//! depend only on the arguments, the variables and the languages, so one empty project's will do
//! for every package that agrees with it in those. A package keeps the answer for its next configure
//! step, in [`DETECTED`].

use std::collections::HashMap;
use std::ffi::OsString;
use std::fs::Permissions;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};

use serde::{Deserialize, Serialize};

use crate::build::job::folder::DETECTED;
use crate::build::types::cmake::arguments::{Arguments, names};
use crate::build::types::cmake::command::command;
use crate::build::types::cmake::read::cache::{self, CACHE};
use crate::build::types::cmake::read::generated::{GENERATED, text_of};
use crate::build::types::cmake::read::opening::Opening;
use crate::build::{Context, PRIVATE};
use crate::exec::{Invocation, Runner, Stage};
use crate::system::write::{self, Mode};
use crate::system::{Environment, Sealed, guard, locked, read};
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
#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Question {
    cmake: OsString,
    languages: Vec<String>,
    arguments: Vec<OsString>,
    surroundings: Vec<Option<OsString>>,
    root: PathBuf,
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
        let cmake = command(Stage::Configure, context).program;
        let arguments =
            Vec::from_iter(words.cloned().chain([format!("-G{}", arguments.generator).into()]));
        let surroundings = programs.into_iter().chain(values).collect();
        let root = context.workspace.root.clone();
        Some(Self { cmake, languages: opening.languages, arguments, surroundings, root })
    }
}

/// The answers of one build.
#[derive(Default)]
pub struct Detections(Mutex<HashMap<Question, Slot>>);

type Slot = Arc<OnceLock<Option<Answer>>>;

#[derive(Serialize, Deserialize)]
struct Answer {
    question: Question,
    /// CMake's scripts, by their paths in a build folder.
    files: Vec<(PathBuf, Vec<u8>)>,
    /// It enters the rest into a cache.
    script: String,
    /// What the probe was seen to read, which counts for every package that takes its answer.
    notes: Excerpt,
    /// If so, an edit could change it, and it is not kept.
    uses_workspace: bool,
}

impl Sealed for Answer {
    const HEADER: &str = "devros detection 2\n";
}

impl Detections {
    /// Puts the answer into `build`, and returns the script that enters it into the cache. In a new
    /// folder the first package to ask detects by itself, since it may be the only one.
    pub fn seed(&self, question: &Question, build: &Path, runner: &mut Runner) -> Option<PathBuf> {
        let kept = build.join(PRIVATE).join(DETECTED);
        let earlier = Answer::unseal(&read::or_empty(&kept, GENERATED));
        if let Some(answer) = earlier.filter(|it| it.question == *question) {
            return answer.put(build, runner);
        }
        guard::remove_built(&kept).ok()?;
        let mut slots = locked(&self.0);
        let is_first = !slots.contains_key(question);
        let slot = Arc::clone(slots.entry(question.clone()).or_default());
        drop(slots);
        if is_first && !build.join("CMakeFiles").exists() {
            return None;
        }
        // If the probe fails, so will the package, and with better words.
        let answer = slot.get_or_init(|| probe(question, runner)).as_ref()?;
        let script = answer.put(build, runner)?;
        if !answer.uses_workspace {
            // Failing to keep it costs only time.
            let _ = answer.seal().and_then(|it| write::replace(&kept, it, Mode::Private));
        }
        Some(script)
    }
}

impl Answer {
    fn put(&self, build: &Path, runner: &mut Runner) -> Option<PathBuf> {
        runner.watch.as_mut()?.add(&self.notes)?;
        for (file, contents) in &self.files {
            write::update(&build.join(file), contents, Mode::Plain).ok()?;
            runner.wrote(&build.join(file)).ok()?;
        }
        let file = build.join(PRIVATE).join("detected.cmake");
        write::update(&file, &self.script, Mode::Private).ok().map(|()| file)
    }
}

fn probe(question: &Question, runner: &mut Runner) -> Option<Answer> {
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
    let (notes, build) = (runner.watch.as_mut()?.since(before)?, folder.path().join("build"));
    let with_contents = |file: PathBuf| {
        Some((file.strip_prefix(&build).ok()?.to_owned(), read::bytes(&file, GENERATED).ok()??))
    };
    let files = platform_files(&build).into_iter().map(with_contents).collect::<Option<_>>()?;
    let cache = text_of(&build.join(CACHE));
    let is_detected = |&(name, kind, _): &(&str, &str, &str)| {
        let internal =
            ["CMAKE_EXECUTABLE_FORMAT", "CMAKE_PLATFORM_INFO_INITIALIZED", "CMAKE_UNAME"];
        internal.contains(&name) || kind == "FILEPATH" || name.ends_with("_COMPILER")
    };
    let script = cache::script(cache::entries(&cache).filter(is_detected));
    let is_in_workspace = |path: &PathBuf| {
        let real = path.canonicalize().ok().filter(|it| it.is_file());
        real.is_some_and(|it| it.starts_with(&question.root) || path.starts_with(&question.root))
    };
    let uses_workspace = notes.paths().ok()?.iter().any(is_in_workspace);
    Some(Answer { question: question.clone(), files, script, notes, uses_workspace })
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sample_of_the_format_opens() {
        let sample = std::fs::read("tests/formats/detection-2").unwrap();
        let answer = Answer::unseal(&sample).unwrap();
        assert_eq!(answer.seal().unwrap(), sample);
        assert_eq!(answer.question.languages, ["C"]);
        assert!(answer.notes.paths().unwrap().contains(Path::new("/usr/bin/cc")));
    }
}
