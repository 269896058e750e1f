//! The default build type, which gives way to one that the user chose by any of CMake's means.

use std::ffi::{OsStr, OsString};

use super::arguments::Arguments;
use super::read::cache::literal;
use crate::system::Environment;

pub const NAME: &str = "CMAKE_BUILD_TYPE";
pub const DEFAULT: &str = "RelWithDebInfo";

/// What to define for `arguments` that name no build type. `None` if one of the user's scripts may
/// choose, as a definition would overrule it.
pub fn in_advance(arguments: &Arguments, environment: &Environment) -> Option<OsString> {
    let given = |name| arguments.value(name).or_else(|| environment.non_empty(name));
    if arguments.is_multi_config() {
        let offered = given("CMAKE_CONFIGURATION_TYPES").and_then(OsStr::to_str);
        let offered = offered.filter(|list| !list.split(';').any(|it| it == DEFAULT));
        let first = offered.and_then(|list| list.split(';').next()).map(OsStr::new);
        let chosen = arguments.value("CMAKE_DEFAULT_BUILD_TYPE").or(first).or(given(NAME));
        return Some(chosen.unwrap_or(DEFAULT.as_ref()).into());
    }
    let chosen = given(NAME).or(arguments.value("CMAKE_BUILD_TYPE_INIT"));
    (!arguments.runs_scripts(environment)).then(|| chosen.unwrap_or(DEFAULT.as_ref()).into())
}

/// Run at the end of `project()`, when every script of the user's has had its say.
pub fn fallback() -> String {
    format!(
        "if(NOT {NAME} AND NOT {NAME}_INIT)\n  \
           set({NAME} {DEFAULT} CACHE STRING \"The type of build\" FORCE)\n\
         endif()\n"
    )
}

/// Lines for `cmake -C` that have `project` run the file `fallback` beside them.
pub fn request_fallback(project: &str, fallback: &str) -> String {
    let variable = literal(&format!("CMAKE_PROJECT_{project}_INCLUDE"));
    format!(
        "if(NOT DEFINED CACHE{{{NAME}}})\n  \
           set({variable} \"${{CMAKE_CURRENT_LIST_DIR}}/{fallback}\" CACHE STRING \"\")\n\
         endif()\n"
    )
}
