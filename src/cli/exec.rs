//! `devros exec`.

use std::ffi::{OsStr, OsString};
use std::io::{self, ErrorKind};
use std::os::unix::process::CommandExt;
use std::process::{Command, ExitCode};

use super::env::request::{Request, ScopeArgs, report_problems};
use super::{Caller, console};
use crate::env::{self, Applied, Problem};
use crate::report::{self, Error, Result};

/// Run a command in the workspace's environment
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    scope: ScopeArgs,

    /// The program to run in place of devros, and its arguments
    #[arg(required = true, trailing_var_arg = true)]
    #[arg(value_hint = clap::ValueHint::CommandWithArguments)]
    command: Vec<OsString>,
}

pub fn run(args: Args, caller: &Caller) -> Result<ExitCode> {
    replace(Request::new(&args.scope, caller)?, &args.command)
}

/// Returns only if the program, which is the first word of `command`, could not be started.
pub fn replace(request: Request, command: &[OsString]) -> Result<ExitCode> {
    let failure = match prepare(request, command)? {
        // After a build devros still catches Ctrl-C, which the program would never hear of.
        Ok(mut prepared) => match console::interruption() {
            Some(code) => return Ok(code.into()),
            None => prepared.exec(),
        },
        Err(code) => return Ok(code),
    };
    let (error, code) = cannot_run(&command[0], &failure);
    report::error(error);
    Ok(ExitCode::from(code))
}

/// The command in its environment, or else an exit code, with the problems printed.
pub fn prepare(mut request: Request, words: &[OsString]) -> Result<Result<Command, ExitCode>> {
    let Applied { environment, problems, .. } = request.apply_for_running();
    request.warn_of_lost_domain(&environment);
    env::check_size(&environment)?;
    let code = report_problems(&problems);
    if problems.iter().any(Problem::is_fatal) {
        let name = words[0].display();
        report::note(format_args!("{name} was not run, because its environment is incomplete"));
        return Ok(Err(code));
    }
    let mut command = environment.command(&words[0]);
    command.args(&words[1..]);
    Ok(Ok(command))
}

/// With the code that a shell gives.
pub fn cannot_run(program: &OsStr, failure: &io::Error) -> (Error, u8) {
    let error = Error::new(format_args!("cannot run {}: {failure}", program.display()));
    match failure.kind() {
        ErrorKind::NotFound => (error.help("`devros env why PATH` shows where it was sought"), 127),
        _ => (error, 126),
    }
}
