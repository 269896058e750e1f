//! Running gcovr and coverage.py.

use std::process::{Command, Output, Stdio};

use crate::report::{Error, Result};
use crate::system::Environment;

/// Of a failing tool's output.
const MOST_LINES: usize = 20;

/// Asked before the build, which may take an hour.
pub fn check(environment: &Environment) -> Result<()> {
    let help = "run `python3 -m pip install 'gcovr>=8.9' coverage`";
    let version = run(environment.command("gcovr").arg("--version")).unwrap_or_default();
    let numbers = version.split([' ', '.', '\n']).skip(1).map_while(|it| it.parse::<u32>().ok());
    if numbers.lt([8, 9]) {
        let found = version.lines().next().unwrap_or("none that runs");
        let message = format!("--coverage needs gcovr 8.9 or later, and PATH has {found}");
        return Err(Error::new(message).help(help));
    }
    let import = run(environment.command("python3").args(["-c", "import coverage"]));
    let message = "--coverage needs coverage.py, and the python3 on PATH cannot import it";
    import.map(drop).map_err(|_| Error::new(message).help(help))
}

/// Returns what it printed.
pub fn run(command: &mut Command) -> Result<String> {
    let program = command.get_program().display().to_string();
    let Output { status, stdout, stderr } = (command.stdin(Stdio::null()).output())
        .map_err(|error| Error::new(format_args!("cannot run {program}: {error}")))?;
    if status.success() {
        return Ok(String::from_utf8_lossy(&stdout).into_owned());
    }
    let complaints = String::from_utf8_lossy(&stderr);
    let last = complaints.lines().skip(complaints.lines().count().saturating_sub(MOST_LINES));
    let error = Error::new(format_args!("{program} could not make the coverage report"));
    Err(last.fold(error, Error::note).help(
        "if the compiler is not the default gcc, set GCOV to its own: `gcov-13`, `llvm-cov gcov`",
    ))
}
