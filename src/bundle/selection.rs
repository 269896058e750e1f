//! Which packages it takes to run the named ones.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use crate::build::Overlay;
use crate::cache::Ledger;
use crate::engine::Content;
use crate::package::{Category, Graph, PackageId};
use crate::relocate::Linkage;
use crate::report::{Error, Result, printable};
use crate::system::read;

/// `named` and their run dependencies, every member of a group included, each with its ledger.
///
/// Many manifests declare a library that they link for the build only, and work as long as all of
/// the workspace is there. Such a library's package comes along too.
pub fn needed_to_run(
    overlay: &Overlay,
    graph: &Graph,
    named: &[PackageId],
    warnings: &mut Vec<Error>,
) -> Result<Vec<(PackageId, Ledger)>> {
    let mut built = BTreeMap::new();
    for id in graph.up_to(named) {
        let name = &graph[id].name;
        let ledger = overlay.db.ledger(name).ok_or_else(|| {
            Error::new(format_args!("there is no record of what package \"{name}\" installed"))
                .help(format_args!("run `devros build --force {name}`"))
        })?;
        built.insert(id, ledger);
    }
    let (mut chosen, mut names) = (BTreeSet::new(), HashSet::new());
    let (mut pending, mut wanted) = (named.to_vec(), Vec::new());
    loop {
        while let Some(id) = pending.pop() {
            if chosen.insert(id) {
                let declared = graph[id].dependency_names(Category::Run).into_iter();
                pending.extend(declared.filter_map(|name| graph.find(name.as_str())));
                names.extend(file_names(&built[&id]));
                wanted.extend(linked(overlay, &built[&id]).into_iter().map(|it| (id, it)));
            }
        }
        let Some((user, library)) = wanted.pop() else { break };
        let library = OsStr::from_bytes(&library);
        let has_it = |id: &PackageId| file_names(&built[id]).any(|it| it == library);
        if !names.contains(library)
            && let Some(owner) = graph.closure(user).into_iter().find(has_it)
        {
            pending.push(owner);
            let (user, owner) = (&graph[user], &graph[owner].name);
            let message = format!(
                "package \"{owner}\" is bundled too, because \"{}\" loads its {}",
                user.name,
                printable(library)
            );
            warnings.push(Error::new(message).help(format_args!(
                "add <exec_depend>{owner}</exec_depend> to {}",
                overlay.workspace.shown(&user.manifest)
            )));
        }
    }
    Ok(built.into_iter().filter(|(id, _)| chosen.contains(id)).collect())
}

fn file_names(ledger: &Ledger) -> impl Iterator<Item = &OsStr> {
    ledger.files.paths().filter_map(Path::file_name)
}

/// The libraries that a package's programs and libraries name.
fn linked(overlay: &Overlay, ledger: &Ledger) -> BTreeSet<Vec<u8>> {
    let may_link = |(path, content): &(&Path, Content)| {
        matches!(content, Content::Program(_)) || path.to_string_lossy().contains(".so")
    };
    let files = ledger.files.iter().filter(may_link);
    let files = files.filter_map(|(path, _)| read::open(&overlay.prefix.root().join(path)).ok());
    files.flat_map(|file| Linkage::of(file.file()).needed).collect()
}
