//! `devros verify`.

use std::collections::BTreeMap;
use std::process::ExitCode;
use std::time::Duration;

use super::build::{RunArgs, as_last_built};
use super::console::{self, Recipient, Relay};
use super::opening::Opening;
use super::packages::{self, Named, PackageArgs};
use super::{Caller, profile};
use crate::build::{Listing, Overlay, Request};
use crate::cache::RebuildLevel;
use crate::package::{Graph, PackageId};
use crate::report::{self, Error, Result, count, listed};
use crate::verify::{Difference, Finding, Namespace, Snapshot, Trial};
use crate::workspace::{Layer, Source};

/// Build from nothing, and name each installed file that differs
#[derive(clap::Args)]
pub struct Args {
    /// Only these, on their dependencies as they are [default: all]
    #[arg(value_name = "PACKAGE")]
    names: Vec<String>,

    #[command(flatten)]
    run: RunArgs,
}

type Differences = BTreeMap<PackageId, Vec<Difference>>;

/// While it has the signals, they end no more than the trial's build.
struct Patient;

impl Recipient for Patient {}

pub fn run(args: Args, caller: &Caller) -> Result<ExitCode> {
    let namespace = Namespace::enter();
    let (workspace, mut typed) = (caller.workspace()?, Layer::new(Source::Flags));
    args.run.add_to(&mut typed, caller, &workspace.root);
    let (workspace, request) = as_last_built(workspace, typed)?;
    profile::announce(&workspace);
    let opening = Opening::new(caller, workspace)?;
    opening.lock.wait_for_tests(|_, _| true)?;
    let (graph, ids) =
        PackageArgs::default().resolve_in(caller, &opening.overlay, Named::Alone(&args.names))?;
    if ids.is_empty() {
        return Err(packages::none_to("verify", &opening.overlay.workspace));
    }
    let overlay = &opening.overlay;
    let unbuilt =
        ids.iter().map(|&id| &graph[id].name).filter(|name| overlay.db.ledger(name).is_none());
    if let names @ [_, ..] = &Vec::from_iter(unbuilt)[..] {
        return Err(Error::new(format_args!(
            "devros has not built {}, so there is nothing to compare",
            listed(names)
        ))
        .help("run `devros build` first, or name the packages to verify"));
    }
    // Of a package that is out of date or was altered, a difference says nothing against its entry.
    let plan = crate::build::BuildPlan::new(overlay, &graph, &ids, &request, None);
    let fresh = BTreeMap::from_iter(
        ids.iter()
            .filter(|&&id| plan.is_fresh(id))
            .map(|&id| (id, overlay.db.receipt(&graph[id].name))),
    );

    let _signals = Relay::to(Patient)?;
    let (opening, outcome) = args.compare(opening, namespace, &graph, &ids, request, caller)?;
    let differences = match outcome {
        Ok(differences) => differences,
        Err(code) => return Ok(code.into()),
    };
    let overlay = &opening.overlay;
    for (id, files) in &differences {
        let is_stale = files.iter().any(|it| it.finding != Finding::Varies);
        let receipt = fresh.get(id).and_then(Option::as_ref).filter(|_| is_stale);
        if let Some((store, receipt)) = overlay.store.as_ref().zip(receipt) {
            store.forget(&receipt.name);
        }
        let commands = Listing::of(&overlay.workspace.build_base().join(&graph[*id].name));
        if let Some((store, commands)) = overlay.store.as_ref().zip(commands).filter(|_| is_stale) {
            commands.names().into_iter().for_each(|name| store.forget(name));
        }
        tell(overlay, graph[*id].name.as_str(), files, is_stale, fresh.contains_key(id))?;
    }
    let facts = match differences.len() {
        0 => "all as a clean build gives them".into(),
        some => format!("{some} with differences"),
    };
    report::status("Verified", format_args!("{}: {facts}", count(ids.len(), "package")));
    Ok(u8::from(!differences.is_empty()).into())
}

impl Args {
    /// The inner error is the exit code of a build that has failed or was stopped.
    fn compare(
        &self,
        opening: Opening,
        namespace: Option<Namespace>,
        graph: &Graph,
        ids: &[PackageId],
        request: Request,
        caller: &Caller,
    ) -> Result<(Opening, Result<Differences, u8>)> {
        let snapshots = |overlay: &Overlay, ids: &[PackageId]| {
            BTreeMap::from_iter(ids.iter().map(|&id| (id, Snapshot::of(overlay, &graph[id].name))))
        };
        let there = snapshots(&opening.overlay, ids);
        let names = Vec::from_iter(ids.iter().map(|&id| &graph[id].name));
        let trial = Trial::begin(&opening.overlay, &names, namespace)?;
        let mut logs = Layer::new(Source::Flags);
        logs.set("workspace.log_base", trial.log_base().to_string_lossy().into_owned());
        let overlay = caller.overlay(opening.overlay.workspace.clone().with(logs)?)?;
        let opening = Opening { overlay, ..opening };

        let mut request = Request { no_store: true, is_trial: true, ..request };
        let mut clean = Vec::<BTreeMap<_, _>>::new();
        let mut due = ids.to_vec();
        while !due.is_empty() && clean.len() < 2 {
            let code = console::interruption()
                .map_or_else(|| opening.build(graph, &due, &request, self.run.output()), Ok)?;
            if code != 0 {
                return trial.end().map(|()| (opening, Err(code))).map_err(Into::into);
            }
            clean.push(snapshots(&opening.overlay, &due));
            due.retain(|id| !there[id].differences(&clean[0][id], None).is_empty());
            request.force = Some(("to tell whether it varies", RebuildLevel::Scratch));
            if !due.is_empty() && clean.len() < 2 {
                // So that a stamp of the time in whole seconds differs.
                std::thread::sleep(Duration::from_secs(1));
            }
        }
        trial.end()?;
        let compare =
            |id| (id, there[&id].differences(&clean[0][&id], clean.get(1).map(|it| &it[&id])));
        Ok((opening, Ok(due.into_iter().map(compare).collect())))
    }
}

fn tell(
    overlay: &Overlay,
    name: &str,
    files: &[Difference],
    is_stale: bool,
    was_fresh: bool,
) -> Result<()> {
    let line = |Difference { file, finding }: &Difference| {
        format!("{} {finding}\n", overlay.workspace.shown(&overlay.prefix.root().join(file)))
    };
    report::data(String::from_iter(files.iter().map(line)))?;
    report::warning(match (is_stale, was_fresh) {
        (true, true) => {
            Error::new(format_args!("{name} is stale, so its entry is dropped from the store"))
                .help(format_args!("`devros clean {name} && devros build` mends it"))
        }
        (true, false) => {
            Error::new(format_args!("{name} is out of date")).help("run `devros build`")
        }
        (false, _) => Error::new(format_args!("{name} differs from run to run, and is not stale"))
            .help(
                "have its build leave out the time and chance, for example with SOURCE_DATE_EPOCH",
            ),
    });
    Ok(())
}
