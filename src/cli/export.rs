//! `devros export`.

use std::process::ExitCode;

use super::Caller;
use super::packages::{self, Named, PackageArgs};
use super::profile::ProfileArgs;
use crate::export;
use crate::report::{self, Error, Result, count};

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
}

pub fn run(Args { kind: Kind::Cmake(_) }: Args, caller: &Caller) -> Result<ExitCode> {
    let workspace = caller.workspace()?;
    let _lock = caller.lock(&workspace)?;
    let overlay = caller.overlay(workspace)?;
    overlay.check_folders()?;
    let (graph, _) = PackageArgs::default().resolve_in(caller, &overlay, Named::Alone(&[]))?;
    if graph.is_empty() {
        return Err(packages::none_to("export", &overlay.workspace.root));
    }
    let folder = export::cmake(&overlay, &graph, &caller.program()?)?;
    let flagged = overlay.workspace.clone().with(overlay.workspace.last_flags())?;
    if flagged.settings != overlay.workspace.settings {
        report::warning(
            Error::new("the last build had flags that the targets will build without")
                .help("to keep them, repeat that build with --save"),
        );
    }
    report::status(
        "Exported",
        format_args!("{}; open this folder:", count(graph.len(), "package")),
    );
    report::data([folder.as_os_str().as_encoded_bytes(), b"\n"].concat())?;
    Ok(ExitCode::SUCCESS)
}
