//! What becomes of each folder of this machine that a file may name.

use std::cmp::Reverse;
use std::collections::{BTreeSet, HashSet};
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use crate::build::Overlay;
use crate::package::Graph;
use crate::prefix::Layout;
use crate::relocate::Root;
use crate::report::Error;
use crate::system::paths::relative_path;
use crate::workspace::real;

/// What stands for the workspace in a text. Nothing can be under it, on this machine either.
pub const NOWHERE: &str = "/dev/null/workspace";

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Place {
    /// The install tree, which becomes the bundle.
    Tree,
    /// An underlay. The target has it at the same path, even if that is in the workspace.
    Underlay,
    /// The rest of the workspace, which stays behind.
    Workspace,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Piece<'a> {
    Text(&'a [u8]),
    /// The folder of a package, or the root of the install tree.
    Tree,
    Workspace(&'a Path),
}

impl<'a> Piece<'a> {
    pub fn leading_nowhere(&self) -> &'a [u8] {
        if let Self::Text(text) = self { text } else { NOWHERE.as_bytes() }
    }
}

pub struct Places {
    roots: Vec<(Root, Place)>,
    /// The folders of an isolated tree, which merge.
    packages: HashSet<Vec<u8>>,
}

impl Places {
    pub fn of(overlay: &Overlay, graph: &Graph, warnings: &mut Vec<Error>) -> Self {
        let workspace = &overlay.workspace;
        let sources = graph.ids().map(|id| graph[id].path.clone());
        let own = [workspace.root.clone(), workspace.build_base().to_owned()];
        let own = own.into_iter().chain(workspace.base_paths()).chain(sources);
        let underlays = overlay.underlays.iter().chain(&workspace.settings.workspace.conda);
        let is_isolated = overlay.prefix.layout() == Layout::Isolated;
        let packages = graph.ids().filter(|_| is_isolated).map(|id| graph[id].name.as_str());
        let own = Vec::from_iter(own.flat_map(|folder| [real(&folder), folder]));
        for inner in underlays.clone().filter(|it| own.iter().any(|folder| holds(folder, it))) {
            warnings.push(
                Error::in_file(inner, "the bundle needs this underlay, which is in the workspace")
                    .help("put it at the same path on the target"),
            );
        }
        Self::new(overlay.prefix.root(), packages, &own, underlays)
    }

    pub fn new<'a>(
        tree: &Path,
        packages: impl IntoIterator<Item = &'a str>,
        own: &[PathBuf],
        underlays: impl IntoIterator<Item = &'a PathBuf>,
    ) -> Self {
        let mut folders = BTreeSet::from([tree.to_owned(), real(tree)].map(|it| (it, Place::Tree)));
        let outermost = own.iter().filter(|it| !own.iter().any(|outer| holds(outer, it)));
        folders.extend(outermost.map(|it| (it.clone(), Place::Workspace)));
        folders.extend(underlays.into_iter().map(|it| (it.clone(), Place::Underlay)));
        folders.retain(|(folder, _)| folder.parent().is_some());
        Self {
            roots: folders.iter().map(|(folder, place)| (Root::new(folder), *place)).collect(),
            packages: packages.into_iter().map(Into::into).collect(),
        }
    }

    /// A text, cut at each mention of the tree or the workspace. It starts and ends with text.
    pub fn split<'a>(&'a self, text: &'a [u8]) -> Vec<Piece<'a>> {
        let mut mentions = Vec::new();
        for (root, place) in &self.roots {
            // In a workspace at `/robot`, `/robot/cmd_vel` is a topic.
            let is_path = |rest: &[u8]| {
                root.path().iter().count() > 2
                    || next_name(rest).is_some_and(|it| root.path().join(path(it)).exists())
            };
            let sure = root.sure_mentions(text).filter(|it| is_path(&text[it.end..]));
            mentions.extend(sure.map(|it| (it.start, Reverse(it.end), *place, root.path())));
        }
        mentions.sort_unstable();
        let (mut pieces, mut taken, mut passed) = (Vec::new(), 0, 0);
        for (start, Reverse(mut end), place, root) in mentions {
            if start < passed {
                continue;
            }
            let package = next_name(&text[end..]).filter(|it| self.packages.contains(*it));
            end += package.filter(|_| place == Place::Tree).map_or(0, |name| 1 + name.len());
            passed = end;
            let piece = match place {
                Place::Tree => Piece::Tree,
                Place::Workspace => Piece::Workspace(root),
                Place::Underlay => continue,
            };
            pieces.extend([Piece::Text(&text[taken..start]), piece]);
            taken = end;
        }
        pieces.push(Piece::Text(&text[taken..]));
        pieces
    }

    /// The innermost place that holds a path, and the path in the bundle or in that place.
    pub fn locate<'a>(&self, path: &'a Path) -> Option<(Place, &'a Path)> {
        let holding = self
            .roots
            .iter()
            .filter_map(|(root, place)| Some((*place, path.strip_prefix(root.path()).ok()?)));
        let (place, inside) = holding.min_by_key(|(place, it)| (it.as_os_str().len(), *place))?;
        let mut names = inside.iter();
        let is_package = names.next().is_some_and(|it| self.packages.contains(it.as_bytes()));
        Some((place, if place == Place::Tree && is_package { names.as_path() } else { inside }))
    }

    /// Whether the target will have nothing at a path.
    pub fn stays_behind(&self, path: &Path) -> bool {
        self.locate(path).is_some_and(|(place, _)| place != Place::Underlay)
    }
}

/// A workspace may be at `/`, but not all that is there is the workspace's.
fn holds(outer: &Path, inner: &Path) -> bool {
    outer.parent().is_some() && inner != outer && inner.starts_with(outer)
}

/// The name with which a path goes on.
fn next_name(rest: &[u8]) -> Option<&[u8]> {
    let is_in_name = |it: &u8| it.is_ascii_alphanumeric() || b"._-+".contains(it);
    rest.strip_prefix(b"/")?.split(|it| !is_in_name(it)).next().filter(|it| !it.is_empty())
}

pub fn path(bytes: &[u8]) -> &Path {
    OsStr::from_bytes(bytes).as_ref()
}

/// The way from one folder of the bundle to a path in it. Empty if they are the same.
pub fn way(from: &Path, to: &Path) -> PathBuf {
    let (up, down) = relative_path(from, to);
    std::iter::repeat_n(OsStr::new(".."), up).chain(&down).collect()
}

/// The same after a word that stands for `from`, such as `$ORIGIN`.
pub fn way_after(word: &str, from: &Path, to: &Path) -> Vec<u8> {
    let way = way(from, to);
    PathBuf::from_iter([word.as_ref()].into_iter().chain(&way)).as_os_str().as_bytes().to_vec()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn marked(root: &str, text: &str) -> String {
        let (root, tree) = (PathBuf::from(root), Path::new(root).join("install"));
        let places = Places::new(&tree, ["a"], std::slice::from_ref(&root), [&root.join("deps")]);
        let pieces = places.split(text.as_bytes()).into_iter().map(|piece| match piece {
            Piece::Text(text) => str::from_utf8(text).unwrap(),
            Piece::Tree => "TREE",
            Piece::Workspace(_) => "WORKSPACE",
        });
        pieces.collect()
    }

    #[test]
    fn the_innermost_place_decides() {
        let text = "/my/ws/install/a/lib:/my/ws/install/ab /my/ws/install-x /my/ws/deps/a /my/ws2";
        let expected = "TREE/lib:TREE/ab WORKSPACE/install-x /my/ws/deps/a /my/ws2";
        assert_eq!(marked("/my/ws", text), expected);
    }

    #[test]
    fn a_topic_is_not_taken_for_a_workspace_of_the_same_name() {
        assert_eq!(marked("/usr", "/usr /usr/cmd_vel /usr/bin"), "/usr /usr/cmd_vel WORKSPACE/bin");
    }
}
