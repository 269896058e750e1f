//! What a failed build could not find, and how to get it.

use crate::build::BuildPlan;
use crate::build::types::cmake::diagnosis as cmake;
use crate::build::types::python::diagnosis as python;
use crate::exec::quoted;
use crate::package::{PackageId, PackageName};
use crate::sync::{Listing, System};
use crate::workspace::Workspace;

#[derive(Debug, PartialEq, Eq, Clone, Copy)]
pub(in crate::build) enum Missing<'a> {
    /// A package of CMake's, which may be one of ROS or of the system.
    Package(&'a str),
    /// Sought by a find module, pkg-config or the linker, as only the system's libraries are.
    Library(&'a str),
    Module(&'a str),
    /// The first folder of a header's path, which by convention is its package.
    Header(&'a str),
}

impl<'a> Missing<'a> {
    /// `error` starts at the error, since before it a project may have missed what is optional.
    pub fn in_error(error: &'a str) -> Option<Self> {
        let word_after = |lead: &str, also: &str| {
            let rest = error.split_once(lead)?.1.trim_start_matches([' ', '\n', '"', '\'', '-']);
            let mut words = rest.split(|c: char| !c.is_ascii_alphanumeric() && !also.contains(c));
            words.next().filter(|it| !it.is_empty())
        };
        let any = |leads: &[&str], also| leads.iter().find_map(|lead| word_after(lead, also));
        let package = || any(&cmake::MISSING_PACKAGE, "_-");
        let library =
            || any(&cmake::MISSING_LIBRARY, "_-+.").or_else(|| any(&["cannot find -l"], "_-+."));
        let header = || {
            any(&["fatal error:"], "_-")
                .filter(|_| error.contains("No such file") || error.contains("file not found"))
        };
        (package().map(Self::Package))
            .or_else(|| any(&[python::MISSING_MODULE], "_").map(Self::Module))
            .or_else(|| library().map(Self::Library))
            .or_else(|| header().map(Self::Header))
    }

    pub fn remedy(self, plan: &BuildPlan, id: PackageId) -> Option<String> {
        let (Self::Package(name) | Self::Library(name) | Self::Module(name) | Self::Header(name)) =
            self;
        let (graph, package) = (plan.graph, &plan.graph[id]);
        let found = graph.find(name);
        if found.is_none()
            && !graph.ignores(name)
            && let Some(known) = known_cause(name, plan, id)
        {
            return Some(known);
        }
        Some(match found {
            Some(found) if found == id => return None,
            Some(found) if !graph.closure(id).contains(&found) => {
                let (entry, file) = if package.is_ros {
                    (format!("<depend>{name}</depend>"), package.manifest.clone())
                } else {
                    (format!("`dependencies: [{name}]`"), package.path.join("colcon.pkg"))
                };
                let file = plan.overlay.workspace.shown(&file);
                format!("{name} is in this workspace but is not declared: add {entry} to {file}")
            }
            _ if matches!(self, Self::Header(_)) => return None,
            Some(_) => format!("{name} is built, but does not install what is asked of it here"),
            None if graph.ignores(name) => {
                format!("{name} is skipped by skip_packages or --packages-ignore")
            }
            None => match Listing::absent(&plan.overlay.workspace).advice() {
                Some(advice) if !matches!(self, Self::Library(_)) => {
                    format!("{name} may be in a repository that is not here yet: {advice}")
                }
                _ => self.remedy_from_outside(name, plan),
            },
        })
    }

    fn remedy_from_outside(self, name: &str, plan: &BuildPlan) -> String {
        const UNDERLAY: &str = "name your distribution in devros.toml, as in \
                                [workspace] underlays = [\"/opt/ros/jazzy\"]";
        let has_underlay = !plan.overlay.underlays.is_empty();
        let rosdep = rosdep_command(&plan.overlay.workspace, "install");
        let rosdep = format!("{rosdep} installs what the manifests list");
        if PackageName::is_surely_of_ros(name) && !matches!(self, Self::Library(_)) {
            return if has_underlay {
                format!("neither this workspace nor an underlay has {name}; {rosdep}")
            } else {
                format!(
                    "{name} is not in this workspace, and there is no underlay: \
                     source a ROS distribution, or {UNDERLAY}"
                )
            };
        }
        let install = match self {
            Self::Module(_) => format!("install the Python module {name}; {rosdep}"),
            _ => format!("install {name} on this system, with its development files; {rosdep}"),
        };
        // REP 144 keeps capitals and dashes out of the names of ROS packages.
        let may_be_of_ros = !matches!(self, Self::Library(_))
            && !name.starts_with("lib")
            && !name.contains(|c: char| c == '-' || c.is_ascii_uppercase());
        if may_be_of_ros && !has_underlay {
            format!("{install}. If it is a package of ROS, {UNDERLAY}")
        } else {
            install
        }
    }
}

/// A repository of that name that is not cloned, or a declared package that is not installed.
fn known_cause(name: &str, plan: &BuildPlan, id: PackageId) -> Option<String> {
    let workspace = &plan.overlay.workspace;
    if let Some(mention) = Listing::absent(workspace).mention(name) {
        return Some(format!("{mention}: run `devros sync`"));
    }
    let (system, stem) =
        (System::read(&plan.overlay.outline), name.to_lowercase().replace('_', "-"));
    let mut keys = plan.graph[id].dependencies.iter().map(|it| it.name.as_str());
    let key = keys.find(|key| key.contains(&stem) && system.lacks(key))?;
    Some(format!("{key} is not installed: run {}", rosdep_command(workspace, "install")))
}

/// In backticks, and with full paths, so that it runs from any folder.
pub fn rosdep_command(workspace: &Workspace, verb: &str) -> String {
    let paths = [workspace.base_paths(), workspace.settings.workspace.paths.clone()].concat();
    let paths = Vec::from_iter(paths.iter().map(quoted)).join(" ");
    let skipped = match &workspace.settings.workspace.skip_keys[..] {
        [] => String::new(),
        keys => format!(" --skip-keys {}", quoted(keys.join(" "))),
    };
    format!("`rosdep {verb} --from-paths {paths} --ignore-src{skipped}`")
}

#[cfg(test)]
mod tests {
    use super::Missing::{self, Header, Library, Module, Package};

    #[test]
    fn what_was_not_found_is_read_from_each_tools_words() {
        for (error, missing) in [
            ("a package configuration file provided by\n  \"nav_msgs\" with", Package("nav_msgs")),
            ("No module named 'gen.sub'", Module("gen")),
            ("a.c:1:10: fatal error: core/core.h: No such file or directory", Header("core")),
            ("  Could NOT find CURL (missing: CURL_LIBRARY)", Library("CURL")),
            ("The following required packages were not found:\n   - gtk+-3.0", Library("gtk+-3.0")),
            ("/usr/bin/ld: cannot find -lusb-1.0: No such file", Library("usb-1.0")),
        ] {
            assert_eq!(Missing::in_error(error), Some(missing));
        }
    }
}
