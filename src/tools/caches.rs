//! What tools keep outside a build for their own sake, and could make again.

use std::path::{Path, PathBuf};

use super::rule::{Rule, Setting, Use, Verdict};
use crate::system::Environment;
use crate::system::paths::{is_within, normalize};

const RESULTS: Rule = Rule("a compiler keeps results there, under digests of inputs that count");
const STATISTICS: Rule = Rule("a tool keeps locks or statistics there");

/// The folders in `~/.cache` of the tools that keep results, each with the variable that moves it.
const OF_RESULTS: [(&str, &str); 3] =
    [("ccache", "CCACHE_DIR"), ("go-build", "GOCACHE"), ("sccache", "SCCACHE_DIR")];

/// Of the tools that keep downloads: folders in `~/.cache`, in the home folder, and variables.
const IN_CACHE: [&str; 8] =
    ["fontconfig", "matplotlib", "node-gyp", "pip", "pnpm", "uv", "yarn", "zig"];
#[rustfmt::skip]
const IN_HOME: [&str; 10] = [
    ".cargo", ".ccache", ".conan", ".conan2", ".distcc", ".gradle", ".m2", ".npm", ".rustup", "go/pkg",
];
const NAMED_BY: [&str; 4] = ["CARGO_HOME", "GOMODCACHE", "RUSTUP_HOME", "XDG_RUNTIME_DIR"];

fn cache_folder(environment: &Environment) -> PathBuf {
    environment
        .non_empty("XDG_CACHE_HOME")
        .map_or_else(|| environment.home().join(".cache"), Into::into)
}

/// Those in which tools keep results.
pub(super) fn result_folders(environment: &Environment) -> Vec<PathBuf> {
    let usual = OF_RESULTS.iter().map(|(name, _)| cache_folder(environment).join(name));
    let moved = OF_RESULTS.iter().filter_map(|(_, variable)| environment.non_empty(variable));
    usual.chain(moved.map(Into::into)).map(|it| normalize(&it)).collect()
}

/// For a path outside the workspace's folders.
pub(super) fn judge(it: &Use, setting: &Setting) -> Option<Verdict> {
    if is_within(it.path, "/usr".as_ref()) {
        return None;
    }
    let text = it.path.to_string_lossy();
    let has = |part: &str| text.contains(part);
    if setting.result_folders.iter().any(|folder| is_within(it.path, folder)) {
        Some(Verdict::Ignore(RESULTS))
    } else if ["/.global-cache", "/.package-cache", "/go/telemetry"].into_iter().any(has) {
        Some(Verdict::Ignore(STATISTICS))
    } else {
        None
    }
}

/// Whether a restore that does not bring this file back loses nothing.
pub fn is_cache(path: &Path, environment: &Environment) -> bool {
    let is_in = |top: &Path, folders: &[&str]| {
        path.strip_prefix(top).is_ok_and(|rest| folders.iter().any(|it| rest.starts_with(it)))
    };
    is_in(&cache_folder(environment), &IN_CACHE)
        || is_in(environment.home(), &IN_HOME)
        || NAMED_BY.iter().filter_map(|it| environment.non_empty(it)).any(|it| path.starts_with(it))
}

/// For a path outside the package's folders: whether nobody counts on it once its program has ended.
pub fn is_temporary(path: &Path, environment: &Environment) -> bool {
    let folders = [environment.non_empty("TMPDIR"), Some("/tmp".as_ref()), Some("/dev".as_ref())];
    folders.iter().flatten().any(|it| path.starts_with(it)) && !path.starts_with(environment.home())
}

/// Whether a build writes this file among its sources only so that an editor finds the build.
pub fn is_for_editors(path: &Path) -> bool {
    path.ends_with(".clangd") || path.ends_with("compile_commands.json")
}
