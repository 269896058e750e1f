//! A top-level CMake project for editors, whose targets build through devros.

mod language;
mod target;

use std::collections::HashSet;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use language::Listfile;
use target::Target;

use ignore::gitignore::GitignoreBuilder;

use super::script;
use crate::build::{Overlay, Request};
use crate::package::{Category, Graph, Package};
use crate::report::{Error, Result};
use crate::system::guard::{self, Proof};
use crate::system::read::{self, Limit};

/// How each of the project's files opens.
const EXPORTED: Proof = Proof::OpensWith(&[
    "# What one package's manifest says,",
    "# The workspace's packages, in build order.",
    "# Builds the package of one target, or all.",
    "# A project for editors, written by `devros export cmake`.",
]);

/// Writes the project and returns its folder. `program` is this devros.
pub fn write(overlay: &Overlay, graph: &Graph, program: &Path) -> Result<PathBuf> {
    let folder = overlay.workspace.state_of(overlay.workspace.profile(), "cmake");
    // An editor configures again whenever one of these gets a new timestamp.
    let update = |path: PathBuf, text: &[u8]| {
        guard::update(&path, text, EXPORTED)?.then_some(()).ok_or_else(|| {
            Error::in_file(&path, "the export would replace this file, which devros did not write")
                .help("move it away")
        })
    };
    let targets: Vec<_> = graph.ids().map(|id| Target::of(&graph[id])).collect();
    let packages = folder.join("packages");
    for target in &targets {
        update(packages.join(&target.name).join("package.cmake"), &facts(overlay, target.package))?;
    }
    let names = targets.iter().map(|it| (it.name.as_str(), it.package.name.as_str()));
    let aliases = Vec::from_iter(names.filter(|(target, package)| target != package));
    let header = "# Builds the package of one target, or all. Written by `devros export cmake`.\n";
    let build = script::for_building(header, overlay, &aliases, program);
    update(folder.join("build.sh"), build.as_bytes())?;
    update(folder.join("toplevel.cmake"), &toplevel(overlay, &targets))?;
    update(folder.join("CMakeLists.txt"), include_bytes!("project.cmake"))?;

    let current: HashSet<&OsStr> = targets.iter().map(|target| target.name.as_ref()).collect();
    for entry in packages.read_dir().into_iter().flatten().flatten() {
        if !current.contains(&*entry.file_name()) {
            guard::remove(&entry.path().join("package.cmake"), EXPORTED)?;
            guard::remove_empty(&entry.path());
        }
    }
    Ok(folder)
}

fn toplevel(overlay: &Overlay, targets: &[Target]) -> Vec<u8> {
    let mut file = Listfile::new("The workspace's packages, in build order.");
    file.set("DEVROS_WORKSPACE_ROOT", &overlay.workspace.root);
    file.set_list("DEVROS_PACKAGES", targets.iter().map(|it| it.package.name.as_str()));
    file.set_list("DEVROS_TARGETS", targets.iter().map(|target| &target.name));
    file.into_bytes()
}

fn facts(overlay: &Overlay, package: &Package) -> Vec<u8> {
    let request = Request::default();
    let context = overlay.context(package, &request);
    let mut file = Listfile::new("What one package's manifest says, and where its files are.");
    file.set("DEVROS_PACKAGE_NAME", package.name.as_str());
    file.set("DEVROS_PACKAGE_VERSION", package.version.as_deref().unwrap_or_default());
    file.set("DEVROS_PACKAGE_BUILD_TYPE", &package.build_type);
    file.set_list("DEVROS_PACKAGE_MAINTAINERS", &package.maintainers);
    for &category in Category::ALL {
        let name = format!("DEVROS_PACKAGE_{}_DEPENDS", category.to_string().to_uppercase());
        file.set_list(&name, package.dependency_names(category).into_iter().map(|it| it.as_str()));
    }
    file.set("DEVROS_PACKAGE_SOURCE_DIR", &package.path);
    file.set("DEVROS_PACKAGE_BUILD_DIR", &context.build);
    file.set("DEVROS_PACKAGE_INSTALL_DIR", &context.prefix);
    file.set_list("DEVROS_PACKAGE_FILES", files(overlay, package));
    file.into_bytes()
}

/// What an editor shows under the package's target: the sources that are neither hidden nor ignored.
fn files(overlay: &Overlay, package: &Package) -> Vec<PathBuf> {
    let mut contents = package.contents(&overlay.workspace.all_output_folders());
    contents.sort_unstable();
    let rules = |file: &PathBuf| {
        let mut rules = GitignoreBuilder::new(package.path.join(file.parent()?));
        let text = read::text(&package.path.join(file), Limit(1)).ok()??;
        text.lines().for_each(|line| _ = rules.add_line(None, line));
        rules.build().ok()
    };
    let rules: Vec<_> =
        contents.iter().filter(|it| it.ends_with(".gitignore")).filter_map(rules).collect();
    let is_ignored = |file: &Path| {
        let above = rules.iter().rev().filter(|rules| file.starts_with(rules.path()));
        let mut verdicts = above.map(|rules| rules.matched_path_or_any_parents(file, false));
        verdicts.find(|it| !it.is_none()).is_some_and(|it| it.is_ignore())
    };
    let is_hidden =
        |file: &&PathBuf| file.iter().any(|part| part.as_encoded_bytes().starts_with(b"."));
    let shown = contents.iter().filter(|it| !is_hidden(it)).map(|it| package.path.join(it));
    shown
        .filter(|path| path.is_file() && language::can_be_source(path) && !is_ignored(path))
        .collect()
}
