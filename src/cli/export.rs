//! `devros export`.

use std::process::ExitCode;
use std::time::Instant;

use super::Caller;
use super::build::as_last_built;
use super::console::Output;
use super::opening::Opening;
use super::packages::{self, Named, PackageArgs};
use super::profile::{self, ProfileArgs};
use super::run::activation;
use crate::build::Overlay;
use crate::export::{cmake, vscode};
use crate::package::Graph;
use crate::report::{self, Error, Result, count};
use crate::workspace::{Layer, Source, Workspace};

/// Describe the workspace to another tool
#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    kind: Kind,
}

#[derive(clap::Subcommand)]
enum Kind {
    /// Write a CMake project for editors, with a target for each package, and print its folder
    Cmake(ProfileArgs),
    /// Build, then set up VS Code, clangd and pyright to navigate, build and debug
    Vscode {
        /// Describe the workspace as it was last built
        #[arg(long)]
        no_build: bool,

        #[command(flatten)]
        profile: ProfileArgs,
    },
}

pub fn run(args: Args, caller: &Caller) -> Result<ExitCode> {
    match args.kind {
        Kind::Cmake(_) => to_cmake(caller),
        Kind::Vscode { no_build, .. } => to_vscode(no_build, caller),
    }
}

fn to_cmake(caller: &Caller) -> Result<ExitCode> {
    let workspace = caller.workspace()?;
    let _lock = caller.lock(&workspace)?;
    let (overlay, graph) = open(workspace, caller)?;
    let folder = cmake::write(&overlay, &graph, &caller.program()?)?;
    warn_of_lost_flags(&overlay.workspace, "targets")?;
    report::status(
        "Exported",
        format_args!("{}; open this folder:", count(graph.len(), "package")),
    );
    report::data([folder.as_os_str().as_encoded_bytes(), b"\n"].concat())?;
    Ok(ExitCode::SUCCESS)
}

/// A build that fails is no reason to stop: the editor is where it will be mended.
fn to_vscode(no_build: bool, caller: &Caller) -> Result<ExitCode> {
    let (clock, workspace) = (Instant::now(), caller.workspace()?);
    vscode::check(&workspace)?;
    profile::announce(&workspace);
    let lock = caller.lock(&workspace)?;
    let compile_commands = wish_for_compile_commands(&workspace);
    let mut for_this_run = compile_commands.clone();
    for_this_run.set("build.continue_on_error", true);
    let (flagged, request) = as_last_built(workspace.clone(), for_this_run)?;
    let (overlay, graph) = open(flagged, caller)?;
    if !compile_commands.table.is_empty() {
        let file = workspace.save(&compile_commands)?;
        report::status("Saved", format_args!("{EXPORT} = true in {}", workspace.shown(&file)));
    }
    let opening = Opening { lock, overlay, clock };
    let (overlay, mut code) = (&opening.overlay, 0);
    if !no_build {
        overlay.preflight(|it| report::warning(it))?;
        code = opening.build(&graph, &Vec::from_iter(graph.ids()), &request, Output::default())?;
    }

    let mut built = overlay.workspace.clone();
    // Before a first build, only the shell knows of the underlays.
    built.settings.workspace.underlays.get_or_insert(overlay.underlays.clone());
    let activated = activation(built, caller)?.apply();
    activated.problems.iter().for_each(|problem| report::warning(&problem.error));
    vscode::write(overlay, &graph, &activated.environment, &caller.program()?)?;
    warn_of_lost_flags(&workspace, "build task")?;
    let packages = count(graph.len(), "package");
    report::status("Exported", format_args!("{packages} to .vscode and pyrightconfig.json"));
    Ok(code.into())
}

const EXPORT: &str = "build.cmake.export_compile_commands";

/// The setting that clangd needs, or nothing if the user has decided.
fn wish_for_compile_commands(workspace: &Workspace) -> Layer {
    let mut layer = Layer::new(Source::Flags);
    match workspace.settings.build.cmake.export_compile_commands {
        None => layer.set(EXPORT, true),
        Some(true) => {}
        Some(false) => report::warning(
            Error::new(format_args!("{EXPORT} is false, so clangd will not find headers"))
                .help("set it to true"),
        ),
    }
    layer
}

fn open(workspace: Workspace, caller: &Caller) -> Result<(Overlay, Graph)> {
    let overlay = caller.overlay(workspace)?;
    overlay.check_folders()?;
    let (graph, _) = PackageArgs::default().resolve_in(caller, &overlay, Named::Alone(&[]))?;
    if graph.is_empty() {
        return Err(packages::none_to("export", &overlay.workspace));
    }
    Ok((overlay, graph))
}

fn warn_of_lost_flags(workspace: &Workspace, builder: &str) -> Result<()> {
    if workspace.clone().with(workspace.last_flags())?.settings != workspace.settings {
        let message = format!("the last build had flags that the {builder} will build without");
        report::warning(Error::new(message).help("to keep them, repeat that build with --save"));
    }
    Ok(())
}
