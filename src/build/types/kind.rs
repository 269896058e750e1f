//! What a build type is asked.

use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};

use super::Tool;
use super::action::Actions;
use super::suite::{Suite, TestOptions};
use crate::build::Context;
use crate::cache::Fingerprint;
use crate::engine::TaskGraph;
use crate::prefix::ExtraHook;
use crate::report::Result;
use crate::system::Environment;
use crate::trace::RuleId;

pub trait BuildType: Sync {
    /// Adds the options that decide what it builds.
    fn describe(&self, context: &Context, fingerprint: &mut Fingerprint);

    /// Fails if its tools cannot work in the package's folders, for a character in their paths.
    fn check_paths(&self, _: &Context) -> Result<()> {
        Ok(())
    }

    fn tools(&self, context: &Context) -> Vec<Tool>;

    /// How to get `tool`, which is missing, if the package cannot be built without it.
    fn needs(&self, _: &Context, tool: &Tool) -> Option<String> {
        tool.remedy.clone()
    }

    /// `environment` is the package's own. Each phase runs only if something in it is out of date.
    fn actions(&self, context: &Context, environment: &Environment) -> Result<Actions>;

    /// Whether the configure phase itself tidies this file, which is named from the build folder.
    /// Its other files are deleted before it runs again.
    fn spares(&self, _: &Path) -> bool {
        false
    }

    /// The files of the build folder in which its tools list what they install. They are deleted
    /// before an install.
    fn install_lists(&self) -> Vec<&'static str> {
        Vec::new()
    }

    /// Whether its generators of messages, and the compiles of their files, may take quicker ways.
    fn speeds_up_messages(&self, _: &Context, _: &Environment) -> bool {
        false
    }

    /// The rules of the build system that has just been configured, if they can be listed.
    fn rules(&self, _: &Context, _: &Environment) -> Option<HashSet<RuleId>> {
        None
    }

    /// The files and folders of the build folder that other tools read, and so a restore brings back.
    /// `built` is the build phase.
    fn companions(&self, _: &Context, _built: &TaskGraph) -> Vec<PathBuf> {
        Vec::new()
    }

    /// After a restore, replaces the files in the build folder that would mislead other tools.
    /// Returns their names.
    fn write_stand_ins(&self, _: &Context) -> io::Result<Vec<PathBuf>> {
        Ok(Vec::new())
    }

    /// `None` if the built package has no tests.
    fn suite(&self, context: &Context, options: &TestOptions) -> Option<Box<dyn Suite>>;

    /// Adds what its tests need besides the environment of their package.
    fn equip_tests(&self, _: &Context, _: &mut Environment) {}

    /// Hooks beyond those that the installed `files` call for by themselves.
    fn hooks(
        &self,
        context: &Context,
        files: &[PathBuf],
        environment: &Environment,
    ) -> Vec<ExtraHook>;
}

pub fn prepend(name: &str, variable: &str, value: impl Into<PathBuf>) -> ExtraHook {
    ExtraHook::Prepend { name: name.into(), variable: variable.into(), value: value.into() }
}
