//! One `compile_commands.json` for the whole workspace.

use std::io;
use std::path::{Path, PathBuf};

use crate::package::Graph;
use crate::report::Error;
use crate::system::guard::{Proof, Proven};
use crate::system::mark::is_same;
use crate::system::paths;
use crate::system::read::{self, Limit};
use crate::system::write::{self, Mode};
use crate::workspace::{Profiles, Workspace};

const NAME: &str = "compile_commands.json";
const LIMIT: Limit = Limit(1024);

/// Joins the packages' lists in the build base, as colcon does, and in the root if a setting asks.
pub fn merge(
    workspace: &Workspace,
    graph: &Graph,
    has_built: bool,
    warn: impl Fn(Error),
) -> io::Result<()> {
    let (in_base, at_root) = (workspace.build_base().join(NAME), at_root(workspace));
    let borrowed = at_root.as_deref().filter(|file| is_of_another_profile(workspace, file));
    if !has_built && borrowed.is_none() && at_root.as_ref().is_none_or(|file| file.exists()) {
        return Ok(());
    }
    let list = |id| read::or_empty(&workspace.build_base().join(&graph[id].name).join(NAME), LIMIT);
    let entries = |list: Vec<u8>| {
        Some(list.trim_ascii().strip_prefix(b"[")?.strip_suffix(b"]")?.trim_ascii().to_vec())
    };
    let entries: Vec<_> =
        graph.ids().map(list).filter_map(entries).filter(|it| !it.is_empty()).collect();
    let own = written(workspace);
    if entries.is_empty() && at_root.is_none() {
        return own.iter().filter(|it| it.path() == in_base).try_for_each(Proven::remove);
    }
    let merged = [b"[\n", &entries.join(&b",\n"[..])[..], b"\n]\n"].concat();
    for file in [&in_base].into_iter().chain(&at_root) {
        let is_ours = borrowed == Some(file) || own.iter().any(|it| it.path() == file);
        if is_ours || Proof::Holds(&merged).allows_writing(file) {
            write::update(file, &merged, Mode::Private)?;
        } else if *file == in_base || !is_same(file, &in_base) {
            let message = "no build of this workspace wrote this file, so it stays as it is";
            warn(Error::in_file(file, message).help("move it away to get a new one"));
        }
    }
    write::update(&digest_file(workspace, workspace.tree()), digest(&merged), Mode::Plain)
}

/// A package's list, the folders in which its commands run, and the generated code among the
/// files that were `read`. Nothing if it has no list.
pub fn with_its_needs<'a>(build: &Path, read: impl Iterator<Item = &'a Path>) -> Vec<PathBuf> {
    let list = build.join(NAME);
    let Ok(commands) = serde_json::from_slice::<Vec<Command>>(&read::or_empty(&list, LIMIT)) else {
        return Vec::new();
    };
    let generated =
        read.filter(|it| it.starts_with(build)).filter(|it| is_code(it)).map(Path::to_owned);
    commands.into_iter().map(|it| it.directory).chain(generated).chain([list]).collect()
}

/// Whether it is named as C and C++ files are.
pub fn is_code(file: &Path) -> bool {
    let endings = [
        "c", "cc", "cpp", "cu", "cxx", "def", "h", "hh", "hpp", "hxx", "inc", "inl", "ipp", "moc",
        "tpp",
    ];
    file.extension().is_some_and(|it| endings.iter().any(|known| it == *known))
}

#[derive(serde::Deserialize)]
struct Command {
    directory: PathBuf,
}

fn at_root(workspace: &Workspace) -> Option<PathBuf> {
    let build = &workspace.settings.build;
    let general =
        [&build.cmake, &build.ament_cmake, &build.catkin].map(|it| it.export_compile_commands);
    let mut wishes =
        general.into_iter().chain(build.packages.values().map(|it| it.export_compile_commands));
    wishes.any(|wish| wish == Some(true)).then(|| workspace.root.join(NAME))
}

/// The list at the root follows the profile that was built last.
fn is_of_another_profile(workspace: &Workspace, file: &Path) -> bool {
    let others = workspace.profiles().iter().filter(|it| it.tree != *workspace.tree());
    let mut digests =
        Vec::from_iter(others.map(|it| read::head(&digest_file(workspace, &it.tree), 64)));
    digests.retain(|digest| !digest.is_empty());
    !digests.is_empty()
        && !file.is_symlink()
        && digests.contains(&digest(&read::or_empty(file, LIMIT)).into_bytes())
}

/// Holds the digest of the list that was written last for the tree.
fn digest_file(workspace: &Workspace, tree: &Profiles) -> PathBuf {
    workspace.state_of(tree, "compile-commands.blake3")
}

fn digest(list: &[u8]) -> String {
    blake3::hash(list).to_string()
}

/// The merged lists that builds of this workspace wrote.
pub fn written(workspace: &Workspace) -> Vec<Proven> {
    let last = read::head(&digest_file(workspace, workspace.tree()), 64);
    let in_base = workspace.build_base().join(NAME);
    let base_list = read::or_empty(&in_base, LIMIT);
    let is_own = digest(&base_list).as_bytes() == last || is_about(workspace, &base_list);
    let in_root = at_root(workspace).and_then(|file| {
        let list = read::or_empty(&file, LIMIT);
        let is_own = digest(&list).as_bytes() == last || (is_own && list == base_list);
        Proof::Holds(&list).of(&file).filter(|_| is_own)
    });
    Proof::Holds(&base_list).of(&in_base).filter(|_| is_own).into_iter().chain(in_root).collect()
}

/// Whether each command runs in a package's build folder, here or where the workspace once was.
fn is_about(workspace: &Workspace, list: &[u8]) -> bool {
    let base = workspace.build_base();
    let inside = paths::shown(base, &workspace.root);
    let is_in_a_package = |command: &Command| {
        let is_its = |folder: &Path| {
            let is_there = |name: &std::ffi::OsStr| base.join(name).is_dir();
            folder.parent().is_some_and(|it| {
                it == base || (it.ends_with(inside) && folder.file_name().is_some_and(is_there))
            })
        };
        command.directory.ancestors().any(is_its)
    };
    // A project that is configured in the base itself writes a list of its own there.
    !base.join("CMakeCache.txt").exists()
        && serde_json::from_slice::<Vec<Command>>(list)
            .is_ok_and(|it| it.iter().all(is_in_a_package))
}
