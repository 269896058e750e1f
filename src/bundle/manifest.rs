//! What a bundle says of itself: its packages, and what the target must have.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::build::Overlay;
use crate::package::Package;
use crate::report::{Error, Result};
use crate::since::{Repository, top_of};
use crate::workspace::real;

pub const FILE: &str = "bundle.json";
const FORMAT: u32 = 1;

#[derive(Debug, Serialize, Deserialize)]
pub struct Manifest {
    format: u32,
    profile: String,
    pub packages: BTreeMap<String, Source>,
    pub needs: Needs,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Source {
    version: Option<String>,
    /// `None` outside a git repository.
    commit: Option<String>,
    /// Whether the package's folder differs from that commit.
    modified: bool,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Needs {
    /// Deepest first, with a conda environment or a venv that the scripts activate.
    pub underlays: Vec<String>,
    /// The run dependencies that the underlays have.
    underlay_packages: BTreeSet<String>,
    /// The other run dependencies, as rosdep knows them.
    pub system_packages: BTreeSet<String>,
    /// The linked libraries that neither the bundle nor an underlay has.
    pub system_libraries: BTreeSet<String>,
}

impl Manifest {
    /// `wanted` are the libraries that are linked and not in the bundle.
    pub(super) fn of(
        overlay: &Overlay,
        packages: &[&Package],
        wanted: &BTreeSet<OsString>,
        destination: &Path,
    ) -> Self {
        let (workspace, mut repositories) = (&overlay.workspace, HashMap::new());
        let mut outputs = workspace.all_output_folders();
        outputs.push(destination.to_owned());
        let mut sources = BTreeMap::new();
        for package in packages {
            let folder = real(&package.path);
            let checkout = top_of(&folder).and_then(|top| {
                let repository = Repository { top, environment: &overlay.outline };
                repositories.entry(top.to_owned()).or_insert_with(|| checkout(repository)).as_ref()
            });
            let is_its = |file: &PathBuf| {
                file.starts_with(&folder) && !outputs.iter().any(|it| file.starts_with(it))
            };
            let source = Source {
                version: package.version.clone(),
                commit: checkout.map(|(commit, _)| commit.clone()),
                modified: checkout.is_some_and(|(_, changed)| changed.iter().any(is_its)),
            };
            sources.insert(package.name.to_string(), source);
        }
        Self {
            format: FORMAT,
            profile: workspace.profile().to_string(),
            packages: sources,
            needs: Needs::of(overlay, packages, wanted),
        }
    }

    pub(super) fn to_json(&self) -> Result<Vec<u8>> {
        Ok((serde_json::to_string_pretty(self).map_err(Error::new)? + "\n").into())
    }
}

/// The commit that is checked out, and the files that differ from it. `None` if git cannot say.
fn checkout(repository: Repository) -> Option<(String, Vec<PathBuf>)> {
    let commit = repository.commit("HEAD").ok()??;
    let changed = repository.differences(&commit).ok()?;
    let changed = changed.iter().map(|it| repository.top.join(&it.path));
    Some((commit, changed.chain(repository.untracked().ok()?).collect()))
}

impl Needs {
    fn of(overlay: &Overlay, packages: &[&Package], wanted: &BTreeSet<OsString>) -> Self {
        let below = overlay.underlay_packages();
        let declared = packages.iter().flat_map(|it| &it.dependencies);
        let declared = declared.filter(|it| it.is_needed_to_run()).map(|it| &it.name);
        let outside = declared.filter(|name| packages.iter().all(|it| it.name != **name));
        let (underlay_packages, system_packages): (BTreeSet<_>, _) =
            outside.map(ToString::to_string).partition(|name| below.contains(name.as_str()));

        let (settings, root) = (&overlay.workspace.settings.workspace, &overlay.workspace.root);
        let venv = settings.venv.iter().filter(|it| !it.starts_with(root));
        let underlays = Vec::from_iter(settings.conda.iter().chain(&overlay.underlays).chain(venv));
        let listed = overlay.outline.entries("LD_LIBRARY_PATH").map(Path::to_owned);
        let listed = listed.filter(|folder| underlays.iter().any(|it| folder.starts_with(it)));
        let folders = Vec::from_iter(listed.chain(underlays.iter().map(|it| it.join("lib"))));
        let system = wanted.iter().filter(|name| !folders.iter().any(|it| it.join(name).exists()));
        Self {
            underlays: underlays.iter().map(|it| it.display().to_string()).collect(),
            underlay_packages,
            system_packages,
            system_libraries: system.map(|it| it.display().to_string()).collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_manifest_is_written_as_in_version_1() {
        let sample = include_bytes!("../../tests/formats/bundle-1.json");
        let manifest: Manifest = serde_json::from_slice(sample).unwrap();
        assert_eq!((manifest.format, manifest.to_json().unwrap()), (FORMAT, sample.to_vec()));
    }
}
