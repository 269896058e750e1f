//! `devros cd`.

use std::collections::BTreeSet;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use super::packages::DiscoveryArgs;
use super::{Caller, meant};
use crate::hook::HookClient;
use crate::report::{self, Error, Result, did_you_mean, printable};
use crate::workspace::{Workspace, root};

/// Go to a package's sources, a workspace, or the root
#[derive(clap::Args)]
pub struct Args {
    /// A package, or the end of an allowed workspace's path [default: this workspace's root]
    #[arg(value_name = "PLACE")]
    name: Option<String>,

    /// Print the folder instead, for scripts
    #[arg(long)]
    print: bool,
}

pub fn run(args: Args, caller: &Caller) -> Result<ExitCode> {
    let client = HookClient::of(&caller.environment)?;
    let folder = match &args.name {
        Some(name) => find(name, &client, caller)?,
        None => own_root(caller).map(Path::to_owned).ok_or_else(|| {
            Error::new("there is no workspace here")
                .help("name an allowed one: `devros cd` and Tab lists them")
        })?,
    };
    if args.print {
        report::data([folder.as_os_str().as_bytes(), b"\n"].concat())?;
    } else {
        client.change_folder(&folder)?;
    }
    Ok(ExitCode::SUCCESS)
}

/// What Tab offers.
pub fn names(caller: &Caller) -> Result<BTreeSet<String>> {
    let roots = HookClient::of(&caller.environment)?.allowed_roots();
    Ok(names_of(&packages(caller).unwrap_or_default(), &roots))
}

fn find(name: &str, client: &HookClient, caller: &Caller) -> Result<PathBuf> {
    let (packages, roots) = (packages(caller), client.allowed_roots());
    let named = packages.iter().flatten().filter(|(package, _)| package == name);
    let mut found = Vec::from_iter(named.map(|(_, folder)| folder));
    if found.is_empty() && !name.is_empty() {
        found.extend(roots.iter().filter(|root| root.ends_with(name)));
    }
    match found[..] {
        [folder] => Ok(folder.clone()),
        // Broken sources here do not bar the way to another workspace.
        [] => Err(unknown(name, &names_of(&packages?, &roots))),
        _ => {
            let error = Error::new(format_args!("{name:?} names {} folders", found.len()));
            let error = found.iter().map(printable).fold(error, Error::note);
            Err(error.help("for a workspace, give more of its path, as Tab does"))
        }
    }
}

fn unknown(name: &str, known: &BTreeSet<String>) -> Error {
    let help = did_you_mean(name, known.iter().map(String::as_str));
    Error::new(format_args!("{name:?} is neither a package here nor an allowed workspace"))
        .help(help.as_deref().unwrap_or("`devros cd` and Tab lists them"))
}

/// `None` in a folder such as `/`, which is not to be searched.
fn own_root(caller: &Caller) -> Option<&Path> {
    caller.find_root().filter(|root| {
        caller.meant.is_some()
            || root::marked(root, &caller.environment).is_some()
            || meant::has_sources(root, &caller.environment)
    })
}

/// Runs nothing, since the sources may be a stranger's.
fn packages(caller: &Caller) -> Result<Vec<(String, PathBuf)>> {
    let Some(root) = own_root(caller) else { return Ok(Vec::new()) };
    let workspace = Workspace::open_or_default(root, &caller.environment)?;
    DiscoveryArgs::default().search(caller, &workspace)?.folders()
}

/// A workspace goes by the shortest end of its path that names nothing else.
fn names_of(packages: &[(String, PathBuf)], roots: &[PathBuf]) -> BTreeSet<String> {
    let mut names = BTreeSet::from_iter(packages.iter().map(|(name, _)| name.clone()));
    for root in roots {
        let mut ends = root.ancestors().skip(1).filter_map(|above| root.strip_prefix(above).ok());
        let is_unique = |end: &&Path| {
            !names.contains(&*end.to_string_lossy())
                && roots.iter().all(|other| other == root || !other.ends_with(end))
        };
        let end = ends.find(is_unique).unwrap_or(root);
        names.insert(end.to_string_lossy().into_owned());
    }
    names
}
