//! Whether a compiler was given the root in a string.
//!
//! An optimiser copies a short string in pieces, so no search of the program would find it.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use memchr::memmem;
use walkdir::WalkDir;

use super::Job;
use crate::build::types::cmake::compile_commands::is_code;
use crate::engine::TaskGraph;
use crate::relocate::Root;
use crate::system::paths::is_within;
use crate::system::read::{self, Limit};

const LIMIT: Limit = Limit(256);
const OWN_PATH: [&str; 3] = ["__FILE__", "__builtin_FILE", "source_location"];
const MAPPING: &str = "-ffile-prefix-map";

impl Job<'_> {
    /// Why its programs may name the root. `built` is the build phase.
    pub(super) fn literal_root(
        &self,
        root: &Root,
        built: &TaskGraph,
        is_installed: impl Fn(&OsStr) -> bool,
    ) -> Option<String> {
        // cargo hands every crate its folders in variables, which any macro may read.
        if built.read().any(|it| it.extension().is_some_and(|it| it == "rs")) {
            return Some("cargo gives that folder to the Rust compiler".into());
        }
        let (workspace, context) = (&self.overlay.workspace, &self.context);
        let is_mapped = maps_paths(&context.build);
        let in_code = |file: &Path| {
            let is_made = workspace.output_folders().iter().any(|it| is_within(file, it));
            let is_own = !is_mapped && is_within(file, &context.package.path);
            let text = if is_made || is_own { read::or_empty(file, LIMIT) } else { Vec::new() };
            let has = |word: &&&str| is_own && memmem::find(&text, word.as_bytes()).is_some();
            let shown = workspace.shown(file);
            match OWN_PATH.iter().find(has) {
                Some(word) => {
                    Some(format!("{shown} uses {word}, and is compiled without {MAPPING}"))
                }
                None => root.is_in(&text).then(|| format!("{shown} names that folder")),
            }
        };
        let is_only_a_test =
            |target: &PathBuf| target.is_file() && !target.file_name().is_some_and(&is_installed);
        let mut defining = targets_that_define(root, &context.build);
        let defining = defining.find(|it| !is_only_a_test(it)).map(|target| {
            let name = target.file_name().unwrap_or_default().display();
            format!("a definition for the target {name} names that folder")
        });
        defining.or_else(|| built.read().filter(|it| is_code(it)).find_map(in_code))
    }
}

/// The files with the flags of CMake's targets.
fn rules_in(build: &Path) -> impl Iterator<Item = PathBuf> {
    let is_rules =
        |it: &PathBuf| it.ends_with("flags.make") || it.extension() == Some("ninja".as_ref());
    WalkDir::new(build).into_iter().flatten().map(|it| it.into_path()).filter(is_rules)
}

/// Whether every compile has the flag that `portable` adds. A package may replace its flags.
fn maps_paths(build: &Path) -> bool {
    let has_flag = |file: PathBuf| {
        let text = read::lossy(&file, LIMIT);
        let is_compile = |rule: &&str| {
            let is_for_make = file.ends_with("flags.make") && rule.contains("_FLAGS =");
            is_for_make || rule.lines().next().is_some_and(|it| it.contains("_COMPILER__"))
        };
        text.split("\nbuild ").filter(is_compile).all(|rule| rule.contains(MAPPING))
    };
    let mut files = rules_in(build).peekable();
    files.peek().is_some() && files.all(has_flag)
}

/// The CMake targets with a `-D` that names the root, each as the path that its program would have.
fn targets_that_define(root: &Root, build: &Path) -> impl Iterator<Item = PathBuf> {
    rules_in(build).flat_map(move |file| {
        let (mut place, mut found) = (file.clone(), Vec::new());
        for line in read::lossy(&file, LIMIT).lines() {
            if let Some((object, _)) = line.strip_prefix("build ").and_then(|it| it.split_once(':'))
            {
                place = file.with_file_name(object);
            } else if defines(root, line) {
                found.push(target_of(&place).unwrap_or_else(|| file.with_file_name("any")));
            }
        }
        found
    })
}

fn defines(root: &Root, line: &str) -> bool {
    let Some((name, words)) = line.split_once(" = ") else { return false };
    let is_definition = |word: &str| name.ends_with("DEFINES") || word.starts_with("-D");
    (name.ends_with("DEFINES") || name.ends_with("FLAGS"))
        && words.split(' ').any(|it| is_definition(it) && root.is_in(it.as_bytes()))
}

/// `X/NAME` for a file in `X/CMakeFiles/NAME.dir`.
fn target_of(file: &Path) -> Option<PathBuf> {
    let folder = file.ancestors().find(|it| it.extension().is_some_and(|it| it == "dir"))?;
    Some(folder.parent()?.with_file_name(folder.file_stem()?))
}
