//! A build type that `[build.types.NAME]` defines by its commands.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::action::Actions;
use super::suite::{COMMAND, Exit, Silence, Suite, TestOptions};
use super::{BuildType, Tool, prepend};
use crate::build::Context;
use crate::cache::{Fingerprint, Part};
use crate::exec::{Invocation, Stage};
use crate::prefix::ExtraHook;
use crate::report::Result;
use crate::system::Environment;
use crate::workspace::settings::{CommandLine, CustomType};

impl BuildType for CustomType {
    fn describe(&self, _: &Context, fingerprint: &mut Fingerprint) {
        for (name, line) in
            [("its build command", &self.build), ("its install command", &self.install)]
        {
            line.iter().for_each(|line| {
                fingerprint.add(Part::BuildType, name, shell_words::join(&line.0))
            });
        }
    }

    fn tools(&self, context: &Context) -> Vec<Tool> {
        let lines = [("the build program", &self.build), ("the install program", &self.install)];
        let tool = |(role, line): (_, &Option<CommandLine>)| {
            // A path is the package's own script, or something that its build has yet to make.
            let program = line.as_ref()?.0.first().filter(|word| !word.contains(['/', '$']))?;
            let remedy =
                format!("install it, or correct [build.types.{}]", context.package.build_type);
            // A dependency may bring the program.
            let remedy = context.package.dependencies.is_empty().then_some(remedy);
            Some(Tool { remedy, ..Tool::optional(role, &[program]) })
        };
        lines.into_iter().filter_map(tool).collect()
    }

    fn actions(&self, context: &Context, _: &Environment) -> Result<Actions> {
        let run = |stage, line| invocation(stage, line, context);
        let mut actions = Actions::default();
        // A lone command installs too, so whatever it writes in the tree is the package's.
        let (build, install) = match (&self.build, &self.install) {
            (Some(only), None) => (None, Some(only)),
            (build, install) => (build.as_ref(), install.as_ref()),
        };
        build.into_iter().for_each(|line| actions.build(run(Stage::Compile, line)));
        install.into_iter().for_each(|line| actions.install(run(Stage::Install, line)));
        actions.has_own_installer = true;
        Ok(actions)
    }

    fn suite(&self, _: &Context, _: &TestOptions) -> Option<Box<dyn Suite>> {
        Some(Box::new(self.test.clone()?))
    }

    fn hooks(&self, context: &Context, files: &[PathBuf], _: &Environment) -> Vec<ExtraHook> {
        let marker =
            Path::new("share/ament_index/resource_index/packages").join(&context.package.name);
        let hook = || prepend("ament_prefix_path", "AMENT_PREFIX_PATH", "");
        Vec::from_iter(files.contains(&marker).then(hook))
    }
}

impl Suite for CommandLine {
    fn tool(&self) -> &'static str {
        COMMAND
    }

    fn invocation(&self, context: &Context, options: &TestOptions) -> Invocation {
        Invocation { timeout: Some(options.timeout), ..invocation(Stage::Test, self, context) }
    }

    fn exit(&self, _: i32) -> Exit {
        Exit::Failed
    }

    fn silence(&self, _: &str) -> Silence {
        Silence::Passed
    }
}

/// One of the type's commands, to be run in the package's source folder.
fn invocation(stage: Stage, line: &CommandLine, context: &Context) -> Invocation {
    let variables = variables(context);
    let mut words = line.0.iter().map(|word| expand(word, &variables));
    let command = Invocation::new(stage, words.next().unwrap_or_default(), &context.package.path);
    variables.iter().fold(command.args(words), |command, (name, value)| command.env(name, value))
}

fn variables(context: &Context) -> [(&'static str, OsString); 5] {
    [
        ("DEVROS_PACKAGE", context.package.name.as_str().into()),
        ("DEVROS_SOURCE_DIR", context.package.path.clone().into()),
        ("DEVROS_BUILD_DIR", context.build.clone().into()),
        ("DEVROS_INSTALL_DIR", context.prefix.clone().into()),
        ("DEVROS_SYMLINK_INSTALL", if context.symlinks() { "1" } else { "0" }.into()),
    ]
}

/// Fills in `{{NAME}}`. A `$NAME` is left to the program, so that in a shell's script a folder's
/// name stays text.
fn expand(word: &str, variables: &[(&str, OsString)]) -> OsString {
    let mut parts = word.split("{{");
    let mut expanded = OsString::from(parts.next().unwrap_or_default());
    for part in parts {
        let known = part.split_once("}}").and_then(|(name, rest)| {
            Some((&variables.iter().find(|(known, _)| *known == name)?.1, rest))
        });
        match known {
            Some((value, rest)) => expanded.extend([value.as_os_str(), rest.as_ref()]),
            None => expanded.extend(["{{", part].map(OsString::from)),
        }
    }
    expanded
}
