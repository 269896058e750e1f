//! `devros sync`.

mod outcomes;
mod system;
mod venv;

use std::collections::BTreeSet;
use std::num::NonZeroUsize;
use std::path::Path;
use std::process::ExitCode;
use std::time::Instant;

use outcomes::{Kind, Tally, tell};
use venv::PipPackages;

use super::Caller;
use super::console::{Recipient, Relay};
use super::packages::{Named, PackageArgs};
use super::profile::ProfileArgs;
use crate::build::Overlay;
use crate::exec::quoted;
use crate::package::Graph;
use crate::report::{self, Error, Result, listed, printable};
use crate::sync::{self, Children, Listing, Outcome, Request, drift, lock};
use crate::workspace::{Workspace, root};

/// Clone what the .repos files list, fill the venv, and ask rosdep
#[derive(clap::Args)]
pub struct Args {
    /// Leave the history out of new clones
    #[arg(long)]
    shallow: bool,

    /// Write the commit that each repository has now to devros.lock.repos
    #[arg(long, conflicts_with_all = ["locked", "dry_run"])]
    freeze: bool,

    /// Check out the commits of devros.lock.repos
    #[arg(long)]
    locked: bool,

    /// Install what the system lacks
    #[arg(long, conflicts_with = "dry_run")]
    install: bool,

    /// Do not ask rosdep about these, nor about those of [workspace] skip_keys
    #[arg(long, value_name = "KEY", num_args = 1..)]
    skip_keys: Vec<String>,

    /// Say what would be cloned or updated, without using the network
    #[arg(short = 'n', long)]
    dry_run: bool,

    /// How many repositories to work on at a time
    #[arg(short, long, value_name = "N", default_value = "8")]
    jobs: NonZeroUsize,

    #[command(flatten)]
    profile: ProfileArgs,
}

impl Recipient for Children {
    fn interrupt(&self, _signal: i32) {
        self.stop();
    }
}

pub fn run(args: Args, caller: &Caller) -> Result<ExitCode> {
    let workspace = caller.workspace()?;
    let root = &workspace.root;
    let mut listing = Listing::of(&workspace)?;
    listing.warnings.iter().for_each(report::warning);
    let mut unchecked = None;
    if args.locked {
        let lock = lock::read(root, &listing)?;
        let listed = std::mem::replace(&mut listing, lock.listing);
        if !lock.has_versions && !listed.files.is_empty() {
            let warning = Error::in_file(
                Path::new(lock::FILE),
                "it does not say which versions were listed, so a changed one may go unnoticed",
            );
            report::warning(warning.help("run `devros sync --freeze`, and commit the file"));
            unchecked = Some(listed);
        }
    } else if !args.freeze && root.join(lock::FILE).exists() {
        report::note(format_args!("{} is followed only with --locked", lock::FILE));
    }
    if listing.files.is_empty() {
        if args.freeze {
            return Err(Error::in_file(root, "no .repos file, so there is nothing to freeze")
                .help(
                    "put one here, or name it in devros.toml as [workspace] repos = [\"FILE\"]",
                ));
        }
        report::note("the workspace has no .repos file, so there is nothing to clone");
    } else {
        let is_root_searched = workspace.settings.workspace.base_paths.is_empty()
            && workspace.base_paths() == [root.clone()];
        if is_root_searched
            && !args.dry_run
            && !packages(caller, &caller.overlay(workspace.clone())?)?.is_empty()
        {
            let help = match root::around_sources(root, &caller.environment) {
                Some(outer) => format!(
                    "run `devros -C {} init`, which includes its settings in the workspace around it",
                    quoted(outer)
                ),
                None => {
                    "move it into the src/ of a new workspace, and run `devros init` there".into()
                }
            };
            return Err(
                Error::in_file(root, "this folder keeps its packages outside src/").help(help)
            );
        }
        repositories(&args, caller, &workspace, &listing)?;
        if let Some(listed) = unchecked.filter(|_| !args.dry_run) {
            drift::check_tags(root, &listed, &caller.environment)?;
        }
    }
    let settings = &workspace.settings.workspace;
    if !args.dry_run {
        dependencies(&args, caller, &workspace)?;
    } else if let (Some(_), Some(venv)) = (&settings.requirements, &settings.venv) {
        let verb = if venv.exists() { "Would update" } else { "Would create" };
        report::status(verb, printable(workspace.shown(venv).to_string()));
    }
    Ok(ExitCode::SUCCESS)
}

fn packages(caller: &Caller, overlay: &Overlay) -> Result<Graph> {
    Ok(PackageArgs::default().resolve_in(caller, overlay, Named::Alone(&[]))?.0)
}

/// The system's packages come first, since those of the venv may be compiled against them.
fn dependencies(args: &Args, caller: &Caller, workspace: &Workspace) -> Result<()> {
    let excuse = |error: Error| {
        if args.install {
            return Err(error);
        }
        report::warning(error.note("so devros cannot tell what the system lacks"));
        Ok(())
    };
    let overlay = match caller.overlay(workspace.clone()) {
        Err(error) if workspace.settings.workspace.requirements.is_none() => return excuse(error),
        overlay => overlay?,
    };
    // rosdep takes several keys as one word, with blanks between them.
    let skipped = args.skip_keys.iter().flat_map(|it| it.split([' ', ',', '\n']));
    let skipped = Vec::from_iter(skipped.filter(|it| !it.is_empty()).map(str::to_owned));
    let (mut pip, children) = (PipPackages::default(), Children::default());
    let _relay = Relay::to(children.clone())?;
    // Whatever a tool has said as it was ended is not the cause.
    let go_on = || if children.are_stopped() { Err(Error::new("interrupted")) } else { Ok(()) };
    let of_system = packages(caller, &overlay).and_then(|graph| {
        system::check(&overlay, &graph, &children, &skipped, args.install, &mut pip)
    });
    go_on()?;
    let of_system = of_system.or_else(excuse);
    let of_venv = venv::update(caller, &overlay, &children, &pip, args.install);
    go_on()?;
    if let (Err(first), Err(_)) = (&of_system, &of_venv) {
        report::error(first);
    }
    of_venv.and(of_system)
}

fn repositories(
    args: &Args,
    caller: &Caller,
    workspace: &Workspace,
    listing: &Listing,
) -> Result<()> {
    let root = &workspace.root;
    let clock = Instant::now();
    let request = Request {
        root,
        environment: caller.environment.clone(),
        children: Children::default(),
        // A dry run prints in the order of the paths.
        jobs: if args.dry_run { 1 } else { args.jobs.get() },
        shallow: args.shallow,
        submodules: workspace.settings.workspace.submodules,
        freeze: args.freeze,
        dry_run: args.dry_run,
    };
    let relay = Relay::to(request.children.clone())?;
    report::status("Syncing", printable(listing.summary()));
    let outcomes = sync::run(&request, &listing.entries, tell)?;
    drop(relay);

    let foreign = listing.entries.iter().filter(|it| !it.is_git() && it.is_absent(root));
    for command in BTreeSet::from_iter(foreign.map(|entry| Listing::vcs_command(entry, root))) {
        let warning = Error::new("devros clones only git repositories");
        report::warning(warning.help(format_args!("for the others, run `{}`", printable(command))));
    }
    let (time, tally) = (report::seconds(clock.elapsed()), Tally::of(&listing.entries, &outcomes));
    report::status(
        "Finished",
        format!("in {time}: {}", tally.summary()).trim_end_matches([':', ' ']),
    );

    if let Some(failed) = tally.folders(Kind::Failed) {
        return Err(Error::new(format_args!("could not sync {}", listed(failed))));
    }
    if let Some(kept) = tally.folders(Kind::Kept).filter(|_| args.locked) {
        return Err(Error::new(format_args!("{} may differ from {}", listed(kept), lock::FILE))
            .help("commit and push the work there, or move it away"));
    }
    if args.freeze {
        let commits = outcomes.iter().map(|it| it.as_ref().ok().and_then(Outcome::commit));
        lock::write(root, listing.entries.iter().zip(commits))?;
        report::status("Wrote", lock::FILE);
    }
    Ok(())
}
