//! The plan of a workspace: its conda environment, its underlays, its own packages, then its settings.

use std::collections::HashSet;
use std::path::PathBuf;

use super::plan::ReadTree;
use super::{Plan, Step, Supplements, looks_like_list, recorded_underlays, without};
use crate::package::PackageName;
use crate::prefix::hooks::Place;
use crate::prefix::{Installed, Prefix, Underlay, separators};
use crate::report::{Error, Result, did_you_mean};
use crate::shell::Shell;
use crate::system::Environment;
use crate::workspace::Workspace;

/// Which of the workspace's own packages to activate.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Extent {
    Whole,
    /// These and their run dependencies.
    Packages(Vec<PackageName>),
    UnderlayOnly,
}

impl Extent {
    /// What is left of `wanted` after [`Workspace::for_shell`]: packages that were built in a container
    /// are of no use on its host.
    pub fn for_shell(workspace: &Workspace, wanted: Self) -> Self {
        if workspace.has_container() { Self::UnderlayOnly } else { wanted }
    }
}

impl Plan {
    /// Fails only if the extent names a package that is not installed, or a tree's path has a colon.
    pub fn of_workspace(workspace: &Workspace, extent: &Extent, shell: Shell) -> Result<Self> {
        // If they cannot be listed, the plan will say why.
        let supplements = Supplements::of(workspace, &underlays(workspace).unwrap_or_default());
        Self::of_workspace_by(&Self::of_prefix, workspace, &supplements, extent, shell)
    }

    /// The same, with `read` giving the plan of each whole tree.
    pub fn of_workspace_by(
        read: ReadTree<'_>,
        workspace: &Workspace,
        supplements: &Supplements,
        extent: &Extent,
        shell: Shell,
    ) -> Result<Self> {
        let own = Prefix::open(workspace.install_base());
        let mut plan = Self::of_conda(workspace);
        plan.extend(&Self::over(read, underlays(workspace), shell));
        let own = own.unwrap_or_else(|error| {
            // Finding the underlays may have met the same fault.
            plan.problems.retain(|problem| problem.error != error);
            plan.problems.push(error.into());
            None
        });
        match (extent, &own) {
            (Extent::Whole, Some(own)) => plan.extend(&read(own, shell)),
            (Extent::Packages(wanted), _) => {
                let list = |own: &Prefix| own.readable_packages(&mut plan.problems);
                let mut installed = own.as_ref().map(list).unwrap_or_default();
                check_installed(wanted, &installed, plan.packages())?;
                Prefix::keep_needed(&mut installed, wanted);
                own.iter().for_each(|own| plan.add_packages(own, &installed, shell));
            }
            (Extent::Whole, None) | (Extent::UnderlayOnly, _) => {}
        }
        plan.roots().iter().try_for_each(|root| separators::check_fits_a_variable(root))?;
        plan.extend(&Self::of_settings(workspace, supplements));
        plan.extend(&Self::of_expectations(workspace, supplements));
        Ok(plan)
    }

    /// One tree after the underlays that it records, as its `setup.sh` activates it.
    pub fn of_chain(read: ReadTree<'_>, prefix: &Prefix, shell: Shell) -> Self {
        let mut plan = Self::over(read, prefix.recorded_underlays(), shell);
        plan.extend(&read(prefix, shell));
        plan
    }

    fn over(read: ReadTree<'_>, underlays: Result<Vec<Underlay>>, shell: Shell) -> Self {
        let mut plan = Self::of_underlays_by(read, underlays.as_deref().unwrap_or_default(), shell);
        plan.problems.extend(underlays.err().map(Into::into));
        plan
    }
}

/// The workspace's underlays, deepest first: those of its settings, or else those that its install
/// tree records.
pub fn underlays(workspace: &Workspace) -> Result<Vec<Underlay>> {
    Ok(on_conda(workspace, named_or_recorded(workspace)?))
}

/// `chain` on top of the conda environment, if that has ROS packages, as RoboStack's do.
pub fn on_conda(workspace: &Workspace, mut chain: Vec<Underlay>) -> Vec<Underlay> {
    let has_packages = |root: &&PathBuf| Prefix::open(root).is_ok_and(|tree| tree.is_some());
    if let Some(conda) = workspace.settings.workspace.conda.as_ref().filter(has_packages) {
        chain.retain(|underlay| underlay.root != *conda);
        chain.insert(0, conda.clone().into());
    }
    chain
}

fn named_or_recorded(workspace: &Workspace) -> Result<Vec<Underlay>> {
    let own = workspace.install_base();
    let Some(named) = &workspace.settings.workspace.underlays else {
        return recorded_underlays(workspace);
    };
    // A named tree cannot work without its own underlays, which go below all the named ones.
    let mut seen: HashSet<PathBuf> = named.iter().cloned().chain([own.to_owned()]).collect();
    let mut chain = Vec::new();
    for root in named.iter().filter(|&root| root != own) {
        // A tree that cannot be opened is reported when its turn comes.
        let Ok(Some(prefix)) = Prefix::open(root) else { continue };
        let below = prefix.recorded_underlays()?;
        chain.extend(below.into_iter().filter(|underlay| seen.insert(underlay.root.clone())));
    }
    let setting = workspace.layers.locate("workspace.underlays");
    let recorded_at = setting.map(|(file, line)| Place { file: file.into(), line });
    let mut seen = HashSet::from([own]);
    let named = named.iter().filter(|root| seen.insert(root));
    chain.extend(
        named.map(|root| Underlay { root: root.clone(), recorded_at: recorded_at.clone() }),
    );
    Ok(chain)
}

/// `environment` less the list entries that the workspace's own packages may have put there. A
/// path into the workspace that the user gave some other variable stays.
pub fn without_own_packages(workspace: &Workspace, environment: &Environment) -> Environment {
    let mut rest = without(environment, &[workspace.install_base(), workspace.build_base()]);
    if rest == *environment {
        return rest;
    }
    let own = Prefix::open(workspace.install_base()).ok().flatten();
    let plan = own.map(|own| Plan::of_prefix(&own, Shell::Bash)).unwrap_or_default();
    let edited: HashSet<_> = plan.steps().filter_map(Step::variable).collect();
    for (name, value) in environment.iter() {
        if !edited.contains(name) && !looks_like_list(name, value) {
            rest.set(name, value);
        }
    }
    rest
}

fn check_installed(wanted: &[PackageName], own: &Installed, below: &[PackageName]) -> Result<()> {
    let is_unknown = |name: &&PackageName| !own.contains_key(*name) && !below.contains(name);
    let Some(unknown) = wanted.iter().find(is_unknown) else { return Ok(()) };
    let known = own.keys().chain(below).map(PackageName::as_str);
    let help = did_you_mean(unknown.as_str(), known)
        .unwrap_or_else(|| "check the name, or build the package first".to_owned());
    Err(Error::new(format_args!("no package {:?} is installed", unknown.as_str())).help(help))
}
