//! A package's build folder: recognising one, emptying it, and its `env.sh`.

use std::io;
use std::path::Path;

use crate::cache::colcon_traces;
use crate::report::{Error, Result};
use crate::shell::{Shell, Statements};
use crate::system::Environment;
use crate::system::write::{self, Mode};

/// The folder within it for devros's own files.
pub const PRIVATE: &str = ".devros";
pub const ENV_SCRIPT: &str = "env.sh";

/// Whether a build by devros or colcon can be shown to have made it.
pub fn is_a_builds(folder: &Path) -> bool {
    const SIGNS: [&str; 4] = [PRIVATE, "CMakeCache.txt", "colcon_build.rc", "colcon_test.rc"];
    // Sources that CMake was once run in are sources still.
    let has_sources = ["CMakeLists.txt", "package.xml"].iter().any(|name| {
        folder.join(name).symlink_metadata().is_ok_and(|it| it.is_file())
            && !folder.join(PRIVATE).exists()
    });
    let signs = SIGNS.iter().map(|sign| folder.join(sign)).filter(|sign| sign.exists());
    !has_sources && signs.chain(colcon_traces(folder)).next().is_some()
}

/// Leaves the folder empty but for the sign that it is a build's.
pub fn renew(folder: &Path) -> Result<()> {
    let entries = |folder: &Path| std::fs::read_dir(folder).into_iter().flatten().flatten();
    if !is_a_builds(folder) && entries(folder).next().is_some() {
        return Err(Error::in_file(
            folder,
            "this is the package's build folder, but no build made it",
        )
        .help("move it away, or choose another --build-base"));
    }
    let private = folder.join(PRIVATE);
    fs_err::create_dir_all(&private)?;
    let mut contents = entries(&private).chain(entries(folder)).map(|entry| entry.path());
    Ok(contents
        .try_for_each(|path| if path == private { Ok(()) } else { write::remove_tree(&path) })?)
}

/// For its owner alone, because an environment may hold secrets.
pub fn write_env_script(folder: &Path, environment: &Environment) -> io::Result<()> {
    let mut script = Statements::new(Shell::Sh);
    script.code("#!/bin/sh\n# Runs a command in the environment of this package's last build.\n");
    script.code("[ $# -gt 0 ] || set -- /usr/bin/env\nexec /usr/bin/env -i -- \\\n");
    for (name, value) in environment.iter() {
        script.code("    ").quoted([name, value].join("=".as_ref())).code(" \\\n");
    }
    script.code("    /bin/sh -c 'exec \"$@\"' sh \"$@\"\n");
    write::update(&folder.join(ENV_SCRIPT), script.as_bytes(), Mode::PrivateExecutable)
}
