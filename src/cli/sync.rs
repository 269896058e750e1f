//! `devros sync`.

use std::collections::{BTreeSet, HashSet};
use std::io::IsTerminal;
use std::num::NonZeroUsize;
use std::path::Path;
use std::process::ExitCode;
use std::time::Instant;

use super::Caller;
use super::console::{Recipient, Relay};
use super::packages::{Named, PackageArgs};
use super::profile::ProfileArgs;
use crate::build::Overlay;
use crate::exec::quoted;
use crate::package::{Graph, PackageName};
use crate::report::{self, Error, Result, count, listed, printable};
use crate::sync::{self, Children, Entry, Listing, Outcome, Request, System, lock, rosdep};

/// Clone what the .repos files list, and ask rosdep what is missing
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
    if args.locked {
        listing = lock::read(root, &listing)?;
    } else if !args.freeze && root.join(lock::FILE).exists() {
        report::note(format_args!("{} is followed only with --locked", lock::FILE));
    }
    let packages = || -> Result<(Overlay, Graph)> {
        let overlay = caller.overlay(workspace.clone())?;
        let (graph, _) = PackageArgs::default().resolve_in(caller, &overlay, Named::Alone(&[]))?;
        Ok((overlay, graph))
    };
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
        if is_root_searched && !args.dry_run && !packages()?.1.is_empty() {
            return Err(Error::in_file(root, "this folder keeps its packages outside src/").help(
                "move it into the src/ of a new workspace, and name its .repos files there as \
                 [workspace] repos",
            ));
        }
        repositories(&args, caller, root, &listing)?;
    }
    if !args.dry_run {
        match packages().and_then(|(overlay, graph)| system(&overlay, &graph, args.install)) {
            Err(error) if !args.install => {
                report::warning(error.note("so devros cannot tell what the system lacks"))
            }
            outcome => outcome?,
        }
    }
    Ok(ExitCode::SUCCESS)
}

fn repositories(args: &Args, caller: &Caller, root: &Path, listing: &Listing) -> Result<()> {
    let clock = Instant::now();
    let request = Request {
        root,
        environment: caller.environment.clone(),
        children: Children::default(),
        // A dry run prints in the order of the paths.
        jobs: if args.dry_run { 1 } else { args.jobs.get() },
        shallow: args.shallow,
        freeze: args.freeze,
        dry_run: args.dry_run,
    };
    let relay = Relay::to(request.children.clone())?;
    report::status("Syncing", printable(listing.summary()));
    let outcomes = sync::run(&request, &listing.entries, tell)?;
    drop(relay);
    let each = || listing.entries.iter().zip(&outcomes);

    let foreign = listing.entries.iter().filter(|it| !it.is_git() && it.is_absent(root));
    for command in BTreeSet::from_iter(foreign.map(|entry| Listing::vcs_command(entry, root))) {
        let warning = Error::new("devros clones only git repositories");
        report::warning(warning.help(format_args!("for the others, run `{}`", printable(command))));
    }
    let tally =
        ["cloned", "updated", "to clone", "to update", "fresh", "kept", "skipped", "failed"]
            .map(|word| (outcomes.iter().filter(|it| summary_word(it) == word).count(), word));
    let tally = tally.iter().filter(|it| it.0 > 0).map(|(number, word)| format!("{number} {word}"));
    let tally = Vec::from_iter(tally).join(", ");
    let time = report::seconds(clock.elapsed());
    report::status("Finished", format!("in {time}: {tally}").trim_end_matches([':', ' ']));

    let those = |word| {
        let entries = each().filter(|(_, outcome)| summary_word(outcome) == word);
        Vec::from_iter(entries.map(|(entry, _)| entry.folder().display().to_string()))
    };
    if let failed @ [_, ..] = &those("failed")[..] {
        return Err(Error::new(format_args!("could not sync {}", listed(failed))));
    }
    if let kept @ [_, ..] = &those("kept")[..]
        && args.locked
    {
        return Err(Error::new(format_args!("{} may differ from {}", listed(kept), lock::FILE))
            .help("commit and push the work there, or move it away"));
    }
    if args.freeze {
        let frozen = each().map(|(entry, outcome)| {
            let commit = outcome.as_ref().ok().and_then(Outcome::commit).map(Into::into);
            Entry { version: commit.or(entry.version.clone()), ..entry.clone() }
        });
        lock::write(root, &Vec::from_iter(frozen))?;
        report::status("Wrote", lock::FILE);
    }
    Ok(())
}

fn summary_word(outcome: &Result<Outcome>) -> &'static str {
    match outcome {
        Ok(Outcome::Cloned(_)) => "cloned",
        Ok(Outcome::Updated { .. }) => "updated",
        Ok(Outcome::Fresh(_) | Outcome::Modified { .. }) => "fresh",
        Ok(Outcome::Kept(_)) => "kept",
        Ok(Outcome::Foreign) => "skipped",
        Ok(Outcome::WouldClone) => "to clone",
        Ok(Outcome::WouldUpdate) => "to update",
        Err(_) => "failed",
    }
}

fn tell(entry: &Entry, outcome: &Result<Outcome>) {
    let folder = printable(entry.folder());
    let version = entry.version.as_deref().unwrap_or("the default branch");
    let at = |commit: &str| {
        if commit.starts_with(version) {
            format!("{commit:.7}")
        } else {
            format!("{version} at {commit:.7}")
        }
    };
    match outcome {
        Ok(Outcome::Cloned(commit)) => {
            report::status("Cloned", format!("{folder} ({})", at(commit)))
        }
        Ok(Outcome::Updated { from, to, has_stale_submodules }) => {
            report::status("Updated", format_args!("{folder} ({from} -> {})", at(to)));
            if *has_stale_submodules {
                let command = format!("git -C {} submodule update --recursive", quoted(&folder));
                let warning =
                    Error::new(format_args!("the submodules of {folder} are out of date"));
                report::warning(warning.help(format_args!("in the root, run `{command}`")));
            }
        }
        Ok(Outcome::Fresh(_)) => {}
        Ok(Outcome::Modified { work, .. }) => {
            report::warning(format_args!("{folder} has {work}, which the lock cannot hold"));
        }
        Ok(Outcome::Kept(why)) => report::setback("Kept", format_args!("{folder} as it is: {why}")),
        Ok(Outcome::Foreign) => {
            report::status("Skipped", format_args!("{folder}, whose type is {}", entry.kind));
        }
        Ok(Outcome::WouldClone) => {
            report::status(
                "Would clone",
                format_args!("{folder} ({version} of {})", entry.shown_url()),
            );
        }
        Ok(Outcome::WouldUpdate) => report::status("Would update", format!("{folder} ({version})")),
        Err(error) => {
            let place = entry.error(format_args!("{version} of {}", entry.shown_url()));
            report::error(format_args!("{folder}: {}", error.clone().note(place)));
        }
    }
}

fn system(overlay: &Overlay, graph: &Graph, install: bool) -> Result<()> {
    let trees = overlay.underlay_trees().map(|tree| tree.readable_packages(&mut Vec::new()));
    let installed: HashSet<_> = trees.flat_map(|packages| packages.into_keys()).collect();
    let needs =
        sync::outside(graph, |name| installed.contains(name) || System::ships(name.as_str()));
    if needs.is_empty() {
        return Ok(());
    }
    let keys = Vec::from_iter(needs.keys().copied());
    let rosdep::Answer { unknown, installation } =
        rosdep::ask(&keys, &overlay.outline, std::io::stdin().is_terminal())?;
    if let Some(first) = unknown.first() {
        let lacks_ros = overlay.underlays.is_empty()
            && unknown.iter().any(|name| PackageName::is_surely_of_ros(name.as_str()));
        let help = if lacks_ros {
            "name your distribution in devros.toml, as in [workspace] underlays = [\"/opt/ros/jazzy\"]"
        } else {
            "check the spelling, list the sources in a .repos file, or run `rosdep update`"
        };
        let warning =
            Error::new(format_args!("rosdep has no rule for {}", printable(listed(&unknown))));
        report::warning(warning.note(printable(needs[first][0].1.declaration())).help(help));
    }
    if installation.is_empty() {
        let known = keys.len() - unknown.len();
        if known > 0 {
            report::status(
                "Checked",
                format_args!("{}: all installed", count(known, "rosdep key")),
            );
        }
    } else if install {
        report::status("Running", &installation);
        installation.run(&overlay.outline)?;
    } else {
        report::setback("Missing", "packages of the system. Add --install, or run:");
        report::data(format!("{installation}\n"))?;
    }
    Ok(())
}
