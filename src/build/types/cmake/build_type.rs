//! The default build type, which gives way to one that the user chose by any of CMake's means.

use super::read::cache::literal;

pub const NAME: &str = "CMAKE_BUILD_TYPE";
pub const DEFAULT: &str = "RelWithDebInfo";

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
