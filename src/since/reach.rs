//! Which packages the changed files reach. Where that is not known, they do.

use std::collections::{BTreeSet, HashSet};
use std::ops::Bound::{Included, Unbounded};
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use walkdir::WalkDir;

use super::changes::{Change, Changes};
use crate::cache::Db;
use crate::observe::Aspect;
use crate::package::{Graph, Package, PackageId};
use crate::system::Environment;
use crate::system::paths::is_within;
use crate::workspace::{self, Workspace, real};

/// Outside a package, these say which packages there are or how they are built.
const SETTING_NAMES: [&str; 5] =
    ["AMENT_IGNORE", "CATKIN_IGNORE", "COLCON_IGNORE", "colcon.pkg", "package.xml"];
const SETTING_ENDINGS: [&str; 3] = ["meta", "mixin", "repos"];
/// Where one of these has gone, a package of unknown name may have.
const OTHER_MANIFESTS: [&str; 3] = ["CMakeLists.txt", "pyproject.toml", "setup.py"];
/// Tests are not watched, and their tools look for these in every folder above the package.
const INHERITED: [&str; 8] = [
    ".clang-format",
    ".clang-tidy",
    ".flake8",
    "conftest.py",
    "pyproject.toml",
    "pytest.ini",
    "setup.cfg",
    "tox.ini",
];

/// Why a package counts as changed.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cause {
    Sources,
    Reads(PathBuf),
    /// It depends on a package that the change removes.
    Lost(String),
    Setting(PathBuf),
    /// No build has shown whether it reads this file, which is in no package.
    Unknown(PathBuf),
}

/// A package as the revision had it.
struct Former<'a> {
    folder: &'a Path,
    name: String,
    is_in_group: bool,
}

/// The packages that differ themselves, in build order, without those above them.
pub fn reached(
    changes: &Changes,
    workspace: &Workspace,
    graph: &Graph,
    environment: &Environment,
) -> Vec<(PackageId, Cause)> {
    let changes = &changes.all;
    if changes.is_empty() {
        return Vec::new();
    }
    let formers = Vec::from_iter(changes.iter().filter_map(former));
    let mut homes = HashSet::<_>::from_iter(graph.ids().map(|id| real(&graph[id].path)));
    // Who depended on a group's member is not written in any manifest.
    let is_traceable = |it: &&Former| !it.is_in_group || graph.find(&it.name).is_some();
    homes.extend(formers.iter().filter(is_traceable).map(|it| it.folder.to_owned()));
    let is_loose = |it: &&Change| !it.path.ancestors().any(|folder| homes.contains(folder));
    let loose = Vec::from_iter(changes.iter().filter(is_loose));

    let files = workspace::settings_files(&workspace.root, environment);
    let files = Vec::from_iter(files.map(|file| real(&file)));
    let setting = changes.iter().find(|it| files.contains(&it.path));
    let setting = setting.or_else(|| loose.iter().copied().find(|it| is_setting(it)));

    let (index, db) = (Index::of(changes), Db::of(workspace));
    let outputs = workspace.all_output_folders();
    // A history has thousands of paths, nearly all of the system or of what builds made.
    let may_pass_a_link = |path: &Path| {
        is_within(path, &workspace.root) && !outputs.iter().any(|it| is_within(path, it))
    };
    let cause = |package: &Package| {
        if index.touches(package) {
            return Some(Cause::Sources);
        }
        if let Some(setting) = setting {
            return Some(Cause::Setting(setting.path.clone()));
        }
        let lost = formers.iter().map(|it| &it.name).filter(|name| graph.find(name).is_none());
        let is_needed =
            |name: &&String| package.dependencies.iter().any(|it| it.name.as_str() == *name);
        if let Some(name) = lost.into_iter().find(is_needed) {
            return Some(Cause::Lost(name.clone()));
        }
        let (read, is_all_known) = index.read_by(package, &db, &may_pass_a_link);
        let unknown = loose.first().filter(|_| !is_all_known);
        (read.or_else(|| index.inherited_by(package)).map(|path| Cause::Reads(path.to_owned())))
            .or_else(|| unknown.map(|it| Cause::Unknown(it.path.clone())))
    };
    let ids = Vec::from_iter(graph.ids());
    ids.into_par_iter().filter_map(|id| Some((id, cause(&graph[id])?))).collect()
}

fn is_among(path: &Path, names: &[&str]) -> bool {
    names.iter().any(|name| path.ends_with(name))
}

fn is_setting(Change { path, .. }: &Change) -> bool {
    is_among(path, &SETTING_NAMES)
        || path.extension().is_some_and(|ending| SETTING_ENDINGS.iter().any(|it| ending == *it))
        || (is_among(path, &OTHER_MANIFESTS) && !path.exists())
}

fn former(change: &Change) -> Option<Former<'_>> {
    let text = encoding_rs::UTF_8.decode(change.former_manifest.as_ref()?).0;
    let name = text.split_once("<name>")?.1.split_once("</name>")?.0.trim().to_owned();
    let is_in_group = text.contains("<member_of_group");
    Some(Former { folder: change.path.parent()?, name, is_in_group })
}

/// The changed paths, for asking about many others.
struct Index<'a> {
    paths: BTreeSet<&'a Path>,
    /// Those that a listing of their folder shows.
    came_or_went: BTreeSet<&'a Path>,
}

fn first_in<'a>(paths: &BTreeSet<&'a Path>, folder: &Path) -> Option<&'a Path> {
    let next = paths.range::<Path, _>((Included(folder), Unbounded)).next();
    next.copied().filter(|path| path.starts_with(folder))
}

impl<'a> Index<'a> {
    fn of(changes: &'a [Change]) -> Self {
        let paths = |all| changes.iter().filter(move |it| all || it.came_or_went);
        let [paths, came_or_went] =
            [true, false].map(|all| paths(all).map(|it| &*it.path).collect());
        Self { paths, came_or_went }
    }

    fn at_or_above(&self, path: &Path) -> Option<&'a Path> {
        path.ancestors().find_map(|it| self.paths.get(it).copied())
    }

    /// Whether anything differs in its folder, or where a link in there leads.
    fn touches(&self, package: &Package) -> bool {
        let walk = WalkDir::new(&package.path).into_iter();
        let links = walk.filter_entry(|it| it.file_name() != ".git").flatten();
        let targets = links.filter(|it| it.path_is_symlink()).filter_map(|link| {
            Some(real(&link.path().with_file_name(link.path().read_link().ok()?)))
        });
        let mut places = [package.path.clone(), real(&package.path)].into_iter().chain(targets);
        places.any(|it| self.at_or_above(&it).or_else(|| first_in(&self.paths, &it)).is_some())
    }

    fn inherited_by(&self, package: &Package) -> Option<&'a Path> {
        let folder = real(&package.path);
        let files = folder.ancestors().flat_map(|it| INHERITED.map(|name| it.join(name)));
        files.into_iter().find_map(|file| self.paths.get(&*file).copied())
    }

    /// A changed path that the package's last build used, and whether all that it used is known.
    fn read_by(
        &self,
        package: &Package,
        db: &Db,
        may_pass_a_link: &dyn Fn(&Path) -> bool,
    ) -> (Option<&'a Path>, bool) {
        let Some((record, history)) = db.record(&package.name).zip(db.history(&package.name))
        else {
            return (None, false);
        };
        let read = history.used_paths().find_map(|(input, is_missing)| {
            let sees_names = is_missing || input.aspect == Aspect::Names;
            let within = |path| sees_names.then(|| first_in(&self.came_or_went, path)).flatten();
            let real = may_pass_a_link(&input.path).then(|| real(&input.path));
            let mut names = [&input.path].into_iter().chain(&real);
            names.find_map(|it| self.at_or_above(it).or_else(|| within(it)))
        });
        (read, record.is_installed && record.gaps.is_empty())
    }
}
