//! Choosing the Python that a venv is made from. An underlay's compiled modules, such as rclpy's,
//! load only in the one that they were built for, which need not be the first on `PATH`.

use std::path::{Path, PathBuf};

use super::python::Python;
use super::runner::Runner;
use crate::prefix::python::{interpreters, version_in};
use crate::prefix::{Layout, Prefix};
use crate::report::{Error, Result};

pub struct Base {
    pub python: Python,
    /// The underlay that was built for it, if one decides.
    pub underlay: Option<PathBuf>,
}

impl Base {
    /// `underlays` has the deepest first.
    pub fn choose(underlays: &[Prefix], venv: &Path, runner: Runner) -> Result<Self> {
        let on_path = |name: &str| {
            let folders = runner.environment.entries("PATH").filter(|it| !it.starts_with(venv));
            Vec::from_iter(folders.filter_map(|it| runner.environment.find_program(it.join(name))))
        };
        for tree in underlays.iter().rev() {
            let mut modules = runner.environment.entries("PYTHONPATH");
            let version = modules.find_map(|it| version_in(it.strip_prefix(tree.root()).ok()?));
            let named = interpreters(tree, &tree.readable_packages(&mut Vec::new()));
            let mut candidates =
                Vec::from_iter(named.into_keys().filter(|it| !it.starts_with(venv)));
            if let Some(version) = version {
                let name = format!("python{version}");
                if tree.layout() == Layout::Ament {
                    candidates.push(Path::new("/usr/bin").join(&name));
                }
                candidates.extend([on_path(&name), on_path("python3")].concat());
            }
            let mut pythons = candidates.iter().filter_map(|it| Python::ask(it, runner).ok());
            if let Some(python) =
                pythons.find(|it| version.is_none_or(|wanted| it.version == wanted))
            {
                return Ok(Self { python, underlay: Some(tree.root().into()) });
            }
            if let Some(version) = version {
                let message = format!("it was built for Python {version}, which is not here");
                return Err(Error::in_file(tree.root(), message)
                    .help(format_args!("install python{version}, or put it on PATH")));
            }
        }
        let help = "install Python 3.8 or later, for example with `sudo apt install python3`";
        let first = on_path("python3").into_iter().next();
        let program = first.ok_or_else(|| Error::new("python3 is not on PATH").help(help))?;
        let python = Python::ask(&program, runner).map_err(|error| error.help(help))?;
        Ok(Self { python, underlay: None })
    }
}
