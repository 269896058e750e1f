//! Which folder is the workspace.

use std::path::{Path, PathBuf};

use super::{
    Includes, LOCAL_SETTINGS_FILE, PROFILE_VARIABLE, Profiles, SETTINGS_FILE, colcon, profile,
};
use crate::system::Environment;

/// Says how an install tree is laid out.
pub const LAYOUT_FILE: &str = ".colcon_install_layout";
const BUILT: &str = "install/.colcon_install_layout";

/// The files whose presence can make a folder a root, for the hook to watch.
pub const MARKERS: [&str; 4] = [SETTINGS_FILE, LOCAL_SETTINGS_FILE, colcon::DEFAULTS_FILE, BUILT];

/// The nearest ancestor that has settings or a built `install/`. This is all that the hook accepts.
pub fn marked<'a>(folder: &'a Path, environment: &Environment) -> Option<&'a Path> {
    // A build in the wrong folder leaves an `install/` among another workspace's sources.
    let is_stray = |candidate: &Path| {
        let sources = candidate.ancestors().filter(|ancestor| ancestor.ends_with("src"));
        sources.filter_map(Path::parent).any(|outer| {
            (has_settings(outer) || is_built(outer, environment)) && !is_home(outer, environment)
        })
    };
    let nearest = folder.ancestors().find(|folder| {
        has_settings(folder) || (is_built(folder, environment) && !is_stray(folder))
    })?;
    let including = |inner: &&'a Path| {
        inner
            .ancestors()
            .skip(1)
            .find(|outer| has_settings(outer) && Includes::of(outer, environment).reach(inner))
    };
    std::iter::successors(Some(nearest), including).last()
}

/// The folder in whose `src/` this root lies, and which may come to include its settings.
pub fn around_sources<'a>(root: &'a Path, environment: &Environment) -> Option<&'a Path> {
    let outer = root.ancestors().skip(1).find(|folder| folder.ends_with("src"))?.parent()?;
    (outer.parent().is_some() && !is_home(outer, environment)).then_some(outer)
}

/// The root for a typed command, which also works before the first build.
pub fn find<'a>(folder: &'a Path, environment: &Environment) -> &'a Path {
    let nearest = |test: fn(&Path) -> bool| {
        let mut ancestors = folder.ancestors();
        ancestors.find(|&root| (root == folder || !is_home(root, environment)) && test(root))
    };
    marked(folder, environment)
        .or_else(|| nearest(has_packages_in_src))
        .or_else(|| nearest(has_manifest))
        .unwrap_or(folder)
}

/// `src/`, or the root when it is itself a package or has no `src/`.
pub(super) fn source_folder(root: &Path) -> PathBuf {
    let src = root.join("src");
    let is_package = has_manifest(root) || (has_build_file(root) && !has_packages_in_src(root));
    if is_package || !src.is_dir() { root.to_owned() } else { src }
}

pub fn has_settings(folder: &Path) -> bool {
    [SETTINGS_FILE, LOCAL_SETTINGS_FILE].iter().any(|name| folder.join(name).exists())
}

fn is_built(folder: &Path, environment: &Environment) -> bool {
    let is_tree = |base: PathBuf| base.join(LAYOUT_FILE).exists();
    // With no settings in the folder, a profile is built in or else is one of the user's own.
    let named = environment.get(PROFILE_VARIABLE).and_then(|names| names.to_str()?.parse().ok());
    let state_folder = folder.join(".devros");
    let mut trees = (profile::built_in_names().map(Profiles::from).chain(named))
        .chain(profile::locked_trees(&state_folder));
    folder.join(BUILT).exists()
        || trees.any(|tree| is_tree(folder.join(format!("install-{}", tree.suffix()))))
        || colcon::install_base(folder, environment).is_some_and(is_tree)
}

pub fn is_home(folder: &Path, environment: &Environment) -> bool {
    let home = environment.non_empty("HOME").and_then(|home| Path::new(home).canonicalize().ok());
    home.is_some_and(|home| home == folder)
}

fn has_manifest(folder: &Path) -> bool {
    folder.join("package.xml").exists()
}

fn has_build_file(folder: &Path) -> bool {
    ["CMakeLists.txt", "setup.py", "pyproject.toml"].iter().any(|name| folder.join(name).exists())
}

fn has_packages_in_src(root: &Path) -> bool {
    /// Enough for `src/organisation/repository/group/package`.
    const DEPTH: usize = 4;
    if has_manifest(root) {
        return false;
    }
    // The `src/` of a CMake project often has build files of its own, which are not packages.
    let plain_packages_count = !has_build_file(root);
    let walk = walkdir::WalkDir::new(root.join("src")).max_depth(DEPTH).follow_links(true);
    walk.into_iter().filter_entry(|entry| entry.file_type().is_dir()).flatten().any(|entry| {
        has_manifest(entry.path()) || (plain_packages_count && has_build_file(entry.path()))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The root found from `start` in a home folder that holds `files`.
    fn root_from(start: &str, files: &[&str]) -> String {
        let home = tempfile::tempdir().unwrap();
        let home = &home.path().canonicalize().unwrap();
        for file in files {
            crate::system::write::replace(&home.join(file), "", crate::system::write::Mode::Plain)
                .unwrap();
        }
        let environment = [("HOME", home)].into_iter().collect();
        let start = home.join(start);
        find(&start, &environment).strip_prefix(home).unwrap().display().to_string()
    }

    #[test]
    fn a_stray_install_under_the_sources_does_not_count() {
        let files =
            ["ws/install/.colcon_install_layout", "ws/src/a/install/.colcon_install_layout"];
        assert_eq!(root_from("ws/src/a", &files), "ws");
    }

    #[test]
    fn the_tree_of_a_built_in_profile_makes_a_root() {
        assert_eq!(root_from("ws/a/b", &["ws/install-release/.colcon_install_layout"]), "ws");
    }

    #[test]
    fn settings_make_a_root_even_under_another_workspaces_sources() {
        assert_eq!(
            root_from("ws/src/a/b", &["ws/devros.toml", "ws/src/a/devros.toml"]),
            "ws/src/a"
        );
    }

    #[test]
    fn an_unbuilt_workspace_is_found_by_its_packages() {
        let files = ["ws/src/a/package.xml", "ws/src/a/src/CMakeLists.txt"];
        assert_eq!(root_from("ws/src/a/src", &files), "ws");
    }

    #[test]
    fn a_lone_package_under_the_home_folders_src_is_its_own_root() {
        assert_eq!(root_from("src/a/include", &["src/a/package.xml"]), "src/a");
    }
}
