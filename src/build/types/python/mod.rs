//! `ament_python` and plain `python`. One interpreter builds and installs into a staging folder,
//! from which devros places the files.

mod place;

use std::path::PathBuf;

use place::Place;

use super::{BuildType, Inputs, Situation, Tool, prepend, variables_after};
use crate::build::action::{Actions, Remove, Write};
use crate::build::run::{Invocation, Stage};
use crate::build::{Context, trace};
use crate::cache::{Fingerprint, Role};
use crate::prefix::ExtraHook;
use crate::report::Result;
use crate::system::Environment;

const TRACE: &str = "traced";

pub struct Python;

impl BuildType for Python {
    fn describe(&self, _: &Context, _: &mut Fingerprint) {}

    fn tools(&self, _: &Context) -> Vec<Tool> {
        vec![Tool::required("python3", &["python3"], "python3-setuptools")]
    }

    fn actions(&self, context: &Context, situation: &Situation) -> Result<Actions> {
        let package = context.package;
        let (driver, staged) = (context.private("stage.py"), context.private("staged"));
        let mut actions = Actions::default();
        // setuptools would install a deleted module again from its own copy.
        let entries = std::fs::read_dir(&context.build).into_iter().flatten().flatten();
        let metadata = entries
            .map(|it| it.path())
            .filter(|it| it.extension().is_some_and(|it| it == "egg-info"));
        let scratch =
            ["root", "source", "staged", "wheel", TRACE].map(|name| context.private(name));
        actions
            .build(Remove::existing(metadata.chain(scratch).chain([context.build.join("build")])));
        actions.build(Write::new(&driver, include_str!("stage.py")));
        let command = Invocation::new(Stage::Python, "python3", &package.path)
            .args([&driver, &context.build, &context.prefix])
            .arg(package.name.as_str())
            .args(package.is_ros.then_some("--ros"))
            .args(context.symlinks().then_some("--live"));
        actions.build(command.traced(context.private(TRACE)));
        let sources = situation.sources.paths().map(|path| package.path.join(path));
        actions.install(Place {
            staged,
            prefix: context.prefix.clone(),
            manifest: context.build.join("install.log"),
            originals: if context.symlinks() { sources.collect() } else { Vec::new() },
        });
        Ok(actions)
    }

    fn inputs(&self, context: &Context, _: &Environment) -> Inputs {
        let setup = std::fs::read(context.package.path.join("setup.py")).unwrap_or_default();
        let openers = ["environ[", "environ.get(", "getenv("];
        Inputs {
            files: vec![(Role::Script, trace::read(&context.private(TRACE)))],
            variables: variables_after(&String::from_utf8_lossy(&setup), &openers),
        }
    }

    fn hooks(&self, context: &Context, _: &[PathBuf], _: &Environment) -> Vec<ExtraHook> {
        let hook = || prepend("ament_prefix_path", "AMENT_PREFIX_PATH", "");
        Vec::from_iter(context.package.is_ros.then(hook))
    }
}
