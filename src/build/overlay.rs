//! The workspace as builds see it: its tree, its underlays, and each package's environment.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::AtomicBool;

use super::install::scan::InstallScan;
use super::job::dependency_plans::DependencyPlans;
use super::job::folder::PRIVATE;
use super::plan::script_values::ScriptValues;
use super::plan::tools::Tools;
use super::types::Shared;
use super::types::cmake;
use super::{Context, Request, instrument};
use crate::cache::{Assessment, Db};
use crate::engine::{Digest, Inspector, Roots, Scope, Variables};
use crate::env::{self, Applied, Plan, Problem, ScriptRunner, Secrets, Supplements};
use crate::package::{Graph, Package, PackageId, PackageName};
use crate::prefix::{Layout, Prefix, Underlay};
use crate::report::Result;
use crate::shell::Shell;
use crate::store::{self, Store};
use crate::system::read::{self, Limit};
use crate::system::{Environment, locked, mark};
use crate::tools;
use crate::trace::Places;
use crate::workspace::{CHOICES_VARIABLE, PROFILE_VARIABLE, Profile, Workspace};

pub struct Overlay {
    pub workspace: Workspace,
    pub prefix: Prefix,
    pub db: Db,
    /// Deepest first.
    pub underlays: Vec<PathBuf>,
    /// The caller's environment, less this workspace.
    pub caller: Environment,
    /// What the conda environment and the underlays do to the environment.
    pub(super) below: Plan,
    /// What the settings do to it.
    pub(super) settings: Plan,
    /// The variables that it gives a secret.
    pub secrets: Secrets,
    pub(super) script_values: ScriptValues,
    /// The caller's with the underlays and settings. It is what manifests' conditions see.
    pub outline: Environment,
    /// Those of the outline, but the same whether or not the underlays were sourced.
    variables: Variables,
    pub roots: Roots,
    /// Whether a package has given up a file that another installs with other contents.
    pub(super) has_orphans: AtomicBool,
    pub store: Option<Store>,
    pub(super) tools: Tools,
    /// The output folders, which are never sources.
    pub(super) outputs: Vec<PathBuf>,
    dependency_plans: Mutex<DependencyPlans>,
    shared: Shared,
}

impl Overlay {
    /// `shell` is the calling shell's environment, and `unhooked` the same with any activation
    /// taken back. The user has `overridden` some of its variables, and `sourced` some trees. Reads
    /// only, but for running scripts; [`Self::preflight`] says whether it is fit to build in.
    pub fn open(
        workspace: Workspace,
        shell: &Environment,
        unhooked: &Environment,
        overridden: &[&OsStr],
        sourced: Vec<PathBuf>,
    ) -> Result<Self> {
        let existing = Prefix::open(workspace.install_base())?;
        let others = workspace.other_trees();
        let chain = underlays(&workspace, &others, sourced)?;
        let underlays: Vec<_> = chain.iter().map(|underlay| underlay.root.clone()).collect();
        let mut caller = without_tree(unhooked, workspace.install_base(), workspace.build_base());
        for other in others.iter().filter(|it| it.is_active_in(unhooked)) {
            caller = without_tree(&caller, &other.install_base, &other.build_base);
        }
        // Profiles that share a tree must look alike to its builds.
        caller.remove(PROFILE_VARIABLE);
        caller.remove(CHOICES_VARIABLE);
        let secrets = store::secret_variables(&workspace.settings.store.remote);
        for secret in secrets.chain([store::KEY_VARIABLE]) {
            caller.remove(secret);
        }
        let mut below = Plan::of_conda(&workspace);
        below.extend(&Plan::of_underlays(&chain, Shell::Sh));
        let mut settings = Plan::of_settings(&workspace, &Supplements::of(&workspace, &chain));
        below.hold(overridden.iter().copied());
        settings.hold(overridden.iter().copied());
        let script_values =
            ScriptValues::of(&below, &workspace, &caller, &mut script_runner(&workspace));
        let mut outline = below.apply_without_scripts(caller.clone());
        script_values.fill_in(&mut outline);
        // A default gives way to the caller alone.
        for name in settings.defaults() {
            outline.assign(name, caller.get(name));
        }
        // Nothing but running them says what the workspace's scripts set today.
        let Applied { environment: mut outline, secrets, .. } =
            settings.apply(outline, &mut script_runner(&workspace));
        instrument::add_flags(&workspace.settings.build.instrument, &mut outline);
        let sourced = underlays.iter().chain(&workspace.settings.workspace.conda);
        let ordered = in_fixed_order(&outline, &below, &Vec::from_iter(sourced.map(AsRef::as_ref)));
        let wanted = if workspace.settings.build.merge_install == Some(true) {
            Layout::Merged
        } else {
            Layout::Isolated
        };
        let named = [
            ("workspace", &*workspace.root),
            ("build", workspace.build_base()),
            ("install", workspace.install_base()),
        ];
        let roots = Roots::new(named.map(|(name, folder)| (name.to_owned(), folder)));
        Ok(Self {
            prefix: existing.unwrap_or_else(|| Prefix::new(workspace.install_base(), wanted)),
            db: Db::of(&workspace),
            variables: Variables::of(&ordered, &roots),
            roots,
            has_orphans: AtomicBool::new(false),
            outputs: workspace.all_output_folders(),
            store: Store::of(&workspace, shell),
            tools: Tools::default(),
            dependency_plans: Mutex::default(),
            shared: Shared::default(),
            workspace,
            underlays,
            caller,
            below,
            settings,
            secrets,
            outline,
            script_values,
        })
    }

    /// The underlays that can be opened, deepest first.
    pub fn underlay_trees(&self) -> impl DoubleEndedIterator<Item = Prefix> {
        self.underlays.iter().filter_map(|root| Prefix::open(root).ok().flatten())
    }

    pub fn underlay_packages(&self) -> HashSet<PackageName> {
        let installed = self.underlay_trees().map(|tree| tree.readable_packages(&mut Vec::new()));
        installed.flat_map(|packages| packages.into_keys()).collect()
    }

    pub fn context<'a>(&'a self, package: &'a Package, request: &'a Request) -> Context<'a> {
        Context {
            workspace: &self.workspace,
            request,
            package,
            build: self.workspace.build_base().join(&package.name),
            prefix: self.prefix.folder(&package.name),
            environment: &self.outline,
            shared: &self.shared,
        }
    }

    pub fn places(&self, context: &Context) -> Places {
        let in_build = [
            PRIVATE,
            mark::FILE,
            cmake::state_files::ARGUMENTS,
            "colcon_build.rc",
            "colcon_test.rc",
        ];
        let workspace = &self.workspace;
        let shared = [workspace.log_base(), workspace.state_dir(), &workspace.sanitizer_folder()]
            .map(Path::to_owned);
        Places {
            source: context.package.path.clone(),
            build: context.build.clone(),
            install_base: self.prefix.root().to_owned(),
            private: in_build
                .map(|name| context.build.join(name))
                .into_iter()
                .chain(shared)
                .collect(),
        }
    }

    pub fn scope<'a>(&'a self, places: &'a Places, inspector: &'a Inspector) -> Scope<'a> {
        let (outputs, venv) = (&self.outputs, self.workspace.settings.workspace.venv.as_deref());
        Scope { inspector, places, outputs, venv, caller: &self.variables, build: None }
    }

    pub(super) fn assess(&self, context: &Context, inspector: &Inspector) -> Assessment {
        Assessment::of(
            &context.package.name,
            &self.db,
            &self.scope(&self.places(context), inspector),
        )
    }

    /// The digest of what an installed package does to the environment.
    pub(super) fn hooks_of(&self, package: &PackageName) -> Digest {
        let plan = Plan::of_package(&self.prefix, package, Shell::Sh);
        let effect = plan.apply_without_scripts(Environment::default());
        let values =
            effect.iter().flat_map(|(name, value)| [name, value]).map(|it| self.roots.portable(it));
        let scripts = plan.scripts().map(|script| read::or_empty(&script.path, Limit(16)));
        Digest::of(values.chain(scripts.map(|text| self.roots.portable(OsStr::from_bytes(&text)))))
    }

    pub(super) fn install_scan<'a>(&'a self, context: &'a Context) -> InstallScan<'a> {
        InstallScan { name: &context.package.name, build: &context.build, tree: &self.prefix }
    }

    pub fn is_installed(&self, package: &PackageName) -> bool {
        self.prefix.index_file(package).exists()
    }

    /// The environment in which to build on `packages` and all that they need, which are finished.
    pub fn environment(&self, graph: &Graph, packages: &[PackageId]) -> Result<Environment> {
        let mut plan = self.below.clone();
        locked(&self.dependency_plans).add_to(&mut plan, &self.prefix, graph, packages);
        plan.extend(&self.settings);
        plan.hold(self.below.held().union(self.settings.held()).map(AsRef::as_ref));
        let applied = plan.apply(self.caller.clone(), &mut script_runner(&self.workspace));
        first_fatal(applied.problems.iter())?;
        let mut environment = applied.environment;
        instrument::add_flags(&self.workspace.settings.build.instrument, &mut environment);
        let prefixes = prefixes_for_cmake(&environment);
        environment.set_entries("CMAKE_PREFIX_PATH", &prefixes);
        // Python would write into the sources of whatever it imports through a link.
        environment.set("PYTHONDONTWRITEBYTECODE", "1");
        // It would send the files anywhere but into the install tree.
        environment.remove("DESTDIR");
        tools::steer_launchers(&mut environment);
        env::check_size(&environment)?;
        Ok(environment)
    }
}

/// The outline with the underlays' entries first in each list. Sourcing an underlay leaves an entry
/// where it already was, and that order must not make two shells differ.
fn in_fixed_order(outline: &Environment, below: &Plan, roots: &[&Path]) -> Environment {
    let mut ordered = env::without(outline, roots);
    for (name, value) in below.apply_without_scripts(Environment::default()).iter() {
        let both =
            Vec::from_iter([value].into_iter().chain(ordered.get(name))).join(OsStr::new(":"));
        ordered.set(name, both);
    }
    ordered.set_entries("CMAKE_PREFIX_PATH", &prefixes_for_cmake(&ordered));
    ordered
}

fn script_runner(workspace: &Workspace) -> ScriptRunner {
    // Many of conda's `.sh` scripts were only ever tried in bash, and so were a team's.
    let settings = &workspace.settings.workspace;
    let shell = if settings.conda.is_none() && settings.scripts.is_empty() {
        Shell::Sh
    } else {
        Shell::Bash
    };
    ScriptRunner::new(shell, &workspace.settings.hook)
}

pub(super) fn first_fatal<'a>(mut problems: impl Iterator<Item = &'a Problem>) -> Result<()> {
    problems.find(|problem| problem.is_fatal()).map_or(Ok(()), |problem| Err(problem.error.clone()))
}

/// The underlays that the settings name, or else those that the shell has sourced. If the shell has
/// none but those that the tree has recorded, the recorded ones are kept. So a build from a shell
/// with nothing sourced keeps its underlays, and one from a shell with another distribution
/// switches.
fn underlays(
    workspace: &Workspace,
    others: &[Profile],
    mut carried: Vec<PathBuf>,
) -> Result<Vec<Underlay>> {
    let known = env::underlays(workspace)?;
    if workspace.settings.workspace.underlays.is_some() {
        return Ok(known);
    }
    let own = workspace.install_base();
    let is_own = |root: &Path| {
        root == own
            || workspace.was_a_profiles_tree(root)
            || others.iter().any(|it| mark::is_same(&it.install_base, root))
    };
    let is_overlay = |root: &Path| {
        let chain =
            Prefix::open(root).ok().flatten().and_then(|tree| tree.recorded_underlays().ok());
        chain.is_some_and(|chain| chain.iter().any(|underlay| is_own(&underlay.root)))
    };
    carried.retain(|root| !is_own(root) && !is_overlay(root));
    let adds_nothing =
        carried.iter().all(|root| known.iter().any(|underlay| underlay.root == *root));
    let is_whole = carried.is_empty() || known.iter().all(|underlay| underlay.root.exists());
    let carried = carried.into_iter().map(Into::into).collect();
    Ok(if adds_nothing && is_whole { known } else { env::on_conda(workspace, carried) })
}

fn without_tree(environment: &Environment, install: &Path, build: &Path) -> Environment {
    let mut rest = env::without(environment, &[install, build]);
    let was_sourced = rest.get("COLCON_PREFIX_PATH") != environment.get("COLCON_PREFIX_PATH");
    if was_sourced && let Ok(Some(tree)) = Prefix::open(install) {
        // `source` leaves no undo record, but a plain value that the tree sets can be recognised.
        let own = Plan::of_prefix(&tree, Shell::Sh).apply_without_scripts(Environment::default());
        for (name, _) in own.iter().filter(|&(name, value)| environment.get(name) == Some(value)) {
            rest.remove(name);
        }
    }
    rest
}

/// `CMAKE_PREFIX_PATH` with the entries of `AMENT_PREFIX_PATH`, because no hook of a distribution
/// adds those. ROS 2's prefixes go before ROS 1's.
fn prefixes_for_cmake(environment: &Environment) -> Vec<PathBuf> {
    let mut prefixes: Vec<&Path> = environment.entries("CMAKE_PREFIX_PATH").collect();
    let present: std::collections::HashSet<_> = prefixes.iter().map(|it| it.as_os_str()).collect();
    let missing: Vec<_> = environment
        .entries("AMENT_PREFIX_PATH")
        .filter(|it| !present.contains(it.as_os_str()))
        .collect();
    if !missing.is_empty() {
        let at =
            prefixes.iter().position(|it| it.join(".catkin").exists()).unwrap_or(prefixes.len());
        prefixes.splice(at..at, missing);
    }
    prefixes.into_iter().map(Path::to_owned).collect()
}
