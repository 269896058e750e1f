//! The programs that an installed package has.

use std::collections::BTreeMap;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use crate::cache::Db;
use crate::env;
use crate::package::PackageName;
use crate::prefix::{Layout, Prefix};
use crate::report::{Error, Result, did_you_mean};
use crate::tools::is_library;
use crate::workspace::Workspace;

/// Folders below `lib/PACKAGE`.
const DEEPEST: usize = 8;

pub struct Programs {
    package: PackageName,
    by_name: BTreeMap<String, PathBuf>,
}

impl Programs {
    /// From the topmost tree that has the package. Runs nothing.
    pub fn of(workspace: &Workspace, package: &PackageName) -> Result<Self> {
        let below = env::underlays(workspace)?.into_iter().rev().map(|underlay| underlay.root);
        let mut known = Vec::new();
        for root in [workspace.install_base().to_owned()].into_iter().chain(below) {
            let Some(tree) = Prefix::open(&root)? else { continue };
            let installed = tree.readable_packages(&mut Vec::new());
            if installed.contains_key(package) {
                let files = candidates(workspace, &tree, package).filter(|it| is_program(it));
                let named = files.filter_map(|it| Some((it.file_name()?.to_str()?.into(), it)));
                let mut by_name = BTreeMap::new();
                named.for_each(|(name, file)| _ = by_name.entry(name).or_insert(file));
                return Ok(Self { package: package.clone(), by_name });
            }
            known.extend(installed.into_keys());
        }
        let help = did_you_mean(package.as_str(), known.iter().map(PackageName::as_str));
        Err(Error::new(format_args!("no package {:?} is installed", package.as_str()))
            .help(help.as_deref().unwrap_or("check the name, or build the package first")))
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.by_name.keys().map(String::as_str)
    }

    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.by_name.values().map(PathBuf::as_path)
    }

    /// The one with this name, or the only one.
    pub fn choose(&self, name: Option<&str>) -> Result<&Path> {
        let (package, mut all) = (&self.package, self.by_name.values());
        let listing = |message| self.names().fold(Error::new(message), Error::note);
        let example = |name| format!("name one, as in `devros run {package} {name}`");
        match (name, self.names().next()) {
            (_, None) => Err(Error::new(format_args!("package \"{package}\" has no programs"))
                .help(format_args!("install them into lib/{package} or bin"))),
            (None, Some(first)) => all.next().filter(|_| all.len() == 0).ok_or_else(|| {
                listing(format!("package \"{package}\" has several programs:")).help(example(first))
            }),
            (Some(name), Some(first)) => self.by_name.get(name).ok_or_else(|| {
                listing(format!("package \"{package}\" has no program {name:?}, only:"))
                    .help(did_you_mean(name, self.names()).unwrap_or_else(|| example(first)))
            }),
        }
        .map(PathBuf::as_path)
    }
}

/// What `ros2 run` finds, and then the package's part of `bin/`, where that can be told.
fn candidates(
    workspace: &Workspace,
    tree: &Prefix,
    package: &PackageName,
) -> impl Iterator<Item = PathBuf> + use<> {
    let under = |folder: PathBuf, depth| {
        let walk = WalkDir::new(folder).min_depth(1).max_depth(depth).follow_links(true);
        let walk = walk.sort_by_key(|it| (it.file_type().is_dir(), it.file_name().to_owned()));
        let is_shown =
            |it: &walkdir::DirEntry| !it.file_name().as_encoded_bytes().starts_with(b".");
        walk.into_iter().filter_entry(is_shown).flatten().map(walkdir::DirEntry::into_path)
    };
    let (folder, is_isolated) = (tree.folder(package), tree.layout() == Layout::Isolated);
    let is_own_tree = tree.root() == workspace.install_base();
    let ledger = (is_own_tree && !is_isolated).then(|| Db::of(workspace).ledger(package)).flatten();
    let is_its = move |file: &PathBuf| {
        let in_tree = Path::new("bin").join(file.file_name().unwrap_or_default());
        is_isolated || ledger.as_ref().is_some_and(|ledger| ledger.files.contains(&in_tree))
    };
    under(folder.join("lib").join(package), DEEPEST)
        .chain(under(folder.join("bin"), 1).filter(is_its))
}

fn is_program(file: &Path) -> bool {
    !is_library(file)
        && file.metadata().is_ok_and(|it| it.is_file() && it.permissions().mode() & 0o111 != 0)
}
