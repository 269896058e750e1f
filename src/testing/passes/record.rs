//! How a package's tests last went, in its build folder beside their results.

use std::io;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::build::{Context, Overlay, PRIVATE, Verdicts};
use crate::cache::Dismissed;
use crate::engine::{FileSet, Footprint, Moment, Shortcut};
use crate::package::Package;
use crate::store::Key;
use crate::system::Sealed;
use crate::system::read::{self, Limit};
use crate::system::write::{self, Mode};
use crate::trace::Used;

const DISMISSED: &str = ".devros/dismissed-by-tests";

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Record {
    /// If a run has ever failed, the arguments of those that have passed since. The store's passes
    /// for other arguments are older than that failure.
    pub passed_since_failure: Option<Vec<blake3::Hash>>,
    /// Of the last run.
    pub pass: Option<Pass>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Pass {
    pub key: Key,
    pub footprint: Footprint,
    pub shortcut: Option<Shortcut>,
    pub results: FileSet,
    /// Its name in the store.
    pub entry: Option<String>,
}

impl Sealed for Record {
    const HEADER: &str = "devros pass 2\n";
}

impl Record {
    pub fn of(context: &Context) -> Self {
        read_in(&context.build)
    }

    pub fn save(&self, context: &Context) -> io::Result<()> {
        write::replace(&file_in(&context.build), self.seal()?, Mode::Private)
    }
}

impl Pass {
    pub fn new(key: Key, footprint: Footprint, entry: Option<String>) -> Self {
        Self { key, footprint, shortcut: None, results: FileSet::default(), entry }
    }
}

/// The store's entry for the pass whose results are in this build folder.
pub fn stored_pass(build: &Path) -> Option<String> {
    read_in(build).pass?.entry
}

/// What that pass used inside the workspace, from its root.
pub fn used_by_pass(build: &Path) -> Vec<PathBuf> {
    read_in(build).pass.iter().flat_map(|it| it.footprint.inside()).map(Path::to_owned).collect()
}

/// The same, if no input that it had there has been touched since. Only then would the next run
/// use the same.
pub fn used_by_current_pass(build: &Path, root: &Path) -> Option<Vec<Used>> {
    let (pass, saved) = (read_in(build).pass?, Moment::of_change(&file_in(build))?);
    let mut used = pass.footprint.used(root);
    used.retain(|it| it.input.aspect.is_on_disk() && it.input.path.starts_with(root));
    let is_touched = |path: &Path| path.is_file() && Moment::of_change(path) > Some(saved);
    (!used.iter().any(|it| is_touched(&it.input.path))).then_some(used)
}

/// All that the package's last pass has used.
pub fn used_by_last_pass(overlay: &Overlay, package: &Package) -> Vec<Used> {
    let pass = read_in(&overlay.workspace.build_base().join(&package.name)).pass;
    pass.map(|it| it.footprint.used(&overlay.workspace.root)).unwrap_or_default()
}

/// What became of all that the package's last pass has used, if it has one.
pub fn verdicts(overlay: &Overlay, package: &Package) -> Option<Verdicts> {
    let build = overlay.workspace.build_base().join(&package.name);
    let used = read_in(&build).pass?.footprint.used(&overlay.workspace.root);
    let dismissed = Dismissed::unseal(&read::or_empty(&build.join(DISMISSED), Limit(256)));
    Some(Verdicts::new(overlay, package, used, &dismissed.unwrap_or_default()))
}

pub fn save_dismissed(context: &Context, dismissed: &Dismissed) -> io::Result<()> {
    write::replace(&context.build.join(DISMISSED), dismissed.seal()?, Mode::Private)
}

fn read_in(build: &Path) -> Record {
    Record::unseal(&read::or_empty(&file_in(build), Limit(256))).unwrap_or_default()
}

fn file_in(build: &Path) -> PathBuf {
    build.join(PRIVATE).join("pass")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pass_of_version_2_opens_whole_and_one_of_version_1_is_none() {
        let sample = include_bytes!("../../../tests/formats/pass-2");
        assert!(Record::unseal(include_bytes!("../../../tests/formats/pass-1")).is_none());
        let record = Record::unseal(sample).unwrap();
        assert_eq!(record.seal().unwrap(), sample);
        assert!(record.pass.unwrap().results.paths().any(|it| it.ends_with("command.xml")));
    }
}
