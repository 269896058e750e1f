//! Every file and variable that a CMake build is known to have read.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use walkdir::WalkDir;

use super::external::Steps;
use super::rules::{self, settle};
use super::{CACHE, cache, calls, text_of};
use crate::build::types::{Inputs, variables_after};
use crate::build::{Context, trace};
use crate::cache::{Role, is_binary_or_header, is_litter};
use crate::system::Environment;

/// Asks CMake's file API for the list of configure inputs.
pub const QUERY: &str = ".cmake/api/v1/query/client-devros/cmakeFiles-v1";
/// CMake's trace of the project's own commands.
pub const CALLS: &str = "calls.json";
pub const CONFIGURE_TRACE: &str = "traced-configure";
pub const COMPILE_TRACE: &str = "traced-compile";

pub fn all(context: &Context, environment: &Environment) -> Inputs {
    let build = &context.build;
    let scripts = scripts(context);
    let mut variables = Vec::new();
    for script in scripts.iter().filter(|script| script.may_read_variables()) {
        variables.extend(variables_after(&text_of(&script.path), &["ENV{", " ENV "]));
    }
    // `find_package(X)` heeds both, and no script says so.
    let cache = text_of(&build.join(CACHE));
    let found = cache::entries(&cache)
        .filter(|it| it.1 == "PATH")
        .filter_map(|it| it.0.strip_suffix("_DIR"));
    variables.extend(found.flat_map(|name| [format!("{name}_DIR"), format!("{name}_ROOT")]));

    let rules = rules::read(build, environment);
    let mut named = HashSet::new();
    for rule in &rules {
        named.extend(&rule.inputs);
        named.extend(rule.mentions.iter().filter(|path| path.is_file()));
    }
    let external = Steps::among(&rules).source_folders(context);
    let outside = external.into_iter().filter(|folder| !folder.starts_with(&context.package.path));
    let named = named
        .iter()
        .map(|path| path.to_path_buf())
        .chain(outside.flat_map(tree))
        .chain(installed(context));
    let files = vec![
        (Role::Tool, rules::detected(build, "_COMPILER").into_iter().map(PathBuf::from).collect()),
        (Role::Configure, of_configure(context)),
        (Role::Rule, named.collect()),
        (Role::Script, trace::read(&context.private(COMPILE_TRACE))),
    ];
    Inputs { files, variables }
}

pub fn of_configure(context: &Context) -> Vec<PathBuf> {
    // CMake's own modules change only when CMake does.
    let scripts =
        scripts(context).into_iter().filter(|script| !script.is_cmake).map(|script| script.path);
    let cache = text_of(&context.build.join(CACHE));
    let programs =
        cache::entries(&cache).filter(|it| it.1 == "FILEPATH").map(|it| PathBuf::from(it.2));
    let programs = programs.filter(|path| path.is_absolute() && !is_binary_or_header(path));
    scripts
        .chain(programs)
        .chain(calls::inputs(&context.private(CALLS)))
        .chain(trace::read(&context.private(CONFIGURE_TRACE)))
        .collect()
}

/// What the install scripts copy, ignored by git or outside the package as it may be.
pub fn installed(context: &Context) -> Vec<PathBuf> {
    let mut scripts = vec![context.build.join("cmake_install.cmake")];
    let (mut seen, mut found) = (HashSet::new(), Vec::new());
    while let Some(script) = scripts.pop() {
        let text = if seen.insert(script.clone()) { text_of(&script) } else { continue };
        for call in text.split("file(INSTALL ").skip(1) {
            let call = call.split(")\n").next().unwrap_or(call);
            let listed = call.split_once(" FILES").map(|(_, files)| files).unwrap_or_default();
            let paths = quoted(listed).filter(|path| !path.starts_with(&context.build));
            found.extend(paths.flat_map(|path| tree(&settle(path))));
        }
        let includes =
            text.lines().filter(|line| line.trim_start().starts_with("include(")).flat_map(quoted);
        scripts.extend(
            includes.filter(|path| path.ends_with("cmake_install.cmake")).map(Path::to_owned),
        );
    }
    found
}

fn quoted(text: &str) -> impl Iterator<Item = &Path> {
    text.split('"')
        .skip(1)
        .step_by(2)
        .map(Path::new)
        .filter(|path| path.is_absolute() && path.parent().is_some())
}

/// A file, or a folder with all that is in it.
pub fn tree(path: &Path) -> Vec<PathBuf> {
    let walk = WalkDir::new(path).into_iter().filter_entry(|entry| {
        let is_output =
            || entry.file_type().is_dir() && entry.path().join("COLCON_IGNORE").exists();
        entry.depth() == 0 || !(is_litter(entry.file_name()) || is_output())
    });
    walk.flatten().map(|entry| entry.into_path()).collect()
}

#[derive(Deserialize)]
struct Script {
    path: PathBuf,
    #[serde(default, rename = "isCMake")]
    is_cmake: bool,
    #[serde(default, rename = "isGenerated")]
    is_generated: bool,
}

impl Script {
    fn may_read_variables(&self) -> bool {
        let name = self.path.file_name().unwrap_or_default().to_string_lossy();
        let is_code = name.ends_with(".cmake") || name == "CMakeLists.txt";
        is_code && !self.is_generated && (!self.is_cmake || name.starts_with("Find"))
    }
}

fn scripts(context: &Context) -> Vec<Script> {
    #[derive(Deserialize)]
    struct Reply {
        inputs: Vec<Script>,
    }
    let replies = std::fs::read_dir(context.build.join(".cmake/api/v1/reply"))
        .into_iter()
        .flatten()
        .flatten();
    let lists =
        replies.filter(|entry| entry.file_name().to_string_lossy().starts_with("cmakeFiles-v1"));
    let lists =
        lists.filter_map(|entry| serde_json::from_str::<Reply>(&text_of(&entry.path())).ok());
    let absolute =
        |script: Script| Script { path: settle(&context.package.path.join(script.path)), ..script };
    lists.flat_map(|reply| reply.inputs).map(absolute).collect()
}
