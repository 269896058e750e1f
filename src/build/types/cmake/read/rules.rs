//! Which rules a configured build folder has.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use super::cache::cached;
use super::generated::GENERATED;
use crate::system::{Environment, paths, read};
use crate::tools::targets_in;
use crate::trace::RuleId;

/// Where the generator keeps each target's files.
pub fn target_folders(build: &Path) -> Vec<PathBuf> {
    let list = read::or_empty(&build.join("CMakeFiles/TargetDirectories.txt"), GENERATED);
    lines(&list).map(Into::into).collect()
}

/// `None` if they cannot be listed, as for a multi-config generator.
pub fn current(build: &Path, environment: &Environment) -> Option<HashSet<RuleId>> {
    if !build.join("build.ninja").exists() {
        let targets =
            target_folders(build).into_iter().filter_map(|it| targets_in(&it.join("build.make")));
        return Some(
            targets.flatten().map(|it| RuleId::of(paths::normalize(&build.join(it)))).collect(),
        );
    }
    let has_one_configuration = cached(build, "CMAKE_GENERATOR")? == "Ninja";
    let ninja = cached(build, "CMAKE_MAKE_PROGRAM").filter(|_| has_one_configuration)?;
    let listed =
        environment.command(ninja).args(["-t", "commands"]).current_dir(build).output().ok()?;
    listed.status.success().then(|| lines(&listed.stdout).map(RuleId::of).collect())
}

fn lines(text: &[u8]) -> impl Iterator<Item = &OsStr> {
    text.split(|&byte| byte == b'\n').filter(|line| !line.is_empty()).map(OsStr::from_bytes)
}
