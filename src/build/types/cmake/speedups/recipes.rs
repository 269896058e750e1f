//! Sparing make a start of CMake for each small recipe.
//!
//! CMake's makefiles run `cmake -E` to print each progress line and to touch each further output of
//! a command. A start takes 10 ms, and a package of messages has hundreds. `touch` and the shell do
//! the same in a tenth of that, so after each configure step those recipes are pointed at them.
//!
//! A watched make touches nothing, since devros knows which of those outputs have changed.

use std::path::{Path, PathBuf};

use crate::build::types::cmake::read::generated::GENERATED;
use crate::build::types::cmake::read::rules;
use crate::report::Result;
use crate::shell::posix;
use crate::system::guard::Proof;
use crate::system::read;
use crate::system::write::{self, Mode};

/// Beside the makefiles, so that neither outlives the other. make runs in the build folder.
pub const SCRIPT: &str = "CMakeFiles/progress.sh";

/// How those recipes start.
const TOUCH: &[u8] = b"\t@$(CMAKE_COMMAND) -E touch_nocreate ";
const PROGRESS: &[u8] = b"\t@$(CMAKE_COMMAND) -E cmake_echo_color ";

/// The makefiles that have small recipes, if the generator has written any.
fn makefiles(build: &Path) -> Vec<PathBuf> {
    let of_targets = rules::target_folders(build).into_iter().map(|it| it.join("build.make"));
    of_targets.chain([build.join("CMakeFiles/Makefile2")]).filter(|it| it.exists()).collect()
}

pub fn hand_over(build: &Path) -> Result<()> {
    let script = posix::without_comments(include_str!("../../../../../shells/progress.sh"));
    if !Proof::Holds(script.as_bytes()).allows_writing(&build.join(SCRIPT)) {
        return Ok(());
    }
    for makefile in makefiles(build) {
        if let Some(text) = rewritten(&read::bytes(&makefile, GENERATED)?.unwrap_or_default()) {
            write::update(&build.join(SCRIPT), &script, Mode::Plain)?;
            write::replace(&makefile, text, Mode::Plain)?;
        }
    }
    Ok(())
}

/// `None` if it has no small recipe left.
fn rewritten(makefile: &[u8]) -> Option<Vec<u8>> {
    let mut text = Vec::with_capacity(makefile.len());
    for line in makefile.split_inclusive(|&byte| byte == b'\n') {
        let file = line.strip_prefix(TOUCH).and_then(|it| it.strip_suffix(b"\n"));
        // Those would end make's call.
        let file = file.filter(|it| !it.iter().any(|it| b",()".contains(it)));
        text.extend(match (file, line.strip_prefix(PROGRESS)) {
            (Some(file), _) => [b"\t@$(call DEVROS_TOUCH,", file, b")\n"].concat(),
            (_, Some(rest)) => [b"\t@$(DEVROS_PROGRESS) ", rest].concat(),
            _ => line.into(),
        });
    }
    let definitions = format!(
        "\n# Added by devros, in place of slower calls of `cmake -E`.\n\
         DEVROS_TOUCH = $(if $(DEVROS_RULE),,touch -c -- $1)\n\
         DEVROS_PROGRESS = . ./{SCRIPT} && cmake_echo_color $(CMAKE_COMMAND)\n"
    );
    (text != makefile).then(|| [text, definitions.into_bytes()].concat())
}
