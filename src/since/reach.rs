//! Which packages the changed files reach. Where that is not known, they do.

use std::collections::{BTreeSet, HashMap};
use std::ops::Bound::{Included, Unbounded};
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use walkdir::WalkDir;

use super::changes::{Change, Changes};
use super::former::{self, Former, OTHER_MANIFESTS};
use crate::cache::Db;
use crate::engine::{History, Inspector, Roots, Scope, Variables};
use crate::package::{Graph, Package, PackageId};
use crate::system::Environment;
use crate::system::paths::is_within;
use crate::testing;
use crate::trace::{Aspect, Input, Places};
use crate::workspace::{self, Workspace, real};

/// Outside a package, these say which packages there are or how they are built.
const SETTING_NAMES: [&str; 6] =
    [".repos", "AMENT_IGNORE", "CATKIN_IGNORE", "COLCON_IGNORE", "colcon.pkg", "package.xml"];
const SETTING_ENDINGS: [&str; 3] = ["meta", "mixin", "repos"];
/// The tools of tests look for these in every folder above the package.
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
    /// The change of this file may have removed a dependency that cannot be named.
    Untraceable(PathBuf),
    /// No build or test has shown whether it reads this file, which is in no package.
    Unknown(PathBuf),
}

/// The packages that differ themselves, in build order, without those above them. What
/// their tests have used counts too, if `counts_tests`.
pub fn reached(
    changes: &Changes,
    workspace: &Workspace,
    graph: &Graph,
    environment: &Environment,
    counts_tests: bool,
) -> Vec<(PackageId, Cause)> {
    let changes = &changes.all;
    if changes.is_empty() {
        return Vec::new();
    }
    let formers = changes.iter().filter_map(|it| match &it.former {
        Some(Former::Manifest(manifest)) => Some((it.path.parent()?, &manifest.name)),
        _ => None,
    });
    let formers = HashMap::<_, _>::from_iter(formers);
    let homes = HashMap::<_, _>::from_iter(graph.ids().map(|id| (real(&graph[id].path), id)));
    let is_home = |folder: &Path| homes.contains_key(folder) || formers.contains_key(folder);
    let is_loose = |it: &&Change| !it.path.ancestors().any(is_home);
    let loose = Vec::from_iter(changes.iter().filter(is_loose));

    let files = workspace::settings_files(&workspace.root, environment);
    let files = Vec::from_iter(files.map(|file| real(&file)));
    let setting = changes.iter().find(|it| files.contains(&it.path));
    let setting = setting.or_else(|| loose.iter().copied().find(|it| is_setting(it)));
    let untraceable = changes.iter().find(|it| match &it.former {
        Some(Former::Manifest(manifest)) => {
            manifest.has_left_a_group(graph.find(&manifest.name).map(|id| &graph[id]))
        }
        Some(Former::OtherManifest(text)) => (it.path.parent().and_then(|it| homes.get(it)))
            .is_some_and(|&id| former::has_renamed(&graph[id], &it.path, text)),
        Some(Former::Reference) => is_loose(it),
        None => false,
    });
    let lost = formers.values().copied().filter(|name| graph.find(name).is_none());
    let lost = BTreeSet::from_iter(lost);

    let (index, db) = (Index::of(changes), Db::of(workspace));
    let outputs = workspace.all_output_folders();
    // A history has thousands of paths, nearly all of the system or of what builds made.
    let may_pass_a_link = |path: &Path| {
        is_within(path, &workspace.root) && !outputs.iter().any(|it| is_within(path, it))
    };
    let (inspector, variables) = (Inspector::new(), Variables::of(environment, &Roots::default()));
    // A build of an earlier commit says nothing of what this one's would use.
    let is_current = |package: &Package, mut history: History| {
        let places = Places {
            source: package.path.clone(),
            build: workspace.build_base().join(&package.name),
            install_base: workspace.install_base().to_owned(),
            private: Vec::new(),
        };
        let (inspector, places, outputs) = (&inspector, &places, &outputs);
        let scope =
            Scope { inspector, places, outputs, venv: None, caller: &variables, build: None };
        !history.check(&scope).iter().any(|it| it.aspect.is_on_disk())
    };
    let cause = |package: &Package| {
        if index.touches(package) {
            return Some(Cause::Sources);
        }
        if let Some(setting) = setting {
            return Some(Cause::Setting(setting.path.clone()));
        }
        if let Some(change) = untraceable {
            return Some(Cause::Untraceable(change.path.clone()));
        }
        let is_needed =
            |name: &&String| package.dependencies.iter().any(|it| it.name.as_str() == *name);
        if let Some(name) = lost.iter().copied().find(is_needed) {
            return Some(Cause::Lost(name.clone()));
        }
        let history = db.history(&package.name);
        let read = history.as_ref().and_then(|it| index.read_by(it.used_paths(), &may_pass_a_link));
        if let Some(path) = read.or_else(|| index.inherited_by(package)) {
            return Some(Cause::Reads(path.to_owned()));
        }
        let build = workspace.build_base().join(&package.name);
        let tested = counts_tests.then(|| testing::used_by_current_pass(&build, &workspace.root));
        let used = tested.iter().flatten().flatten().map(|it| (&it.input, it.is_missing));
        if let Some(path) = index.read_by(used, &may_pass_a_link) {
            return Some(Cause::Reads(path.to_owned()));
        }
        let file = &loose.first()?.path;
        let is_all_known = tested.is_none_or(|used| used.is_some())
            && db.record(&package.name).is_some_and(|it| it.is_installed && it.gaps.is_empty())
            && history.is_some_and(|it| is_current(package, it));
        (!is_all_known).then(|| Cause::Unknown(file.clone()))
    };
    let ids = Vec::from_iter(graph.ids());
    ids.into_par_iter().filter_map(|id| Some((id, cause(&graph[id])?))).collect()
}

/// What a package's tests may use outside its folder, as far as no run is needed to tell.
pub fn surroundings(package: &Package) -> impl Iterator<Item = PathBuf> {
    link_targets(package).chain(inherited(package))
}

fn link_targets(package: &Package) -> impl Iterator<Item = PathBuf> {
    let walk = WalkDir::new(&package.path).into_iter();
    let entries = walk.filter_entry(|it| it.file_name() != ".git").flatten();
    let links = entries.filter(|it| it.path_is_symlink());
    links.filter_map(|link| Some(real(&link.path().with_file_name(link.path().read_link().ok()?))))
}

fn inherited(package: &Package) -> Vec<PathBuf> {
    real(&package.path).ancestors().flat_map(|it| INHERITED.map(|name| it.join(name))).collect()
}

fn is_among(path: &Path, names: &[&str]) -> bool {
    names.iter().any(|name| path.ends_with(name))
}

fn is_setting(Change { path, .. }: &Change) -> bool {
    is_among(path, &SETTING_NAMES)
        || path.extension().is_some_and(|ending| SETTING_ENDINGS.iter().any(|it| ending == *it))
        || (is_among(path, &OTHER_MANIFESTS) && !path.exists())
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
        let own = [package.path.clone(), real(&package.path)];
        let mut places = own.into_iter().chain(link_targets(package));
        places.any(|it| self.at_or_above(&it).or_else(|| first_in(&self.paths, &it)).is_some())
    }

    fn inherited_by(&self, package: &Package) -> Option<&'a Path> {
        inherited(package).into_iter().find_map(|file| self.paths.get(&*file).copied())
    }

    /// A changed path that a build or tests have `used`, each input with whether it was missing.
    fn read_by<'u>(
        &self,
        mut used: impl Iterator<Item = (&'u Input, bool)>,
        may_pass_a_link: &dyn Fn(&Path) -> bool,
    ) -> Option<&'a Path> {
        used.find_map(|(input, is_missing)| {
            let sees_names = is_missing || input.aspect == Aspect::Names;
            let within = |path| sees_names.then(|| first_in(&self.came_or_went, path)).flatten();
            let real = may_pass_a_link(&input.path).then(|| real(&input.path));
            let mut names = [&input.path].into_iter().chain(&real);
            names.find_map(|it| self.at_or_above(it).or_else(|| within(it)))
        })
    }
}
