//! What gets left behind: links to files that are gone, and builds made in the wrong folder.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use super::finding::with_some;
use super::stack::{Stack, Tree};
use super::{Finding, Verdict};
use crate::exec::quoted;
use crate::package::Graph;
use crate::prefix::{LAYOUT_FILE, Layout};
use crate::report::{Error, count};
use crate::workspace::{Workspace, root};

/// What one walk over the sources finds.
#[derive(Default)]
pub struct Sources {
    /// Outside packages only: within one, such a link is the package's own business.
    dangling: Vec<PathBuf>,
    install_trees: Vec<PathBuf>,
}

impl Sources {
    pub fn walk(stack: &Stack, graph: Option<&Graph>) -> Self {
        let (workspace, mut found) = (&stack.overlay.workspace, Self::default());
        let packages: HashSet<&Path> =
            graph.iter().flat_map(|graph| graph.ids().map(|id| graph[id].path.as_path())).collect();
        let is_in_package = |path: &Path| path.ancestors().any(|it| packages.contains(it));
        let underlays = stack.overlay.underlays.iter().cloned();
        let mut closed: HashSet<PathBuf> =
            (workspace.all_output_folders().into_iter().chain(underlays))
                .filter_map(|folder| folder.canonicalize().ok())
                .collect();
        let mut pending = workspace.base_paths();
        pending.extend_from_slice(&workspace.settings.workspace.paths);
        while let Some(folder) = pending.pop() {
            let is_new = folder.canonicalize().is_ok_and(|real| closed.insert(real));
            // A folder with settings of its own is a workspace on purpose.
            if !is_new || (folder != workspace.root && root::has_settings(&folder)) {
                continue;
            }
            if folder.join(LAYOUT_FILE).exists() {
                found.install_trees.push(folder);
                continue;
            }
            if folder.join("COLCON_IGNORE").exists() {
                continue;
            }
            for entry in folder.read_dir().into_iter().flatten().flatten() {
                let (path, Ok(kind)) = (entry.path(), entry.file_type()) else { continue };
                if entry.file_name().as_encoded_bytes().starts_with(b".") || kind.is_file() {
                    continue;
                }
                if kind.is_dir() || packages.contains(path.as_path()) {
                    pending.push(path);
                } else if !is_in_package(&path) {
                    if path.exists() { &mut pending } else { &mut found.dangling }.push(path);
                }
            }
        }
        found.dangling.sort();
        found.install_trees.sort();
        found
    }
}

pub fn links(stack: &Stack, sources: &Sources) -> Verdict {
    let workspace = &stack.overlay.workspace;
    let finding = |place: &str, links: &[PathBuf], help: &str| {
        let describe = |link: &PathBuf| {
            let target = link.read_link().unwrap_or_default();
            format!("{} -> {}", workspace.shown(link), workspace.shown(&target))
        };
        let problem =
            Error::new(format_args!("{} in {place}", count(links.len(), "dangling link")));
        let problem = with_some(problem, &Vec::from_iter(links.iter().map(describe)));
        (!links.is_empty()).then(|| Finding::warning(problem.help(help)))
    };
    // A distribution's links are its package manager's to keep.
    let built = stack.trees().filter(|tree| tree.prefix.layout() != Layout::Ament);
    let in_trees = built.filter_map(|tree| {
        let help = if stack.is_own(tree) {
            "run `devros build`; if they stay, start over with `devros clean && devros build`"
        } else {
            "restore what they point to, or build that workspace again from clean"
        };
        finding(&workspace.shown(tree.prefix.root()).to_string(), &dangling_in(tree), help)
    });
    let help = "a package that was linked in there is not built: mend the link, or remove it";
    Verdict::of(in_trees.chain(finding("the sources", &sources.dangling, help)), "none dangles")
}

fn dangling_in(tree: &Tree) -> Vec<PathBuf> {
    let entries = WalkDir::new(tree.prefix.root()).sort_by_file_name().into_iter().flatten();
    let is_dangling = |entry: &DirEntry| entry.path_is_symlink() && !entry.path().exists();
    entries.filter(is_dangling).map(DirEntry::into_path).collect()
}

pub fn strays(workspace: &Workspace, sources: &Sources) -> Verdict {
    let finding = |install: &PathBuf| {
        // A folder of such a name is output only if it has the marker that a build leaves.
        let beside = ["build", "log"].map(|name| install.with_file_name(name));
        let outputs = beside.iter().filter(|folder| {
            folder.join("COLCON_IGNORE").exists()
                && !workspace.all_output_folders().contains(folder)
        });
        let folders: Vec<_> = [install].into_iter().chain(outputs).map(quoted).collect();
        let message = format!("{} is an install tree among the sources", workspace.shown(install));
        let problem = Error::new(message)
            .note("a build in the wrong folder leaves one, and sourcing it runs stale code")
            .help(format_args!(
                "if it holds nothing of yours, run `rm -r -- {}`",
                folders.join(" ")
            ));
        Finding::warning(problem)
    };
    Verdict::of(sources.install_trees.iter().map(finding), "no install tree among the sources")
}
