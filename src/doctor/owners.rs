//! Which package a file belongs to, and what that package brings with it.

use std::collections::{HashMap, HashSet};
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use super::stack::{Stack, Tree};
use crate::package::{Graph, Needs, PackageName, needs_in};
use crate::prefix::Layout;
use crate::system::{guard, paths};

pub struct Owners<'a> {
    stack: &'a Stack<'a>,
    graph: &'a Graph,
    /// Of each package with a manifest: the workspace's, or else the topmost underlay's.
    needs: HashMap<PackageName, Needs>,
    members: HashMap<PackageName, Vec<PackageName>>,
    /// The workspace's source and build folders, into which installed links lead.
    folders: HashMap<PathBuf, &'a PackageName>,
}

#[derive(Clone, Copy)]
pub struct Owner<'a> {
    pub name: &'a PackageName,
    /// `None` in the workspace.
    pub underlay: Option<&'a Path>,
}

impl<'a> Owners<'a> {
    pub fn new(stack: &'a Stack<'a>, graph: &'a Graph) -> Self {
        let packages = || graph.ids().map(|id| &graph[id]);
        let installed = stack.underlays.iter().flat_map(|tree| {
            names_in(tree).into_iter().map(|it| (share(tree, &it).join("package.xml"), it))
        });
        let sources = packages().map(|it| (it.path.join("package.xml"), it.name.clone()));
        let needs = HashMap::<_, _>::from_iter(
            installed.chain(sources).filter_map(|(file, name)| Some((name, needs_in(&file)?))),
        );
        let mut members = HashMap::<_, Vec<_>>::new();
        for (name, Needs { member_of, .. }) in &needs {
            member_of
                .iter()
                .for_each(|it| members.entry(it.clone()).or_default().push(name.clone()));
        }
        let base = stack.overlay.workspace.build_base();
        let folders = packages()
            .flat_map(|it| [(it.path.clone(), &it.name), (base.join(&it.name), &it.name)]);
        Self { stack, graph, needs, members, folders: folders.collect() }
    }

    pub fn has(&self, name: &PackageName) -> bool {
        self.needs.contains_key(name)
    }

    /// `None` unless its place leaves no doubt.
    pub fn of(&self, file: &Path) -> Option<Owner<'_>> {
        let tree = self.stack.trees().find(|it| paths::is_within(file, it.prefix.root()));
        let Some(tree) = tree else {
            let name = file.ancestors().find_map(|it| self.folders.get(it))?;
            return Some(Owner { name, underlay: None });
        };
        let inside = file.strip_prefix(tree.prefix.root()).ok()?;
        let parts = Vec::from_iter(inside.iter().filter_map(OsStr::to_str));
        let name = match tree.prefix.layout() {
            Layout::Isolated => parts.first().copied().filter(|_| !parts.contains(&"ament_index")),
            Layout::Merged | Layout::Ament => named_by(&parts),
        };
        let (name, _) = self.needs.get_key_value(&PackageName::from(name?))?;
        Some(Owner { name, underlay: (!self.stack.is_own(tree)).then(|| tree.prefix.root()) })
    }

    /// These, the members of these `groups`, and all that is installed along with those.
    pub fn brought_by<'n>(
        &'n self,
        names: impl Iterator<Item = &'n PackageName>,
        groups: &'n [PackageName],
    ) -> HashSet<&'n PackageName> {
        let members =
            |groups: &'n [PackageName]| groups.iter().filter_map(|it| self.members.get(it));
        let mut pending = Vec::from_iter(names.chain(members(groups).flatten()));
        let mut all = HashSet::new();
        while let Some(name) = pending.pop() {
            if !all.insert(name) {
                continue;
            }
            if let Some(needs) = self.needs.get(name) {
                pending.extend(needs.packages.iter().chain(members(&needs.groups).flatten()));
            } else if let Some(id) = self.graph.find(name.as_str()) {
                pending.extend(self.graph[id].dependencies.iter().map(|it| &it.name));
            }
        }
        all
    }

    pub fn groups_of(&self, name: &PackageName) -> &[PackageName] {
        self.needs.get(name).map_or(&[], |it| &it.groups)
    }

    /// The `share/NAME` of the one in use.
    pub fn share(&self, name: &PackageName) -> Option<PathBuf> {
        self.stack.trees().map(|tree| share(tree, name)).filter(|it| it.is_dir()).last()
    }
}

fn share(tree: &Tree, name: &PackageName) -> PathBuf {
    tree.prefix.folder(name).join("share").join(name)
}

/// A distribution's packages are not in colcon's index.
fn names_in(tree: &Tree) -> HashSet<PackageName> {
    let index = tree.prefix.root().join("share/ament_index/resource_index/packages");
    let listed = guard::entries(&index).filter_map(|it| Some(it.file_name()?.to_str()?.into()));
    listed.chain(tree.packages.keys().cloned()).collect()
}

/// The package after which a path inside a merged tree is named, by ament's conventions.
fn named_by<'p>(parts: &[&'p str]) -> Option<&'p str> {
    match *parts {
        ["local", ref rest @ ..] => named_by(rest),
        ["lib", _, "site-packages" | "dist-packages", name, _, ..]
        | ["lib", "cmake", name, _, ..]
        | ["include" | "lib" | "opt" | "share", name, _, ..] => Some(name),
        // A message package's are `libNAME__rosidl_typesupport_c.so` and so on.
        ["lib", file] => file.strip_prefix("lib")?.split('.').next()?.split("__").next(),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_merged_trees_files_are_named_after_their_packages() {
        let owner = |path: &'static str| named_by(&Vec::from_iter(path.split('/')));
        for path in [
            "include/nav_msgs/nav_msgs/msg/path.hpp",
            "lib/libnav_msgs__rosidl_typesupport_c.so",
            "lib/libnav_msgs.so.1",
            "local/lib/python3.10/dist-packages/nav_msgs/__init__.py",
            "share/nav_msgs/cmake/nav_msgsConfig.cmake",
        ] {
            assert_eq!(owner(path), Some("nav_msgs"), "{path}");
        }
        for path in ["bin/nav_msgs", "include/nav_msgs", "setup.sh"] {
            assert_eq!(owner(path), None, "{path}");
        }
    }
}
