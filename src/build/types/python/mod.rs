//! `ament_python` and plain `python`. One interpreter builds and installs into a staging folder,
//! from which devros places the files.

pub mod diagnosis;
mod place;
pub mod state_files;
mod suite;

use std::path::{Path, PathBuf};

use place::Place;

use super::action::{Actions, Remove, Write};
use super::suite::{Suite, TestOptions};
use super::{BuildType, Tool, prepend};
use crate::build::Context;
use crate::cache::Fingerprint;
use crate::exec::{Invocation, Stage};
use crate::prefix::ExtraHook;
use crate::report::Result;
use crate::system::{Environment, guard};

/// The program that stages, and its modules.
const SCRIPTS: [(&str, &str); 6] = [
    ("stage.py", include_str!("stage.py")),
    ("devros_layout.py", include_str!("devros_layout.py")),
    ("devros_links.py", include_str!("devros_links.py")),
    ("devros_setup_py.py", include_str!("devros_setup_py.py")),
    ("devros_staging.py", include_str!("devros_staging.py")),
    ("devros_wheel.py", include_str!("devros_wheel.py")),
];

pub struct Python;

impl BuildType for Python {
    fn describe(&self, _: &Context, _: &mut Fingerprint) {}

    fn tools(&self, _: &Context) -> Vec<Tool> {
        vec![Tool::required("python3", &["python3"], "python3-setuptools")]
    }

    fn actions(&self, context: &Context, environment: &Environment) -> Result<Actions> {
        let package = context.package;
        let (driver, staged) = (context.private("stage.py"), context.private("staged"));
        let mut actions = Actions { always_builds: true, ..Actions::default() };
        // setuptools would install a deleted module again from its own copy.
        let metadata = guard::entries(&context.build)
            .filter(|it| it.extension().is_some_and(|it| it == "egg-info"));
        let scratch = ["layout", "root", "source", "staged", "staged-live", "wheel"]
            .map(|name| context.private(name));
        actions
            .build(Remove::existing(metadata.chain(scratch).chain([context.build.join("build")])));
        for (name, text) in SCRIPTS {
            actions.build(Write::new(&context.private(name), text));
        }
        // Some packages take the first of these for the tree that they are installed into.
        let below = environment.entries("COLCON_PREFIX_PATH");
        let roots = [context.workspace.install_base()].into_iter().chain(below);
        let roots = Vec::from_iter(roots.map(Path::as_os_str)).join(":".as_ref());
        let command = Invocation::new(Stage::Python, "python3", &package.path)
            .args([&driver, &context.build, &context.prefix])
            .arg(package.name.as_str())
            .env("COLCON_PREFIX_PATH", roots)
            .env("COLCON", "1")
            .args(package.is_ros.then_some("--ros"))
            .args(context.symlinks().then_some("--live"));
        actions.build(command);
        actions.install(Place {
            staged,
            prefix: context.prefix.clone(),
            manifest: context.build.join(state_files::INSTALL_LIST),
            staged_live: context.private("staged-live"),
            live: context.private("live"),
        });
        Ok(actions)
    }

    fn install_lists(&self) -> Vec<&'static str> {
        vec![state_files::INSTALL_LIST]
    }

    fn suite(&self, context: &Context, options: &TestOptions) -> Option<Box<dyn Suite>> {
        Some(Box::new(options.python.or_else(|| suite::tool_for(context.package))?))
    }

    fn hooks(&self, context: &Context, files: &[PathBuf], _: &Environment) -> Vec<ExtraHook> {
        let ament = || prepend("ament_prefix_path", "AMENT_PREFIX_PATH", "");
        let name = format!("{}.live", context.package.name);
        let live = files.iter().find(|file| file.starts_with("lib") && file.ends_with(&name));
        let live = live.map(|it| prepend("pythonpath_live", "PYTHONPATH", it.join("modules")));
        context.package.is_ros.then(ament).into_iter().chain(live).collect()
    }
}
