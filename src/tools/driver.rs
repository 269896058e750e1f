//! What the tools have in common that choose their rules by timestamps, which stand for contents.

use std::path::Path;

use super::rule::{Rule, Use, Verdict, is_library};
use super::tool::Role;
use crate::trace::{Access, Aspect, Zone};

pub const RULES: Rule = Rule("the build tool notices by itself when its rules have changed");
const BUILT_IN: Rule =
    Rule("make lists each prerequisite's folder, to try its built-in rules there");

pub fn judge(it: &Use, role: Role) -> Verdict {
    let is_generated = role == Role::GeneratedDriver;
    match it.access {
        Access::Look if it.zone == Zone::Build && is_regenerated(it.path) => Verdict::Ignore(RULES),
        // What matters of a library is for the linker's use of it to say.
        Access::Look if is_library(it.path) => Verdict::Plain,
        Access::Look => Verdict::Count(Aspect::Contents),
        Access::Read if is_generated && it.zone == Zone::Build => Verdict::Ignore(RULES),
        Access::List | Access::Miss if is_generated || it.path.starts_with("/usr") => {
            Verdict::Ignore(BUILT_IN)
        }
        _ => Verdict::Plain,
    }
}

/// Whether CMake makes the file anew each time that it configures. Its timestamp tells the build
/// tool so.
fn is_regenerated(file: &Path) -> bool {
    #[rustfmt::skip]
    const NAMES: [&str; 6] = [
        "CTestTestfile.cmake", "Makefile", "build.ninja", "cmake.check_cache", "cmake.verify_globs",
        "cmake_install.cmake",
    ];
    NAMES.iter().any(|it| file.ends_with(it))
}
