//! `devros bundle`.

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;

use bytesize::ByteSize;

use super::build::{RunArgs, as_last_built};
use super::opening::Opening;
use super::packages::{self, Named, PackageArgs};
use super::{Caller, console, profile};
use crate::bundle::{self, Changes, Destination, MANIFEST_FILE, Report};
use crate::report::{self, Error, Result, count, listed, printable, seconds};
use crate::system::paths;
use crate::workspace::{Layer, Source};

/// Build packages, then write them as one tree for another machine
#[derive(clap::Args)]
pub struct Args {
    /// A folder, or a file that ends in .tar.zst
    #[arg(value_name = "OUT")]
    out: PathBuf,

    /// Bundle these and what they need to run [default: all]
    #[arg(value_name = "PACKAGE")]
    names: Vec<String>,

    /// Leave out debug information, headers and static libraries
    #[arg(long)]
    strip: bool,

    /// Also take this variable of [env] from your own settings (may be repeated)
    #[arg(long, value_name = "NAME")]
    env: Vec<String>,

    #[command(flatten)]
    run: RunArgs,
}

pub fn run(args: Args, caller: &Caller) -> Result<ExitCode> {
    let (workspace, mut typed) = (caller.workspace()?, Layer::new(Source::Flags));
    args.run.add_to(&mut typed, caller, &workspace.root);
    let (workspace, request) = as_last_built(workspace, typed)?;
    profile::announce(&workspace);
    let (travelling, left_out) = workspace.with_team_env(&args.env)?;
    let opening = Opening::new(caller, workspace)?;
    let overlay = &opening.overlay;
    let (graph, named) =
        PackageArgs::default().resolve_in(caller, overlay, Named::Alone(&args.names))?;
    if named.is_empty() {
        return Err(packages::none_to("bundle", &overlay.workspace));
    }
    if let Some(name) = args.out.to_str().filter(|it| graph.find(it).is_some())
        && !args.out.exists()
    {
        return Err(Error::new(format_args!(
            "\"{name}\" is a package, and the folder comes first"
        ))
        .help(format_args!("run `devros bundle OUT {name}`, or name the folder ./{name}")));
    }
    let out = paths::normalize(&std::path::absolute(&args.out)?);
    let destination = Destination::new(&out, overlay)?;

    if let code @ 1.. = opening.build(&graph, &graph.up_to(&named), &request, args.run.output())? {
        return Ok(code.into());
    }
    let clock = Instant::now();
    let request = bundle::Request {
        packages: &named,
        destination: &destination,
        workspace: &travelling,
        strips: args.strip,
        is_interrupted: console::is_interrupted,
    };
    let report = bundle::write(overlay, &graph, &request)?;
    sum_up(&report, &args, &destination, clock);
    if !left_out.is_empty() {
        let names = Vec::from_iter(left_out.iter().map(|it| it.as_str())).join(", ");
        report::note(
            Error::new(format_args!("left out what your own settings give to {names}"))
                .help("`--env NAME` takes one along, and all of devros.toml's [env] travels"),
        );
    }
    Ok(ExitCode::SUCCESS)
}

fn sum_up(report: &Report, args: &Args, destination: &Destination, clock: Instant) {
    let Report {
        manifest,
        files,
        size,
        changes: Changes { written, removed, .. },
        private,
        warnings,
    } = report;
    warnings.iter().for_each(report::warning);
    let changes = match destination {
        _ if written + removed == 0 => ", unchanged".into(),
        Destination::Folder(_) => format!(", {written} written, {removed} removed"),
        Destination::Archive(_) => String::new(),
    };
    let facts = format!(
        "{} into {} in {}: {}, {}{changes}",
        count(manifest.packages.len(), "package"),
        args.out.display(),
        seconds(clock.elapsed()),
        count(*files, "file"),
        ByteSize(*size),
    );
    report::status("Bundled", facts);
    let needs = &manifest.needs;
    for (what, names) in [
        ("underlays", Vec::from_iter(needs.underlays.iter().map(printable))),
        ("system packages", Vec::from_iter(needs.system_packages.iter().map(printable))),
        ("system libraries", Vec::from_iter(needs.system_libraries.iter().map(printable))),
    ] {
        if !names.is_empty() {
            report::status("Needs", format_args!("{what}: {}", listed(&names)));
        }
    }
    report::status(
        "Listed",
        format_args!("all of that, with versions and commits, in {MANIFEST_FILE}"),
    );
    if !private.is_empty() {
        let names = listed(&Vec::from_iter(private.iter().map(printable)));
        report::note(
            Error::new(format_args!("these are private, as they are here: {names}"))
                .help("on the target, they must belong to the user who runs the bundle"),
        );
    }
}
