//! The installed trees that a workspace stands on, and whether they activate as one distribution.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::finding::with_some;
use super::{Finding, Verdict};
use crate::build::Overlay;
use crate::env::{self, Applied, Extent, Plan, ScriptRunner};
use crate::prefix::{self, Installed, Prefix};
use crate::report::{Error, count};
use crate::shell::Shell;
use crate::system::Environment;

const DISTRIBUTION: &str = "ROS_DISTRO";

pub struct Stack<'a> {
    pub overlay: &'a Overlay,
    /// Those of a build from this shell that can be read, deepest first.
    pub underlays: Vec<Tree>,
    pub own: Tree,
    /// What the hook would make of this shell.
    pub activated: Applied,
    plan: Plan,
    /// The shell's environment before any activation.
    shell: Environment,
}

pub struct Tree {
    pub prefix: Prefix,
    pub packages: Installed,
}

impl Tree {
    /// The plan reports what cannot be read.
    fn of(prefix: Prefix) -> Self {
        Self { packages: prefix.readable_packages(&mut Vec::new()), prefix }
    }
}

/// A ROS distribution, and what brings it.
struct Claim {
    name: OsString,
    is_ros_1: bool,
    /// `None` for the shell's own variable.
    root: Option<PathBuf>,
}

impl Claim {
    fn of(environment: &Environment, root: Option<&Path>) -> Option<Self> {
        Some(Self {
            name: environment.non_empty(DISTRIBUTION)?.into(),
            is_ros_1: environment.get("ROS_VERSION").is_some_and(|version| version == "1"),
            root: root.map(Path::to_owned),
        })
    }
}

impl<'a> Stack<'a> {
    pub fn of(overlay: &'a Overlay, shell: &Environment) -> Self {
        let script_shell = env::script_shell(Shell::Bash, shell);
        // Only a scope with names can fail.
        let plan = Plan::of_workspace(&overlay.workspace, &Extent::Whole, script_shell)
            .unwrap_or_default();
        let mut shell = shell.clone();
        // A check changes nothing, and what a script hook imports may be a link into the sources.
        shell.set("PYTHONDONTWRITEBYTECODE", "1");
        Self {
            underlays: overlay.underlay_trees().map(Tree::of).collect(),
            own: Tree::of(overlay.prefix.clone()),
            activated: plan.apply(
                shell.clone(),
                &mut ScriptRunner::new(script_shell, &overlay.workspace.settings.hook),
            ),
            overlay,
            plan,
            shell,
        }
    }

    /// The underlays, then the workspace's own.
    pub fn trees(&self) -> impl Iterator<Item = &Tree> {
        self.underlays.iter().chain([&self.own])
    }

    pub fn is_own(&self, tree: &Tree) -> bool {
        tree.prefix.root() == self.own.prefix.root()
    }

    /// All that goes wrong in activating the workspace, a missing underlay included.
    pub fn activation(&self) -> Verdict {
        let problems = self.activated.problems.iter().map(|problem| {
            let finding = if problem.is_fatal() { Finding::error } else { Finding::warning };
            finding(problem.error.clone())
        });
        let too_large = env::check_size(&self.activated.environment).err().map(Finding::error);
        let describe = |tree: &Tree| {
            format!("{} ({})", tree.prefix.root().display(), count(tree.packages.len(), "package"))
        };
        let underlays: Vec<_> = self.underlays.iter().map(describe).collect();
        let summary = if underlays.is_empty() { "none".into() } else { underlays.join(", ") };
        Verdict::of(problems.chain(too_large), summary)
    }

    pub fn distributions(&self) -> Verdict {
        let carried = prefix::underlays_in(&self.shell, self.overlay.prefix.root());
        let mut roots = self.plan.roots().to_vec();
        roots.extend(carried.into_iter().filter(|root| !self.plan.roots().contains(root)));
        let mut claims: Vec<_> = roots.iter().filter_map(|root| self.claim(root)).collect();
        let in_shell = Claim::of(&self.shell, None);
        claims.extend(in_shell.filter(|own| claims.iter().all(|claim| claim.name != own.name)));

        let Some(first) = claims.first() else { return Verdict::Fine("no tree names one".into()) };
        if claims.iter().all(|claim| claim.name == first.name) {
            return Verdict::Fine(first.name.display().to_string());
        }
        let is_planned =
            |claim: &Claim| self.plan.roots().iter().any(|it| Some(it) == claim.root.as_ref());
        let describe = |claim: &Claim| {
            let name = claim.name.display();
            match &claim.root {
                Some(root) if is_planned(claim) => format!("{name} from {}", root.display()),
                Some(root) => format!("{name} from {}, which this shell sourced", root.display()),
                None => format!("{name} from {DISTRIBUTION} in this shell"),
            }
        };
        let problem =
            Error::new("ROS distributions are mixed, so nodes may load libraries of both");
        let problem = with_some(problem, &Vec::from_iter(claims.iter().map(describe)));
        let problem = problem.help(if claims.iter().all(is_planned) {
            "name trees of one distribution in [workspace] underlays, then `devros clean && devros build`"
        } else {
            "take ROS out of your shell's start-up file and open a new shell: devros activates the underlays"
        });
        // One of each version is how a bridge between ROS 1 and ROS 2 is built.
        let clash = |a: &Claim| claims.iter().any(|b| a.is_ros_1 == b.is_ros_1 && a.name != b.name);
        if claims.iter().any(clash) { Finding::error(problem) } else { Finding::warning(problem) }
            .into()
    }

    /// The distribution that this tree sets by itself.
    fn claim(&self, root: &Path) -> Option<Claim> {
        let mut bare = self.shell.clone();
        bare.remove(DISTRIBUTION);
        bare.remove("ROS_VERSION");
        let plan = Plan::of_underlays(&[root.to_owned().into()], Shell::Sh);
        let mut runner = ScriptRunner::new(Shell::Sh, &self.overlay.workspace.settings.hook);
        Claim::of(&plan.apply(bare, &mut runner).environment, Some(root))
    }
}
