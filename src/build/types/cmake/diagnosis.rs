//! How CMake words things. Any type's commands may run it, so all output is read with these.

use std::path::Path;

/// How its progress reports start.
pub const NOISE: [&str; 4] =
    ["-- ", "loading initial cache", "Not searching for unused", "Consolidate compiler"];
pub const ERROR: &str = "CMake Error";
/// What precedes the name of a package that it has not found.
pub const MISSING_PACKAGE: [&str; 2] =
    ["By not providing \"Find", "configuration file provided by"];
/// The same, for what a find module or pkg-config has not found.
pub const MISSING_LIBRARY: [&str; 2] = ["Could NOT find", "required packages were not found:"];

/// An older CMake names what pkg-config lacks only in the progress report before its error.
pub fn asked_of_pkg_config(output: &str) -> Option<&str> {
    let before = output.split_once("A required package was not found")?.0;
    let (_, asked) = before.rsplit_once("Checking for module '")?;
    asked.split(['\'', '<', '=', '>']).next()
}

/// Advice, if the path of the package's `sources` may be what made it fail.
pub fn about_path(output: &str, sources: &Path) -> Option<String> {
    let odd = sources.to_string_lossy().chars().find(|it| "\"\\;$#".contains(*it))?;
    (output.contains("CMake") || output.contains("make"))
        .then(|| format!("CMake often fails on a path with {odd} in it: try another folder"))
}

/// CMake names its files from the package's `sources`, where no terminal or editor looks for them.
pub fn with_full_paths(text: &str, sources: &Path) -> String {
    let mut in_call_stack = false;
    let complete = |line: &str| {
        in_call_stack = line.starts_with("Call Stack") || (in_call_stack && line.starts_with("  "));
        let start = if line.starts_with("CMake ") {
            [" at ", " in "].iter().filter_map(|lead| Some(line.find(lead)? + lead.len())).min()
        } else {
            line.starts_with("  ").then_some(2).filter(|_| in_call_stack)
        };
        let Some((lead, place)) = start.map(|at| line.split_at(at)) else { return line.to_owned() };
        let file = sources.join(place.split(':').next().unwrap_or_default());
        if file.is_file() {
            format!("{lead}{}", sources.join(place).display())
        } else {
            line.to_owned()
        }
    };
    text.lines().map(complete).collect::<Vec<_>>().join("\n")
}
