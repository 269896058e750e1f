//! Starting git.

use std::path::Path;
use std::process::{Command, Stdio};

use super::Environment;

/// git sets these for its hooks, and they would lead every command to the hook's repository.
const OF_A_HOOK: [&str; 5] =
    ["GIT_COMMON_DIR", "GIT_DIR", "GIT_INDEX_FILE", "GIT_PREFIX", "GIT_WORK_TREE"];

/// git, for the repository that holds `folder`.
pub fn command(environment: &Environment, folder: &Path) -> Command {
    let mut command = environment.command("git");
    for name in OF_A_HOOK {
        command.env_remove(name);
    }
    command.arg("--no-optional-locks").current_dir(folder).stdin(Stdio::null());
    command
}
