//! `devros exec`.

use std::ffi::OsString;
use std::io::ErrorKind;
use std::os::unix::process::CommandExt;
use std::process::ExitCode;

use super::Caller;
use super::env::request::{Request, ScopeArgs, report_problems};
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
pub fn replace(mut request: Request, command: &[OsString]) -> Result<ExitCode> {
    let Applied { environment, problems } = request.apply_for_running();
    env::check_size(&environment)?;
    let code = report_problems(&problems);
    let (program, arguments) = (&command[0], &command[1..]);
    let name = program.display();
    if problems.iter().any(Problem::is_fatal) {
        report::note(format_args!("{name} was not run, because its environment is incomplete"));
        return Ok(code);
    }
    let failure = environment.command(program).args(arguments).exec();
    let error = Error::new(format_args!("cannot run {name}: {failure}"));
    // The codes that a shell gives.
    let (error, code) = match failure.kind() {
        ErrorKind::NotFound => (error.help("`devros env why PATH` shows where it was sought"), 127),
        _ => (error, 126),
    };
    report::error(error);
    Ok(ExitCode::from(code))
}
