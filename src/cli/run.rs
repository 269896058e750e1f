//! `devros run`.

use std::ffi::OsString;
use std::process::ExitCode;

use super::build::{RunArgs, as_last_built};
use super::env::request::Request;
use super::opening::Opening;
use super::packages::{Named, PackageArgs};
use super::{Caller, exec, profile, sudo};
use crate::build::{self, Programs};
use crate::env::{self, Extent};
use crate::exec::quoted;
use crate::report::{self, Result};
use crate::shell::Shell;
use crate::workspace::settings::CommandLine;
use crate::workspace::{Layer, Source, Workspace, root};

/// Build what a package needs, then run one of its programs
#[derive(clap::Args)]
pub struct Args {
    /// In the workspace or an underlay
    #[arg(value_name = "PACKAGE")]
    package: String,

    /// [default: the package's only one]
    #[arg(value_name = "PROGRAM")]
    program: Option<String>,

    /// For the program
    #[arg(last = true, value_name = "ARGS")]
    arguments: Vec<OsString>,

    /// Run it under this command, such as 'gdb --args'
    #[arg(long, value_name = "COMMAND", value_parser = command_line)]
    prefix: Option<CommandLine>,

    /// Run it as root, with the workspace's libraries and variables
    #[arg(long)]
    sudo: bool,

    /// Run the program as it was last built
    #[arg(long)]
    no_build: bool,

    #[command(flatten)]
    run: RunArgs,
}

fn command_line(typed: &str) -> Result<CommandLine, String> {
    toml::Value::from(typed).try_into().map_err(|error: toml::de::Error| error.message().into())
}

pub fn run(args: Args, caller: &Caller) -> Result<ExitCode> {
    let (workspace, mut typed) = (caller.workspace()?, Layer::new(Source::Flags));
    // In any other folder, such as `/`, a search for packages would run strangers' `setup.py`.
    let is_workspace = root::marked(&workspace.root, &caller.environment).is_some()
        || ["src", "package.xml"].iter().any(|name| workspace.root.join(name).exists());
    args.run.add_to(&mut typed, caller, &workspace.root);
    let (mut workspace, request) = as_last_built(workspace, typed)?;
    profile::announce(&workspace);
    let overlay = caller.overlay(workspace.clone())?;
    // Before a first build, only the shell knows of the underlays.
    workspace.settings.workspace.underlays.get_or_insert(overlay.underlays.clone());
    if is_workspace
        && !args.no_build
        && let code @ 1.. = args.build(overlay, &request, caller)?
    {
        return Ok(code.into());
    }
    let programs = Programs::of(&workspace, &args.package.as_str().into())?;
    let program = programs.choose(args.program.as_deref())?;
    let words = |program: OsString| -> Vec<OsString> {
        let prefix = args.prefix.iter().flat_map(|prefix| &prefix.0).map(OsString::from);
        prefix.chain([program]).chain(args.arguments.iter().cloned()).collect()
    };
    let shown = words(workspace.shown(program).to_string().into()).into_iter().map(quoted);
    report::status("Running", Vec::from_iter(shown).join(" "));
    let (request, words) = (activation(workspace, caller)?, words(program.into()));
    if args.sudo { sudo::run(request, &words, caller) } else { exec::replace(request, &words) }
}

pub(super) fn activation(workspace: Workspace, caller: &Caller) -> Result<Request> {
    let start = crate::hook::without_activation(&caller.environment);
    let shell = env::script_shell(Shell::Bash, &caller.environment);
    Request::of(workspace, &Extent::Whole, caller, start, shell)
}

impl Args {
    /// Returns the exit code. An underlay's package needs no build, and so no lock.
    fn build(
        &self,
        overlay: build::Overlay,
        request: &build::Request,
        caller: &Caller,
    ) -> Result<u8> {
        let (graph, _) = PackageArgs::default().resolve_in(caller, &overlay, Named::Alone(&[]))?;
        let Some(id) = graph.find(&self.package) else { return Ok(0) };
        Opening::new(caller, overlay.workspace)?.build(
            &graph,
            &graph.up_to(&[id]),
            request,
            self.run.output(),
        )
    }
}
