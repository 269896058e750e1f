//! `devros env shell`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use super::request::{Request, ScopeArgs, report_problems, shorten};
use crate::cli::Caller;
use crate::env::{self, Plan, ScriptRunner};
use crate::hook::{self, Shortening};
use crate::prefix::Prefix;
use crate::report::{self, Error, Result};
use crate::shell::{Shell, posix};
use crate::system::{Environment, paths};
use crate::workspace::settings::HookSettings;

/// Print statements that activate the workspace, for `eval`
#[derive(clap::Args)]
pub struct Args {
    /// The syntax to print [default: the calling shell's, else sh]
    #[arg(long)]
    shell: Option<Shell>,

    #[command(flatten)]
    scope: ScopeArgs,

    /// Activate this install tree and its underlays instead, reading no settings
    #[arg(long, value_name = "DIR", conflicts_with_all = ["packages", "underlay_only", "profile", "release"])]
    prefix: Option<PathBuf>,

    /// Leave out the underlays of --prefix
    #[arg(long, requires = "prefix")]
    local: bool,
}

pub fn run(args: Args, caller: &Caller) -> Result<ExitCode> {
    let current = &caller.environment;
    let shell = args.shell.or_else(Shell::of_parent).unwrap_or(Shell::Sh);
    let sourcing =
        if shell.sourcing().is_some() { shell } else { env::script_shell(shell, current) };
    let mut start = current.clone();
    let views = hook::lengthen(&mut start);
    let (workspace, plan, start, mut runner) = match &args.prefix {
        Some(root) => {
            let read = |prefix: &Prefix, shell| hook::stored_plan(prefix, shell, current);
            let tree = open(root)?;
            let plan = if args.local {
                read(&tree, sourcing)
            } else {
                Plan::of_chain(&read, &tree, sourcing)
            };
            (None, plan, start, ScriptRunner::new(sourcing, &HookSettings::default()))
        }
        None => {
            let request = Request::for_shell(&args.scope, caller, start, sourcing)?;
            (Some(request.workspace), request.plan, request.start, request.runner)
        }
    };
    let shorten = |environment: &mut Environment| match &workspace {
        Some(workspace) => shorten(workspace, &plan, environment),
        // A setup script makes no view, but leaves those that the shell has.
        None => {
            views.iter().for_each(|view| view.apply(environment));
            views
        }
    };
    let (mut statements, applied) = if shell == sourcing {
        let (mut statements, mut applied) = plan.statements(shell, current, start);
        for Shortening { variable, long, short } in shorten(&mut applied.environment) {
            statements.code(posix::without_comments(include_str!("../../../shells/replace.sh")));
            statements.call("_devros_replace", [variable.into(), long, short]);
        }
        (statements, applied)
    } else {
        let mut applied = plan.apply(start, &mut runner);
        shorten(&mut applied.environment);
        (env::assignments(shell, current, &applied.environment), applied)
    };
    env::check_size(&applied.environment)?;
    if args.prefix.is_some() {
        hook::note_sourced(plan.roots(), current, &mut statements);
    }
    report::data(statements.as_bytes())?;
    Ok(report_problems(&applied.problems))
}

fn open(root: &Path) -> Result<Prefix> {
    Prefix::open(&paths::normalize(&std::path::absolute(root)?))?.ok_or_else(|| {
        Error::in_file(root, "not an install tree")
            .help("--prefix takes a folder such as a workspace's install/")
    })
}
