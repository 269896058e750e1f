//! One `compile_commands.json` for the whole workspace.

use std::io;
use std::path::PathBuf;

use crate::package::Graph;
use crate::system::write::{self, Mode};
use crate::workspace::Workspace;

const NAME: &str = "compile_commands.json";

/// Joins the packages' lists in the build base, as colcon does, and in the root if a setting asks.
pub fn merge(workspace: &Workspace, graph: &Graph, has_built: bool) -> io::Result<()> {
    let build = &workspace.settings.build;
    let general =
        [&build.cmake, &build.ament_cmake, &build.catkin].map(|it| it.export_compile_commands);
    let mut wishes =
        general.into_iter().chain(build.packages.values().map(|it| it.export_compile_commands));
    let at_root = wishes.any(|wish| wish == Some(true)).then(|| workspace.root.join(NAME));
    if !has_built && at_root.as_ref().is_none_or(|file| file.exists()) {
        return Ok(());
    }
    let lists = graph.ids().filter_map(|id| {
        std::fs::read(workspace.build_base().join(&graph[id].name).join(NAME)).ok()
    });
    let entries = |list: Vec<u8>| {
        Some(list.trim_ascii().strip_prefix(b"[")?.strip_suffix(b"]")?.trim_ascii().to_vec())
    };
    let entries: Vec<_> = lists.filter_map(entries).filter(|it| !it.is_empty()).collect();
    let in_base = workspace.build_base().join(NAME);
    if entries.is_empty() && at_root.is_none() {
        return write::remove(&in_base);
    }
    let merged = [b"[\n", &entries.join(&b",\n"[..])[..], b"\n]\n"].concat();
    [in_base].iter().chain(&at_root).try_for_each(|file| write::update(file, &merged, Mode::Plain))
}

/// The merged lists. The root's is devros's only if it equals the other.
pub fn written(workspace: &Workspace) -> Vec<PathBuf> {
    let files = [workspace.build_base().join(NAME), workspace.root.join(NAME)];
    let Ok(merged) = std::fs::read(&files[0]) else { return Vec::new() };
    files
        .into_iter()
        .filter(|file| !file.is_symlink() && std::fs::read(file).is_ok_and(|it| it == merged))
        .collect()
}
