//! `devros clean`.

use std::process::ExitCode;

use super::Caller;
use super::build::BaseArgs;
use super::packages::{Named, PackageArgs};
use crate::build::Clean;
use crate::report::{self, Result, count};
use crate::workspace::{Layer, Source};

/// Remove what builds made
#[derive(clap::Args)]
pub struct Args {
    /// Only what was made for these [default: everything, logs included]
    #[arg(value_name = "PACKAGE")]
    names: Vec<String>,

    /// Print what would be removed
    #[arg(long)]
    dry_run: bool,

    #[command(flatten)]
    bases: BaseArgs,
}

pub fn run(args: Args, caller: &Caller) -> Result<ExitCode> {
    let (workspace, mut layer) = (caller.workspace()?, Layer::new(Source::Flags));
    args.bases.add_to(&mut layer, caller, &workspace.root);
    let workspace = workspace.with(layer, &caller.environment)?;
    let has_state = workspace.state_dir().exists();
    let _lock = (has_state && !args.dry_run).then(|| caller.lock(&workspace)).transpose()?;
    let site = caller.site(workspace)?;
    // Broken sources are no reason to keep what was built from them.
    let sources = || {
        let found = PackageArgs::default().resolve_in(caller, &site, Named::Alone(&[]));
        found
            .map(|(graph, ids)| ids.iter().map(|&id| graph[id].name.clone()).collect())
            .unwrap_or_default()
    };
    let clean = Clean::of(&site, &args.names, sources)?;
    let packages = count(clean.package_count(), "package");
    if args.dry_run {
        report::data(
            clean
                .paths()
                .iter()
                .map(|path| format!("{}\n", site.workspace.shown(path)))
                .collect::<String>(),
        )?;
        report::status("Dry run", format_args!("would clean {packages}"));
    } else {
        clean.perform()?;
        report::status("Cleaned", packages);
    }
    Ok(ExitCode::SUCCESS)
}
