//! All that differs from a revision, in every repository of a workspace.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use walkdir::WalkDir;

use super::Revision;
use super::former::{Former, Manifest, OTHER_MANIFESTS};
use super::git::{self, Repository};
use crate::package::{self, Graph, Package};
use crate::report::{Error, Result, listed};
use crate::system::Environment;
use crate::workspace::{Workspace, real};

pub struct Change {
    /// Real. A folder stands for everything in it.
    pub path: PathBuf,
    /// Whether it is new or gone, and not only edited.
    pub came_or_went: bool,
    pub former: Option<Former>,
}

impl Change {
    fn new(path: PathBuf) -> Self {
        Self { path, came_or_went: true, former: None }
    }
}

pub struct Changes {
    pub(super) all: Vec<Change>,
    /// About what could not be compared, and so counts as changed.
    pub warnings: Vec<Error>,
}

enum Comparison {
    /// With the place of the revision that the repository has.
    Made(usize, Vec<Change>),
    Impossible(Error),
}

impl Changes {
    /// Each repository is compared with the first of `revisions` that it has.
    pub fn since(
        revisions: &[Revision],
        workspace: &Workspace,
        graph: &Graph,
        environment: &Environment,
    ) -> Result<Self> {
        let root = &*workspace.root;
        let (tops, untracked) = repositories(root, graph, environment)?;
        let open = |top| Repository { top, environment };
        let comparisons: Result<Vec<_>> =
            tops.par_iter().map(|top| compare(open(top), revisions, root)).collect();

        let (mut all, mut failures, mut is_first_used) = (Vec::new(), Vec::new(), false);
        for (top, comparison) in tops.iter().zip(comparisons?) {
            match comparison {
                Comparison::Made(at, changes) => {
                    is_first_used |= at == 0;
                    all.extend(changes);
                }
                Comparison::Impossible(error) => failures.push((top, error)),
            }
        }
        if !is_first_used {
            let Some(top) = tops.first() else {
                return Err(Error::in_file(root, "no package here is in a git repository")
                    .help("leave out --since"));
            };
            return Err(match failures.into_iter().next() {
                Some((_, error)) => error,
                None => unknown(open(top), &revisions[0], root)?,
            });
        }
        // One repository's word on another inside it, or on what builds made, is of no account.
        let outputs = Vec::from_iter(workspace.all_output_folders().iter().map(|it| real(it)));
        all.retain(|it| {
            !tops.contains(&it.path) && !outputs.iter().any(|output| it.path.starts_with(output))
        });

        let mut warnings = Vec::new();
        if let Some((_, error)) = failures.first() {
            let names = Vec::from_iter(failures.iter().map(|(top, _)| workspace.shown(top)));
            warnings.push(error.clone().note(format_args!(
                "so everything in {} counts as changed; a second --since REV would stand in there",
                listed(&names)
            )));
        }
        if !untracked.is_empty() {
            let names = listed(&Vec::from_iter(untracked.iter().map(|it| &it.name)));
            let message = format!("git tracks no file of these, so they count as changed: {names}");
            warnings.push(Error::new(message));
        }
        all.extend(failures.into_iter().map(|(top, _)| Change::new(top.clone())));
        all.extend(untracked.iter().map(|package| Change::new(real(&package.path))));
        Ok(Self { all, warnings })
    }
}

/// The tops of the repositories to compare, and the packages that none of them tracks.
fn repositories<'a>(
    root: &Path,
    graph: &'a Graph,
    environment: &Environment,
) -> Result<(Vec<PathBuf>, Vec<&'a Package>)> {
    let sources = Vec::from_iter(graph.ids().map(|id| (real(&graph[id].path), &graph[id])));
    let beside = beside_packages(root, graph);
    let folders = sources.iter().map(|(path, _)| path).chain(&beside);
    let holders = BTreeSet::from_iter(folders.filter_map(|path| git::top_of(path)));
    let candidates = BTreeSet::from_iter(holders.iter().copied().chain(git::top_of(root)));
    let examine = |&top: &&Path| -> Result<_> {
        let tracked = Repository { top, environment }.tracked()?;
        // A repository of the home folder may hold the workspace and know nothing of it.
        let counts = holders.contains(top) || tracked.iter().any(|file| file.starts_with(root));
        Ok((counts.then(|| outermost(top, root, environment)).transpose()?, tracked))
    };
    let examined: Vec<_> = candidates.par_iter().map(examine).collect::<Result<_>>()?;
    let (tops, tracked): (BTreeSet<_>, Vec<_>) = examined.into_iter().unzip();
    let tracked = BTreeSet::from_iter(tracked.into_iter().flatten());
    let is_tracked = |folder: &PathBuf| {
        tracked.range::<PathBuf, _>(folder..).next().is_some_and(|file| file.starts_with(folder))
    };
    let untracked = sources.iter().filter(|(path, _)| !is_tracked(path)).map(|it| it.1);
    Ok((tops.into_iter().flatten().collect(), untracked.collect()))
}

/// The repositories under `src/`. One without a package may have files that builds read, or may
/// have lost its last package.
fn beside_packages(root: &Path, graph: &Graph) -> Vec<PathBuf> {
    let packages = BTreeSet::from_iter(graph.ids().map(|id| &*graph[id].path));
    let is_searched = |folder: &Path| {
        package::may_be_source(folder, &[])
            && !packages.contains(folder)
            && !folder.join("COLCON_IGNORE").exists()
    };
    let walk = WalkDir::new(root.join("src")).follow_links(true).into_iter();
    let folders = walk.filter_entry(|it| it.file_type().is_dir() && is_searched(it.path()));
    let tops = folders.flatten().filter(|it| it.path().join(".git").exists());
    tops.map(|it| real(it.path())).collect()
}

/// A submodule in the workspace has no revision of its own: its superproject says where it was.
fn outermost(top: &Path, root: &Path, environment: &Environment) -> Result<PathBuf> {
    if top.starts_with(root)
        && top != root
        && let Some(above) = (Repository { top, environment }).superproject()?
    {
        return outermost(&above, root, environment);
    }
    Ok(top.to_owned())
}

fn compare(repository: Repository, revisions: &[Revision], root: &Path) -> Result<Comparison> {
    for (at, revision) in revisions.iter().enumerate() {
        let Some(commit) = repository.commit(&revision.to_string())? else { continue };
        return Ok(match repository.merge_base(&commit)? {
            Some(base) => Comparison::Made(at, changes_in(repository, &base)?),
            None => {
                let cause = format!("HEAD has no commit in common with \"{revision}\"");
                let help = repository.help_with(revision, root)?;
                Comparison::Impossible(Error::in_file(repository.top, cause).help(help))
            }
        });
    }
    unknown(repository, &revisions[0], root).map(Comparison::Impossible)
}

fn unknown(repository: Repository, revision: &Revision, root: &Path) -> Result<Error> {
    let cause = format!("this repository has no revision \"{revision}\"");
    Ok(Error::in_file(repository.top, cause).help(repository.help_with(revision, root)?))
}

fn changes_in(repository: Repository, base: &str) -> Result<Vec<Change>> {
    let mut changes = Vec::from_iter(repository.untracked()?.into_iter().map(Change::new));
    for difference in repository.differences(base)? {
        let path = repository.top.join(&difference.path);
        let inner = Repository { top: &path, ..repository };
        match &difference.former {
            Some(commit) if difference.is_submodule => {
                let has_it = git::top_of(&path) == Some(&path) && inner.commit(commit)?.is_some();
                let whole = || vec![Change::new(path.clone())];
                changes.extend(if has_it { changes_in(inner, commit)? } else { whole() });
            }
            Some(blob) => {
                let former = if difference.was_reference {
                    (!path.is_file()).then_some(Former::Reference)
                } else {
                    former_manifest(repository, &path, blob)?
                };
                changes.push(Change { path, came_or_went: difference.is_gone, former });
            }
            None => changes.push(Change::new(path)),
        }
    }
    Ok(changes)
}

fn former_manifest(repository: Repository, path: &Path, blob: &str) -> Result<Option<Former>> {
    let is_other = || {
        OTHER_MANIFESTS.iter().any(|name| path.ends_with(name))
            && !path.with_file_name("package.xml").exists()
    };
    Ok(if path.ends_with("package.xml") {
        Manifest::parse(&repository.blob(blob)?, path).map(Former::Manifest)
    } else {
        is_other().then(|| repository.blob(blob)).transpose()?.map(Former::OtherManifest)
    })
}
