//! Dependencies in `package.xml` that neither the workspace nor an underlay provides.
//!
//! A manifest spells a ROS package and a system library alike, and only rosdep's database tells
//! them apart. devros goes by the name, and calls it an error only where it is sure.

use std::collections::{BTreeMap, HashSet};

use super::finding::{SHOWN, Severity};
use super::stack::Stack;
use super::{Finding, Verdict};
use crate::build::rosdep_command;
use crate::package::{Category, Dependency, Graph, Package, PackageName};
use crate::report::{Error, count};
use crate::sync::{self, Listing, System};

/// What the absence of a dependency means, the gravest first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Absence {
    /// A repository of that name is listed, and not cloned.
    NotCloned,
    /// A ROS package that one which has never been built needs for its build.
    Blocking,
    /// Surely or probably a ROS package.
    Package,
    /// A package of the system, of which dpkg says so.
    NotInstalled,
    Unchecked,
}

/// `absent` has the repositories that are not cloned.
pub fn check(stack: &Stack, graph: &Graph, absent: &Listing) -> Verdict {
    let packages = || graph.ids().map(|id| &graph[id]);
    let installed = stack.trees().flat_map(|tree| tree.packages.keys());
    let known: HashSet<_> = packages().map(|package| &package.name).chain(installed).collect();
    let skipped = &stack.overlay.workspace.settings.workspace.skip_keys;
    let mut outside = sync::outside(graph, skipped, |name| known.contains(name));
    let system = System::read(&stack.overlay.outline);
    let on_system = outside.extract_if(.., |name, _| system.has(name.as_str())).count();

    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for (name, users) in &outside {
        let is_blocked = |(package, dependency): &&(&Package, &Dependency)| {
            dependency.categories.contains(&Category::Build)
                && !stack.overlay.is_installed(&package.name)
        };
        let (blocked, near) = (users.iter().find(is_blocked), one_slip_from(name, &known));
        let mention = absent.mention(name.as_str());
        let absence = match mention {
            Some(_) => Absence::NotCloned,
            None if system.lacks(name.as_str()) => Absence::NotInstalled,
            None => classify(name.as_str(), blocked.is_some(), near.is_some()),
        };
        let mut line = blocked.unwrap_or(&users[0]).1.declaration();
        let hint = mention.or(near.map(|near| format!("did you mean \"{near}\"?")));
        line.extend(hint.map(|hint| format!("; {hint}")));
        groups.entry(absence).or_default().push((*name, line));
    }
    // A workspace that has the root of ament is a distribution itself.
    let needs_underlay = stack.underlays.is_empty() && graph.find("ament_package").is_none();
    let findings = groups
        .iter()
        .map(|(&absence, missing)| finding(stack, absence, missing, needs_underlay, absent));
    let share = if on_system > 0 { format!(", {on_system} by the system") } else { String::new() };
    Verdict::of(findings, format!("all are provided{share}"))
}

fn classify(name: &str, blocks_a_build: bool, is_near_a_package: bool) -> Absence {
    let is_ros = PackageName::is_surely_of_ros(name);
    match name {
        // REP 144 keeps dashes out of the names of ROS packages.
        _ if name.contains('-') => Absence::Unchecked,
        _ if is_ros && blocks_a_build => Absence::Blocking,
        _ if is_ros || is_near_a_package || name.contains('_') => Absence::Package,
        _ => Absence::Unchecked,
    }
}

fn one_slip_from<'a>(
    name: &PackageName,
    known: &HashSet<&'a PackageName>,
) -> Option<&'a PackageName> {
    /// Shorter names are one letter apart by chance.
    const SHORTEST: usize = 5;
    let is_near = |other: &&PackageName| strsim::osa_distance(name.as_str(), other.as_str()) == 1;
    known.iter().copied().filter(is_near).min().filter(|_| name.as_str().len() >= SHORTEST)
}

fn finding(
    stack: &Stack,
    absence: Absence,
    missing: &[(&PackageName, String)],
    needs_underlay: bool,
    absent: &Listing,
) -> Finding {
    let rosdep = |verb| rosdep_command(&stack.overlay.workspace, verb);
    let install = if !absent.entries.is_empty() {
        "run `devros sync` first: they may be in the repositories that it clones".into()
    } else if needs_underlay {
        format!(
            "there is no underlay: name your distribution in [workspace] underlays of devros.toml, then try {}",
            rosdep("install")
        )
    } else {
        format!("try {}, or add their sources", rosdep("install"))
    };
    let packages = count(missing.len(), "package");
    let (severity, message, help) = match absence {
        Absence::NotCloned => (
            Severity::Error,
            format!("the sources of {packages} are not cloned"),
            "run `devros sync`".into(),
        ),
        Absence::NotInstalled => (
            Severity::Warning,
            format!("not installed on this system: {packages} that manifests name"),
            format!("run {}", rosdep("install")),
        ),
        Absence::Blocking => (
            Severity::Error,
            format!("no workspace or underlay has {packages} that the build needs"),
            install,
        ),
        Absence::Package => (
            Severity::Warning,
            format!("no workspace or underlay has {packages} that manifests name"),
            install,
        ),
        Absence::Unchecked => {
            let names: Vec<_> = missing.iter().map(|(name, _)| name.as_str()).collect();
            let problem = Error::new("devros cannot tell whether the system has these")
                .note(names.join(", "))
                .help(format_args!("{} can", rosdep("check")));
            return Finding { severity: Severity::Note, problem };
        }
    };
    let (lines, rest) = missing.split_at(missing.len().min(SHOWN));
    let mut problem = lines.iter().map(|(_, line)| line).fold(Error::new(message), Error::note);
    if !rest.is_empty() {
        let names: Vec<_> = rest.iter().map(|(name, _)| name.as_str()).collect();
        problem = problem.note(format_args!("also {}", names.join(", ")));
    }
    Finding { severity, problem: problem.help(help) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_that_may_be_the_systems_is_never_an_error() {
        for name in ["eigen", "libfoo-dev", "python3-ament_package", "some_library", "rclone"] {
            assert_ne!(classify(name, true, true), Absence::Blocking, "{name}");
        }
        for name in ["rclcpp", "nav_msgs", "ament_cmake"] {
            assert_eq!(classify(name, true, false), Absence::Blocking, "{name}");
            assert_eq!(classify(name, false, false), Absence::Package, "{name}");
        }
    }
}
