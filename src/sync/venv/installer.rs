//! uv if it is there, and pip otherwise.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::indexes::{PIP, UV};
use super::python::{Name, Python};
use super::runner::Runner;
use crate::report::{Error, Result};

/// Older and newer releases of uv each know one.
const SYSTEM_CERTIFICATES: [&str; 2] = ["UV_NATIVE_TLS", "UV_SYSTEM_CERTS"];

pub struct Installer<'a> {
    /// The venv's.
    python: PathBuf,
    uv: Option<PathBuf>,
    runner: Runner<'a>,
}

impl<'a> Installer<'a> {
    pub fn new(venv: &Path, runner: Runner<'a>) -> Self {
        let environment = runner.environment;
        // uv would take a private package's name from the public index.
        let is_for_pip = PIP.names_an_index(environment) && !UV.names_an_index(environment);
        let uv = environment.find_program("uv").filter(|_| !is_for_pip);
        Self { python: venv.join("bin/python3"), uv, runner }
    }

    pub fn name(&self) -> &'static str {
        if self.uv.is_some() { "uv" } else { "pip" }
    }

    /// Whether a venv that is made from `base` should get a pip of its own. It gets one under uv too, so
    /// that teammates' venvs are alike and share their builds. Debian's Python cannot give it one
    /// without python3-venv, but the system's pip serves too.
    pub fn wants_own_pip(&self, base: &Python) -> Result<bool> {
        if self.uv.is_none() && !base.has_ensurepip && !base.has_pip {
            return Err(Error::in_file(
                &base.path,
                "it has no pip, and uv is not on PATH or lacks pip's index",
            )
            .help("run `sudo apt install python3-venv`, or install uv"));
        }
        Ok(base.has_ensurepip)
    }

    /// For a venv that was made without pip.
    pub fn prepare(&self, venv: &Python) -> Result<()> {
        if self.uv.is_none() && !venv.has_pip && self.wants_own_pip(venv)? {
            let mut command = self.runner.command(&self.python);
            self.runner.run(command.args(["-m", "ensurepip", "--default-pip"]), "ensurepip")?;
        }
        Ok(())
    }

    /// The command that installs or uninstalls, up to its packages.
    pub fn words(&self, verb: &str) -> Vec<OsString> {
        let python = self.python.clone().into();
        match &self.uv {
            Some(uv) => vec![uv.into(), "pip".into(), verb.into(), "--python".into(), python],
            None => vec![python, "-m".into(), "pip".into(), verb.into()],
        }
    }

    /// Paths in the files start at the first file's folder, as if the user had stood there.
    pub fn install(
        &self,
        files: &[PathBuf],
        packages: &[&str],
        constraint: Option<&str>,
    ) -> Result<()> {
        let mut command = self.command("install");
        if let Some(folder) = files.first().and_then(|file| file.parent()) {
            command.current_dir(folder);
        }
        for file in files {
            command.arg("-r").arg(file);
        }
        let mut constraints = tempfile::Builder::new().suffix(".txt").tempfile()?;
        if let Some(constraint) = constraint {
            writeln!(constraints, "{constraint}")?;
            command.arg("-c").arg(constraints.path());
        }
        self.runner.run(command.arg("--").args(packages), self.name()).map(drop)
    }

    pub fn uninstall(&self, names: &BTreeSet<Name>) -> Result<()> {
        let mut command = self.command("uninstall");
        command.args(self.uv.is_none().then_some("--yes")).args(names.iter().map(Name::as_str));
        self.runner.run(&mut command, self.name()).map(drop)
    }

    fn command(&self, verb: &str) -> Command {
        let words = self.words(verb);
        let mut command = self.runner.command(&words[0]);
        command.args(&words[1..]).arg("--quiet").env("PIP_DISABLE_PIP_VERSION_CHECK", "1");
        // A user's settings may send pip's packages to ~/.local, which is not the venv.
        command.env("PIP_USER", "0");
        // uv has certificates of its own, which lack a company's.
        let mut choices = SYSTEM_CERTIFICATES.into_iter().chain(["UV_TLS_CA_STORE"]);
        if choices.all(|it| self.runner.environment.get(it).is_none()) {
            command.envs(SYSTEM_CERTIFICATES.map(|it| (it, "true")));
        }
        command
    }
}
