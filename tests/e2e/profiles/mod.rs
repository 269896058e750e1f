//! Profiles: their settings, their trees, and the built-in ones that instrument a build.

mod combined;
mod instruments;
mod settings;
mod trees;

use crate::support::{Outcome, Run, Workspace, tools};

impl Workspace {
    /// Runs devros from a shell whose profile is `name`.
    fn devros_in(&self, name: &str, arguments: &str) -> Outcome {
        let mut command = self.command(tools::DEVROS);
        command.env("DEVROS_PROFILE", name).args(shell_words::split(arguments).unwrap()).run()
    }

    /// A variable of the package's CMake cache, under `base`.
    #[track_caller]
    fn cached(&self, base: &str, package: &str, name: &str) -> String {
        let cache = self.read(format!("{base}/{package}/CMakeCache.txt"));
        let line = cache.lines().find(|line| line.starts_with(&format!("{name}:"))).unwrap();
        line.split_once('=').unwrap().1.to_owned()
    }
}
