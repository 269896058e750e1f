//! Making a venv, or checking that the one which is there suits the underlays.

use std::path::Path;

use super::base::Base;
use super::installer::Installer;
use super::python::Python;
use super::runner::Runner;
use crate::report::{Error, Result};
use crate::system::guard::{self, Proof};
use crate::system::read::{self, Limit};

const CONFIGURATION: &str = "pyvenv.cfg";
const LINK_HEADER: &str = "# devros underlay 1";
const START_OVER: &str = "delete it or move it away, and `devros sync` makes a new one";

pub fn is_venv(folder: &Path) -> bool {
    folder.join(CONFIGURATION).is_file()
}

pub fn make(folder: &Path, base: &Base, installer: &Installer, runner: Runner) -> Result<()> {
    if guard::entries(folder).next().is_some() || folder.is_file() {
        return Err(Error::in_file(folder, "something is there that is no venv")
            .help("move it away, or name another folder in [workspace] venv"));
    }
    let python = &base.python;
    let mut command = runner.command(if python.is_venv { &python.real } else { &python.path });
    // ROS's modules import those of the system, such as yaml and numpy.
    command.args(["-m", "venv", "--system-site-packages"]);
    command.args((!installer.wants_own_pip(python)?).then_some("--without-pip"));
    runner.run(command.arg(folder), "`python3 -m venv`").map_err(|error| {
        error.help("check [workspace] venv, and that python3-venv is installed")
    })?;
    guard::create(&folder.join(".gitignore"), "*\n")?;
    Ok(guard::create(&folder.join("COLCON_IGNORE"), "")?)
}

/// The venv's Python.
pub fn open(folder: &Path, runner: Runner) -> Result<Python> {
    let broken = || Error::in_file(folder, "the Python of this venv does not run").help(START_OVER);
    let python =
        Python::ask(&folder.join("bin/python3"), runner).map_err(|it| broken().note(it))?;
    // Or else its packages would go into the system.
    if python.is_venv { Ok(python) } else { Err(broken()) }
}

/// An error if the underlay's modules cannot load in it, and a warning if some may not.
pub fn check(folder: &Path, venv: &Python, base: &Base) -> Result<Option<Error>> {
    let Some(underlay) = &base.underlay else { return Ok(None) };
    let (wanted, underlay) = (&base.python, underlay.display());
    let problem = |message: String| Error::in_file(folder, message).help(START_OVER);
    if venv.version != wanted.version {
        let (has, needs) = (&venv.version, &wanted.version);
        return Err(problem(format!("it has Python {has}, but {underlay} was built for {needs}")));
    }
    let settings =
        read::lossy(&folder.join(CONFIGURATION), Limit(1)).replace(' ', "").to_lowercase();
    Ok(if !settings.contains("include-system-site-packages=true") {
        Some(problem(format!("it does not see the system's modules, which {underlay} may need")))
    } else if !venv.real.starts_with(folder) && venv.real != wanted.real {
        Some(problem(format!("it is not made from {}, as {underlay} was", wanted.path.display())))
    } else {
        None
    })
}

/// A venv sees the system's modules, but not by itself those of a venv that an underlay was built in.
/// Returns whether that has changed.
pub fn link_underlay(venv: &Python, base: &Base) -> Result<bool> {
    let (file, proof) = (venv.site.join("devros-underlay.pth"), Proof::OpensWith(&[LINK_HEADER]));
    if base.underlay.is_none() || !base.python.is_venv {
        let was_linked = proof.of(&file).is_some();
        guard::remove(&file, proof)?;
        return Ok(was_linked);
    }
    let site = hex::encode(base.python.site.as_os_str().as_encoded_bytes());
    let text = format!(
        "{LINK_HEADER}\nimport os, site; site.addsitedir(os.fsdecode(bytes.fromhex('{site}')))\n"
    );
    Ok(!read::holds(&file, text.as_bytes()) && guard::update(&file, text, proof)?)
}
