//! The files of a build folder that their names show to be a tool's, whoever ran the tool.

use std::path::Path;

use crate::build::types::cmake::state_files::ARGUMENTS;
use crate::build::types::suite::TOOLS;
use crate::system::read;

const NAMES: [&str; 10] = [
    ".ninja_deps",
    ".ninja_log",
    "CMakeCache.txt",
    "CTestTestfile.cmake",
    "DartConfiguration.tcl",
    "build.ninja",
    "cmake_install.cmake",
    "install_manifest.txt",
    "symlink_install_manifest.txt",
    ARGUMENTS,
];
const ENDINGS: [&str; 4] = [".gcda", ".gcno", ".o", ".pyc"];
const TOP_FOLDERS: [&str; 3] = [".pytest_cache", "Testing", "prefix_override"];
/// What CMake and the compilers write in `CMakeFiles`, besides files with no extension.
const IN_CMAKE_FILES: &str = "a bin c check_cache cmake cpp cxx d dwo gch hxx includecache \
    internal json log make marks ninja out pch rsp sh stamp ts verify_globs yaml";
const LISTS_IN_CMAKE_FILES: [&str; 5] =
    ["CMakeRuleHashes.txt", "Labels.txt", "TargetDirectories.txt", "count.txt", "link.txt"];

/// `inside` is relative to the build folder.
pub fn is_tools_own(inside: &Path) -> bool {
    let text = inside.to_string_lossy();
    let (folders, name) = text.rsplit_once('/').unwrap_or(("", &text));
    let extension = name.rsplit_once('.').map(|it| it.1);
    let is_in = |wanted: &str| folders.split('/').any(|it| it == wanted);
    let is_cmakes = || {
        extension.is_none_or(|it| IN_CMAKE_FILES.split_whitespace().any(|known| known == it))
            || LISTS_IN_CMAKE_FILES.contains(&name)
    };
    let is_colcons = name.starts_with("colcon_command_prefix_")
        || ["colcon_build.rc", "colcon_test.rc"].contains(&name);
    let is_of_tests = match (folders, extension) {
        ("", Some("xml")) => TOOLS.iter().any(|tool| name.strip_suffix(".xml") == Some(tool)),
        (_, Some("xml")) => is_in("test_results"),
        (_, Some("txt")) => folders.starts_with("ament_") && !folders.contains('/'),
        _ => name.starts_with(".coverage"),
    };
    // CMake unpacks an archive into `ex-NAME1234`, and then renames that.
    let is_half_unpacked =
        folders.split('/').any(|it| it.starts_with("ex-") && it.ends_with("1234"));
    NAMES.contains(&name)
        || ENDINGS.iter().any(|it| name.ends_with(it))
        || TOP_FOLDERS.iter().any(|it| inside.starts_with(it) && !folders.is_empty())
        || folders.contains(".cache/clangd")
        || (is_in("CMakeFiles") && is_cmakes())
        || (folders.is_empty() && is_colcons)
        || is_of_tests
        || is_half_unpacked
}

/// Whether it is a program, a library or an object, which nobody edits.
pub fn is_compiled(file: &Path) -> bool {
    let head = read::head(file, 8);
    head.starts_with(b"\x7fELF") || head == b"!<arch>\n"
}

/// What a file in a repository's own folder says of work in that repository.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum RepositoryFile {
    /// Nothing: `git status` and `git fetch` write it too.
    Bookkeeping,
    /// It changes with a commit, a branch or a checkout, and a clone writes it too.
    Reference,
    /// Only `git commit` or `git stash` writes it.
    Commit,
}

impl RepositoryFile {
    pub fn of(inside: &Path) -> Option<Self> {
        let is_own =
            |part: &std::ffi::OsStr| [".bzr", ".git", ".hg", ".svn"].iter().any(|it| part == *it);
        let mut parts = inside.iter().skip_while(|part| !is_own(part));
        parts.next()?;
        let parts = Vec::from_iter(parts.map(|it| it.to_str().unwrap_or_default()));
        let has = |wanted: &str| parts.contains(&wanted);
        Some(match parts[..] {
            [.., "COMMIT_EDITMSG"] | [.., "refs", "stash"] => Self::Commit,
            _ if has("remotes")
                || has("tags")
                || inside.extension().is_some_and(|it| it == "lock") =>
            {
                Self::Bookkeeping
            }
            _ if has("HEAD") || has("heads") || has("reftable") => Self::Reference,
            _ => Self::Bookkeeping,
        })
    }
}
