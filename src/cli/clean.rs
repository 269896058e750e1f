//! `devros clean`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use super::build::BaseArgs;
use super::packages::{self, Named, PackageArgs};
use super::{Caller, profile};
use crate::build::Clean;
use crate::report::{self, Error, Result, count};
use crate::workspace::{Layer, Source, root};

/// Remove what builds made
#[derive(clap::Args)]
pub struct Args {
    /// Only what was made for these [default: everything, logs included]
    #[arg(value_name = "PACKAGE")]
    names: Vec<String>,

    /// Only what was made for the package of the current folder
    #[arg(long)]
    this: bool,

    /// Print what would be removed
    #[arg(long)]
    dry_run: bool,

    #[command(flatten)]
    bases: BaseArgs,
}

pub fn run(mut args: Args, caller: &Caller) -> Result<ExitCode> {
    let (workspace, mut layer) = (caller.workspace()?, Layer::new(Source::Flags));
    args.bases.add_to(&mut layer, caller, &workspace.root);
    let workspace = workspace.with(layer)?;
    profile::announce(&workspace);
    args.names.extend(args.this.then(|| packages::name_of_this(caller, &workspace)).transpose()?);
    let root = workspace.root.clone();
    let is_known = root::marked(&root, &caller.environment) == Some(&root)
        || workspace.state_dir().join("cache").is_dir();
    if !is_known && root::is_home(&root, &caller.environment) {
        return Err(no_workspace(&root));
    }
    let lock = (!args.dry_run).then(|| caller.lock(&workspace)).transpose()?;
    lock.iter().try_for_each(|lock| lock.wait_for_tests(|_, _| true))?;
    let overlay = caller.overlay(workspace)?;
    // Broken sources are no reason to keep what was built from them.
    let sources: Vec<_> = (PackageArgs::default().resolve_in(caller, &overlay, Named::Alone(&[])))
        .map(|(graph, _)| {
            graph.ids().map(|id| (graph[id].name.clone(), graph[id].path.clone())).collect()
        })
        .unwrap_or_default();
    let mut clean = Clean::of(&overlay, &args.names, &sources)?;
    // Packages further down are those of the workspaces that a folder such as `~/projects` holds.
    let is_own = |source: &Path| {
        source.ancestors().take(2).any(|it| it == root) || source.starts_with(root.join("src"))
    };
    if !is_known && clean.package_count() == 0 && !sources.iter().any(|(_, path)| is_own(path)) {
        return Err(no_workspace(&root));
    }
    let packages = count(clean.package_count(), "package");
    if args.dry_run {
        let line = |path: &PathBuf| format!("{}\n", overlay.workspace.shown(path));
        report::data(clean.paths().iter().map(line).collect::<String>())?;
        clean.staying().iter().for_each(report::note);
        report::status("Dry run", format_args!("would clean {packages}"));
    } else {
        clean.perform()?;
        clean.staying().iter().for_each(report::note);
        report::status("Cleaned", packages);
    }
    Ok(ExitCode::SUCCESS)
}

fn no_workspace(folder: &Path) -> Error {
    Error::in_file(folder, "this is not a workspace, so there is nothing to clean")
        .help("change into a workspace, or name one with -C")
}
