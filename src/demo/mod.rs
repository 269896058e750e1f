//! The first minute: a small workspace in a temporary folder, shown in a real shell.

mod files;
mod shell;

use std::path::Path;
use std::process::{ExitCode, Stdio};

pub use shell::Audience;
use shell::Supervisor;

use crate::report::{self, Error, Result};
use crate::system::Environment;
use crate::system::write::{self, Mode};
use crate::workspace::PROFILE_VARIABLE;

/// What would bring the user's own ROS, profile, colcon settings or shell code into the demo.
const LEFT_OUT: [&str; 10] = [
    "AMENT_PREFIX_PATH",
    "BASH_ENV",
    "CDPATH",
    "CMAKE_PREFIX_PATH",
    "COLCON_DEFAULTS_FILE",
    "COLCON_PREFIX_PATH",
    "DEVROS_SHELL",
    PROFILE_VARIABLE,
    "PROMPT_COMMAND",
    "ROS_DISTRO",
];

/// `program` is this devros, and `environment` the caller's without any activation.
pub fn run(program: &Path, environment: Environment, audience: Audience) -> Result<ExitCode> {
    let bash = environment.find_program("bash").ok_or_else(|| {
        Error::new("the demo runs in bash, which is not on PATH").help("install bash")
    })?;
    check_python(&environment)?;

    // From here on, a signal must not end devros before it has removed the folder.
    let supervisor = Supervisor::new()?;
    let folder = tempfile::Builder::new().prefix("devros-demo-").tempdir().map_err(|error| {
        Error::new(format_args!("cannot make a temporary folder: {error}"))
            .help("set TMPDIR to a folder that you can write to")
    })?;
    let top = fs_err::canonicalize(folder.path())?;
    let private = top.join(".demo");
    for (path, text) in files::WORKSPACE {
        write::replace(&top.join("demo_ws").join(path), text, Mode::Plain)?;
    }
    let tour = private.join("tour.bash");
    write::replace(&tour, include_str!("../../shells/demo.bash"), Mode::Plain)?;
    // After `cargo run`, devros is not on PATH.
    fs_err::create_dir(private.join("bin"))?;
    write::link(&private.join("bin/devros"), program)?;

    let mut command = isolated(environment, &private).command(bash);
    let outcome = supervisor.run(command.current_dir(&top), &tour, audience);
    match folder.close() {
        Ok(()) => report::status("Removed", top.display()),
        Err(error) => report::warning(format_args!("cannot remove the demo's folder: {error}")),
    }
    outcome
}

fn check_python(environment: &Environment) -> Result<()> {
    let help = "install them, for example with `sudo apt install python3-setuptools`";
    let needs = |fault| Error::new("the demo needs Python with setuptools").note(fault).help(help);
    let python = environment.find_program("python3");
    let python = python.ok_or_else(|| needs("there is no python3 on PATH".into()))?;
    let mut probe = environment.command(&python);
    // In `/`, no module of the user's can pass for it.
    probe.args(["-B", "-c", "import setuptools"]).current_dir("/").stdin(Stdio::null());
    if probe.output().is_ok_and(|output| output.status.success()) {
        return Ok(());
    }
    Err(needs(format!("{} cannot import setuptools", python.display())))
}

/// Keeps trust records and settings in `private`. `HOME` stays, for the user's Python may live there.
fn isolated(mut environment: Environment, private: &Path) -> Environment {
    LEFT_OUT.iter().for_each(|name| drop(environment.remove(name)));
    for name in ["XDG_STATE_HOME", "XDG_CONFIG_HOME", "COLCON_HOME"] {
        environment.set(name, private.join(name.to_lowercase()));
    }
    environment.set("HISTFILE", private.join("history"));
    let bin = private.join("bin");
    let path = [bin].into_iter().chain(environment.entries("PATH").map(Path::to_owned));
    environment.set_entries("PATH", &Vec::from_iter(path));
    environment
}
